//! One stream's state, and the library's face.

use std::mem::{Discriminant, discriminant};

use ndarray::Array2;

use super::misreading::Misreading;
use super::render;
use super::whole::WholeFrames;
use super::windowed::{Solved, Tracks, WindowedSolver};
use crate::error::{Error, Warning};
use crate::evidence::Evidence;
use crate::mask::{BitMask, Frame, Reading};
use crate::pool::Pool;
use crate::record::{FrameHulls, Object};
use crate::settings::{Objects, Settings, Solver};

/// Turns a stream of masks into tracked hulls.
pub struct Engine {
    settings: Settings,
    pool: Pool,
    evidence: Evidence,
    tracker: Tracks,
    windowed: WindowedSolver,
    whole: WholeFrames,
    misreading: Misreading,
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
        Ok(Self {
            pool: Pool::new(threads(&settings))?,
            settings,
            evidence: Evidence::default(),
            tracker: Tracks::default(),
            windowed: WindowedSolver::default(),
            whole: WholeFrames::default(),
            misreading: Misreading::default(),
            frames: 0,
            iterations: 0,
            warnings: Vec::new(),
            warned_of: Vec::new(),
            #[cfg(test)]
            break_a_worker: false,
        })
    }

    /// Changes the settings between frames. Tracks end if `objects`, `model` or `solver` changes.
    pub fn configure(&mut self, settings: Settings) -> Result<(), Error> {
        settings.validate()?;
        if threads(&settings) != self.pool.threads() {
            self.pool = Pool::new(threads(&settings))?;
        }
        let method = |settings: &Settings| (settings.objects, settings.model, settings.solver);
        if method(&settings) != method(&self.settings) {
            self.reset();
        }
        self.settings = settings;
        Ok(())
    }

    /// Ends every track, as after a seek. Frame numbers and ids go on counting.
    pub fn reset(&mut self) {
        self.evidence.reset();
        self.tracker.reset();
        self.windowed.reset();
        self.whole = WholeFrames::default();
    }

    /// Finds the next frame's hulls. A new frame size ends every track.
    pub fn process(&mut self, frame: &Frame) -> Result<FrameHulls, Error> {
        #[cfg(test)]
        self.pool.for_each(0..2, |_| assert!(!self.break_a_worker, "broken on purpose"))?;
        if (frame.width, frame.height) != (self.mask().width(), self.mask().height()) {
            self.reset();
        }
        let Self { settings, pool, evidence, tracker, .. } = self;
        let has_labels = settings.objects == Objects::Labels;
        let threshold = settings.threshold.or(has_labels.then_some(0));
        let reading = Reading::new(frame.format, settings.channel, threshold, settings.invert)?;
        let labels = has_labels.then_some((frame, &reading));
        evidence.read(frame, &reading, pool)?;

        tracker.predict(frame.pts, evidence.mask.bounds(), settings);
        let Solved { mut objects, iterations, has_overflowed } = match settings.solver {
            Solver::Windowed => self.windowed.solve(evidence, labels, tracker, settings, pool)?,
            Solver::Full => self.whole.solve(&evidence.mask, labels, tracker, settings)?,
        };
        objects.retain(|object| object.area >= f64::from(settings.min_area.unwrap_or(0)));
        objects.sort_unstable_by_key(|object| object.id);

        let misread = self.misreading.check(frame, &reading, evidence, settings);
        let overflow = has_overflowed.then_some(Warning::TooManyObjects);
        let fleeting = evidence.drops_clean_shapes().then_some(Warning::FleetingShapes);
        [misread, overflow, fleeting]
            .into_iter()
            .flatten()
            .for_each(|warning| self.warn_once(warning));
        self.iterations += iterations;
        self.frames += 1;
        Ok(FrameHulls::new(self.frames - 1, frame.pts, frame.width, frame.height, objects))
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

    /// Writes 255 in the hulls and 0 elsewhere, on the worker pool.
    pub(crate) fn fill_mask(
        &mut self,
        hulls: &FrameHulls,
        pixels: &mut [u8],
        stride: usize,
    ) -> Result<(), Error> {
        render::fill_mask(hulls, pixels, stride, &mut self.pool)
    }

    fn warn_once(&mut self, warning: Warning) {
        if !self.warned_of.contains(&discriminant(&warning)) {
            self.warned_of.push(discriminant(&warning));
            self.warnings.push(warning);
        }
    }
}

fn threads(settings: &Settings) -> usize {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    settings.threads.map_or_else(cores, |threads| threads as usize)
}
