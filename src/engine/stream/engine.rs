//! One stream's state, and the library's face.

use std::mem::{Discriminant, discriminant};

use ndarray::Array2;

use super::misreading::Misreading;
use super::omissions::Omissions;
use super::whole::WholeFrames;
use super::windowed::{Solved, Tracks, WindowedSolver};
use super::{reading, render};
use crate::engine::events::Observer;
use crate::engine::evidence::{Evidence, FromMasks, FromPictures};
use crate::engine::pool::Pool;
use crate::error::{Error, Warning};
use crate::mask::{AutoThreshold, BitMask, Frame, Reading, check_size};
use crate::results::{Event, FrameHulls, Object, rfc3339};
use crate::settings::{Objects, Settings, Solver};

/// Turns a stream of masks into tracked hulls.
pub struct Engine {
    settings: Settings,
    pool: Pool,
    /// With `subtract_background`, from the first frame on.
    pictures: Option<FromPictures>,
    masks: FromMasks,
    evidence: Evidence,
    tracker: Tracks,
    windowed: WindowedSolver,
    whole: WholeFrames,
    observer: Observer,
    threshold: AutoThreshold,
    misreading: Misreading,
    omissions: Omissions,
    frames: u64,
    iterations: u64,
    warnings: Vec<Warning>,
    warned_of: Vec<Discriminant<Warning>>,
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
            tracker: Tracks::default(),
            windowed: WindowedSolver::default(),
            whole: WholeFrames::default(),
            threshold: AutoThreshold::default(),
            misreading: Misreading::default(),
            omissions: Omissions::default(),
            frames: 0,
            iterations: 0,
            warnings: Vec::new(),
            warned_of: Vec::new(),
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
        self.tracker.reset();
        self.windowed.reset();
        self.whole = WholeFrames::default();
    }

    /// Finds the next frame's hulls. A new frame size ends every track.
    pub fn process(&mut self, frame: &Frame) -> Result<FrameHulls, Error> {
        let mut hulls = self.find(frame)?;
        self.conclude(&mut hulls, None);
        Ok(hulls)
    }

    /// The first half of [`process`](Self::process), whose hulls may yet be corrected.
    #[doc(hidden)]
    pub fn find(&mut self, frame: &Frame) -> Result<FrameHulls, Error> {
        self.process_layers(frame, None)
    }

    /// The second half, which adds shapes, velocities and events to final hulls. `ids` are those
    /// that may be reported again, unless they are the tracker's own.
    pub(crate) fn conclude(&mut self, hulls: &mut FrameHulls, ids: Option<Vec<u64>>) {
        hulls.objects.iter_mut().for_each(|object| object.take_shape(self.settings.shape));
        let ids = || ids.unwrap_or_else(|| self.tracker.ids().collect());
        self.observer.observe(hulls, ids, &self.settings);
        if let Some(warning) = self.observer.out_of_reach(hulls.width, hulls.height) {
            self.warn_once(warning);
        }
    }

    /// With `subtract_background`, shows one of the first frames before any is processed. Their
    /// background is then known from the start. Frames of another size than the first are ignored.
    #[doc(hidden)]
    pub fn preview(&mut self, frame: &Frame) -> Result<(), Error> {
        reading::of_frame(frame, &self.settings, &mut self.threshold)?;
        let pictures = self.pictures.get_or_insert_with(|| FromPictures::new(frame));
        if pictures.size == [frame.width, frame.height] {
            pictures.preview(frame, &mut self.pool)
        } else {
            Ok(())
        }
    }

    /// As [`find`](Self::find), for a frame of `size` that has a mask for each object, so
    /// that objects may overlap. Each mask comes with its value, which is above 0.
    #[doc(hidden)]
    pub fn process_stack(
        &mut self,
        masks: &[(u32, Frame)],
        [width, height]: [u32; 2],
        pts: Option<f64>,
    ) -> Result<FrameHulls, Error> {
        let Settings { objects, subtract_background, .. } = self.settings;
        if !matches!(objects, Objects::Instances | Objects::Labels) || subtract_background {
            let problem = "must be instances or labels for a stack of masks".into();
            return Err(Error::Setting { name: "objects".into(), problem });
        }
        if let Some((_, odd)) =
            masks.iter().find(|(_, mask)| [mask.width, mask.height] != [width, height])
        {
            let problem = format!(
                "has a mask of {}x{} among those of {width}x{height}",
                odd.width, odd.height
            );
            return Err(Error::Setting { name: "stack".into(), problem });
        }
        let mut read = |mask| reading::of_mask(mask, &self.settings, Some(&mut self.threshold));
        // All masks have a say in the threshold, before any is read by it.
        masks.iter().try_for_each(|(_, mask)| read(mask).map(drop))?;
        let layers = masks.iter().map(|(value, mask)| Ok((*value, mask, read(mask)?)));
        let layers = layers.collect::<Result<Vec<_>, Error>>()?;
        check_size(width, height)?;
        let blank = vec![0; width as usize];
        self.process_layers(&Frame::of_one_row(&blank, height).with_pts(pts), Some(&layers))
    }

    fn process_layers(
        &mut self,
        frame: &Frame,
        layers: Option<&[(u32, &Frame, Reading)]>,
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
        if layers.is_some() {
            // What lies under a stack stays blank, even with `invert`.
            reading = reading.choosing(&[], &[0]);
        }
        evidence.layers.truncate(layers.map_or(0, <[_]>::len));
        if settings.subtract_background {
            let pictures = pictures.get_or_insert_with(|| FromPictures::new(frame));
            pictures.read(evidence, (frame, &reading), settings, pool)?;
            // A damaged picture shows nothing, so it says nothing of the tracks.
            if !pictures.background.is_interrupted() || !evidence.pieces.all().is_empty() {
                tracker.predict(frame.pts, evidence.mask.bounds(), settings);
            }
        } else {
            masks.read(evidence, (frame, &reading), settings, pool)?;
            if let Some(layers) = layers {
                masks.read_layers(evidence, layers, pool)?;
            }
            labels = settings.objects.tells_values_apart().then_some((frame, &reading));
            misread = self.misreading.check(
                frame,
                &reading,
                (&evidence.mask, masks.noise.set_share),
                settings,
            );
            tracker.predict(frame.pts, evidence.mask.bounds(), settings);
            if settings.solver == Solver::Windowed {
                masks.denoise(evidence, labels, settings, pool)?;
            }
        }

        let Solved { mut objects, iterations, has_overflowed } = match settings.solver {
            Solver::Windowed => self.windowed.solve(evidence, tracker, settings, pool)?,
            Solver::Full => self.whole.solve(evidence, labels, tracker, settings)?,
        };
        objects.retain(|object| object.area >= f64::from(settings.min_area.unwrap_or(0)));
        objects.sort_unstable_by_key(|object| object.id);

        let overflow = has_overflowed.then_some(Warning::TooManyObjects);
        let fleeting = masks.drops_clean_shapes().then_some(Warning::FleetingShapes);
        let split = self.windowed.split_value().filter(|_| settings.objects != Objects::One);
        let omitted = settings.count.is_none().then(|| {
            self.omissions.check(masks.blobs.solid(), &objects, evidence.mask.bounds(), settings)
        });
        [
            misread,
            self.threshold.left_out.map(|value| Warning::ValueLeftOut { value }),
            overflow,
            fleeting,
            omitted.flatten(),
            split.map(|value| Warning::SeparateShape { value }),
        ]
        .into_iter()
        .flatten()
        .for_each(|warning| self.warn_once(warning));
        self.iterations += iterations;
        self.frames += 1;
        let hulls = FrameHulls::new(self.frames - 1, frame.pts, frame.width, frame.height, objects);
        Ok(FrameHulls { time: frame.time.and_then(rfc3339), ..hulls })
    }

    #[doc(hidden)]
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// The warnings that have come up since the last call.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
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

    fn warn_once(&mut self, warning: Warning) {
        if !self.warned_of.contains(&discriminant(&warning)) {
            self.warned_of.push(discriminant(&warning));
            self.warnings.push(warning);
        }
    }
}

fn pool_for(settings: &Settings) -> Result<Pool, Error> {
    settings.threads.map_or_else(Pool::shared, |threads| Pool::new(threads as usize))
}
