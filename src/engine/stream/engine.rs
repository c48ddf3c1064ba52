//! One stream's state, and the library's face.

use ndarray::Array2;

use super::misreading::Misreading;
use super::whole::WholeFrames;
use super::windowed::{Solved, WindowedSolver};
use super::{reading, render};
use crate::engine::clock::Clock;
use crate::engine::decide::{self, Judge, Tracker, Warnings, has_moved};
use crate::engine::events::Observer;
use crate::engine::evidence::{Evidence, FromMasks, FromPictures};
use crate::engine::objects::least_mass;
use crate::engine::pool::Pool;
use crate::error::{Error, Warning};
use crate::mask::{AutoThreshold, BitMask, Frame};
use crate::results::{Event, FrameHulls, Object, Reason, Withheld, rfc3339};
use crate::settings::{Settings, Solver};

/// Turns a stream of masks into tracked hulls.
pub struct Engine {
    settings: Settings,
    pool: Pool,
    /// With `subtract_background`, from the first frame on.
    pictures: Option<FromPictures>,
    masks: FromMasks,
    pub(in crate::engine) evidence: Evidence,
    pub(in crate::engine) tracker: Tracker,
    judge: Judge,
    clock: Clock,
    windowed: WindowedSolver,
    whole: WholeFrames,
    observer: Observer,
    threshold: AutoThreshold,
    misreading: Misreading,
    frames: u64,
    iterations: u64,
    pub(in crate::engine) warnings: Warnings,
    #[cfg(test)]
    pub(crate) break_a_worker: bool,
}

impl Engine {
    /// Checks the settings and starts the worker pool.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        settings.validate()?;
        let mut observer = Observer::default();
        observer.configure(&settings);
        Ok(Self {
            observer,
            pool: pool_for(&settings)?,
            settings,
            pictures: None,
            masks: FromMasks::default(),
            evidence: Evidence::default(),
            tracker: Tracker::default(),
            judge: Judge::default(),
            clock: Clock::default(),
            windowed: WindowedSolver::default(),
            whole: WholeFrames::default(),
            threshold: AutoThreshold::default(),
            misreading: Misreading::default(),
            frames: 0,
            iterations: 0,
            warnings: Warnings::default(),
            #[cfg(test)]
            break_a_worker: false,
        })
    }

    /// Changes the settings between frames. Tracks end if `objects`, `model`, `solver`, `count` or
    /// `subtract_background` changes.
    pub fn configure(&mut self, settings: Settings) -> Result<(), Error> {
        settings.validate()?;
        if settings.threads != self.settings.threads {
            self.pool = pool_for(&settings)?;
        }
        let method = |settings: &Settings| {
            (
                settings.objects,
                settings.model,
                settings.solver,
                settings.subtract_background,
                settings.count,
            )
        };
        if method(&settings) != method(&self.settings) {
            self.reset();
        }
        if settings.channel != self.settings.channel {
            self.threshold = AutoThreshold::default();
        }
        self.observer.configure(&settings);
        self.settings = settings;
        Ok(())
    }

    /// Ends every track and forgets the background, as after a seek. Frame numbers and ids go on counting.
    /// The events that this causes come with the next frame.
    pub fn reset(&mut self) {
        self.observer.end();
        self.forget();
    }

    /// Ends the stream as [`reset`](Self::reset) does, and returns the events that close what was
    /// still open: each `exit`, `leave` and `motion-end`.
    pub fn finish(&mut self) -> Vec<Event> {
        self.reset();
        self.observer.take_events()
    }

    /// Whether a `motion-begin` has not had its `motion-end` yet.
    #[doc(hidden)]
    pub fn has_motion(&self) -> bool {
        self.observer.has_motion()
    }

    fn forget(&mut self) {
        (self.pictures, self.masks, self.evidence, self.threshold) = Default::default();
        self.tracker.tracks.clear();
        self.judge.reset();
        (self.windowed.former, self.clock, self.whole) = Default::default();
        (self.warnings.absorbed, self.warnings.restless) = Default::default();
    }

    /// Finds the next frame's hulls. A new frame size ends every track.
    pub fn process(&mut self, frame: &Frame) -> Result<FrameHulls, Error> {
        let mut hulls = self.find(frame, None)?;
        self.conclude(&mut hulls, std::iter::empty());
        Ok(hulls)
    }

    /// Adds shapes, velocities and events to final hulls. `ids` may be reported again, as the
    /// tracker's own may.
    pub(crate) fn conclude(&mut self, hulls: &mut FrameHulls, ids: impl Iterator<Item = u64>) {
        hulls.objects.iter_mut().for_each(|object| object.take_shape(self.settings.shape));
        let ids = || ids.chain(self.tracker.ids()).collect();
        self.observer.observe(hulls, ids, &self.settings);
        if let Some(warning) = self.observer.out_of_reach(hulls.width, hulls.height) {
            self.warnings.give(warning);
        }
    }

    /// With `subtract_background`, shows one of the first frames before any is processed. Their
    /// background is then known from the start. Frames of another size than the first are ignored.
    pub(crate) fn preview(&mut self, frame: &Frame) -> Result<(), Error> {
        reading::of_frame(frame, &self.settings, &mut self.threshold)?;
        let pictures = self.pictures.get_or_insert_with(|| FromPictures::new(frame));
        if pictures.size == [frame.width, frame.height] {
            pictures.preview(frame, &mut self.pool)
        } else {
            Ok(())
        }
    }

    /// A frame's hulls, which may yet be corrected. With a `stack`, which has a mask for each value
    /// so that objects may overlap, the frame is blank.
    pub(crate) fn find(
        &mut self,
        frame: &Frame,
        stack: Option<&[(u32, Frame)]>,
    ) -> Result<FrameHulls, Error> {
        self.pool.begin_frame();
        #[cfg(test)]
        self.pool.for_each(0..2, |_| assert!(!self.break_a_worker, "broken on purpose"))?;
        if self.size().is_some_and(|size| size != [frame.width, frame.height]) {
            self.forget();
        }
        let Self { settings, pool, evidence, tracker, pictures, masks, threshold, .. } = self;
        let (mut labels, mut misread, mut reading) =
            (None, None, reading::of_frame(frame, settings, threshold)?);
        let layers =
            stack.map(|all| reading::of_stack(all, frame, settings, threshold)).transpose()?;
        if layers.is_some() {
            // What lies under a stack stays blank, even with `invert`.
            reading = reading.choosing(&[], &[0]);
        }
        let elapsed = self.clock.tick(frame.pts, settings) as f32;
        evidence.layers.truncate(stack.map_or(0, <[_]>::len));
        if settings.subtract_background {
            let pictures = pictures.get_or_insert_with(|| FromPictures::new(frame));
            pictures.read(evidence, (frame, &reading), settings, pool)?;
            // A damaged picture shows nothing, so it says nothing of the tracks.
            if pictures.background.is_interrupted() && evidence.pieces.all().is_empty() {
                tracker.wait();
            } else {
                tracker.predict(elapsed, evidence.mask.bounds(), settings);
            }
        } else {
            masks.read(evidence, (frame, &reading), settings, pool)?;
            if let Some(layers) = &layers {
                masks.read_layers(evidence, layers, pool)?;
            }
            labels = settings.objects.tells_values_apart().then_some((frame, &reading));
            misread = self.misreading.check(
                frame,
                &reading,
                (&evidence.mask, masks.noise.set_share),
                settings,
            );
            tracker.predict(elapsed, evidence.mask.bounds(), settings);
            if settings.solver == Solver::Windowed {
                let lasting = tracker
                    .tracks
                    .iter()
                    .filter(|track| track.missed == 1 && track.hits > 1)
                    .count();
                masks.denoise(evidence, labels, [lasting, self.judge.deaths()], settings, pool)?;
            }
        }

        let Solved { mut objects, iterations } = match settings.solver {
            Solver::Windowed => {
                self.windowed.solve(evidence, (tracker, &mut self.judge), settings, pool)?
            }
            Solver::Full => {
                self.whole.solve(evidence, labels, (tracker, &mut self.judge), settings)?
            }
        };
        if let Some(pictures) = pictures {
            let arrived = tracker
                .tracks
                .iter()
                .filter(|own| own.missed == 0 && own.state.fate.is_none() && has_moved(own));
            for &piece in arrived.flat_map(|track| &track.state.members) {
                pictures.background.trust_under(evidence.pieces.runs(piece).flatten().copied());
            }
        }
        objects.sort_unstable_by_key(|object| object.id);
        self.warnings.note(tracker, &self.windowed.former.left_out, evidence, settings);
        let is_dropped = |track: &decide::Track| track.missed == 0 && track.state.fate.is_some();
        let warnings = [
            misread,
            threshold.left_out.map(|value| Warning::ValueLeftOut { value }),
            (masks.is_only_fleeting() && tracker.tracks.iter().any(is_dropped))
                .then_some(Warning::FleetingShapes),
        ];
        warnings.into_iter().flatten().for_each(|warning| self.warnings.give(warning));
        let withheld = self.settings.explain.then(|| self.explain()).transpose()?;
        self.iterations += iterations;
        self.frames += 1;
        let hulls = FrameHulls::new(self.frames - 1, frame.pts, frame.width, frame.height, objects);
        Ok(FrameHulls { time: frame.time.and_then(rfc3339), withheld, ..hulls })
    }

    fn explain(&mut self) -> Result<Vec<Withheld>, Error> {
        let least = least_mass(&self.evidence, &self.settings);
        let [raw, hidden] = self
            .evidence
            .raw_shapes(&mut self.pool)?
            .map(|all| all.into_iter().filter(|piece| piece.mass as f32 >= least));
        let left_out = self
            .windowed
            .former
            .left_out
            .iter()
            .map(|group| group.seen)
            .filter(|piece| piece.mass as f32 >= least);
        let others = (hidden.map(|piece| (piece.shape.bounds(), Reason::Exclude)))
            .chain(left_out.map(|piece| (piece.shape.bounds(), Reason::Objects)))
            .chain(self.warnings.absorbed.iter().map(|&place| (place, Reason::AbsorbAfter)));
        Ok(decide::withheld(&self.tracker, others, raw))
    }

    #[doc(hidden)]
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The warnings that have come up since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings.due)
    }

    /// ADMM iterations so far, over all objects and frames.
    pub fn iterations(&self) -> u64 {
        self.iterations
    }

    /// The last frame's φ, indexed `[y, x]`: about the distance in pixels to the nearest hull,
    /// negative inside it. The windowed solver has it only around `objects`, which are that
    /// frame's, and it is infinite elsewhere. The full solver has it everywhere.
    #[doc(hidden)]
    pub fn level_set(&self, objects: &[Object]) -> Array2<f32> {
        let windowed = || render::level_set(self.mask().bounds(), objects, &self.tracker);
        self.whole.level_set().unwrap_or_else(windowed)
    }

    /// The last frame's set pixels.
    #[doc(hidden)]
    pub fn mask(&self) -> &BitMask {
        &self.evidence.mask
    }

    /// Writes the last frame's mask as grey: 255 where it is set, 127 in the shadows that
    /// `subtract_background` found, and 0 elsewhere.
    #[doc(hidden)]
    pub fn write_foreground(&self, pixels: &mut [u8], stride: usize) {
        render::write_foreground(
            self.mask(),
            self.pictures.as_ref().map(|pictures| &pictures.background),
            pixels,
            stride,
        );
    }

    /// Writes 255 in the hulls and 0 elsewhere, on the worker pool.
    #[doc(hidden)]
    pub fn fill_mask(
        &mut self,
        hulls: &FrameHulls,
        pixels: &mut [u8],
        stride: usize,
    ) -> Result<(), Error> {
        render::fill_mask(hulls, pixels, stride, &mut self.pool)
    }

    /// The size of the frames since the last reset.
    fn size(&self) -> Option<[u32; 2]> {
        let of_masks = Some([self.mask().width(), self.mask().height()]).filter(|size| size[0] > 0);
        self.pictures.as_ref().map(|pictures| pictures.size).or(of_masks)
    }
}

fn pool_for(settings: &Settings) -> Result<Pool, Error> {
    settings.threads.map_or_else(Pool::shared, |threads| Pool::new(threads as usize))
}
