//! One stream's state, and the order of a frame's stages.

use fearless_simd::Level;
use ndarray::Array2;

use super::full::FullSolver;
use super::pool::Pool;
use super::{Error, FrameHulls, Object, Objects, Settings, Solver, Warning};
use crate::geometry::{Polygon, Rect, Span};
use crate::mask::{BitMask, Frame, Reading};

/// The most objects reported for a frame. Beyond it, the largest are kept.
pub const MAX_OBJECTS: usize = 1024;

/// Turns a stream of masks into tracked hulls.
pub struct Engine {
    settings: Settings,
    pool: Pool,
    mask: BitMask,
    full: FullSolver,
    last: Vec<Object>,
    frames: u64,
    iterations: u64,
    warnings: Vec<Warning>,
    #[cfg(test)]
    pub(crate) break_a_worker: bool,
}

impl Engine {
    /// Checks the settings and starts the worker pool.
    pub fn new(settings: Settings) -> Result<Self, Error> {
        settings.validate()?;
        let pool = Pool::new(settings.threads.unwrap_or(1) as usize)?;
        Ok(Self {
            settings,
            pool,
            mask: BitMask::default(),
            full: FullSolver::default(),
            last: vec![],
            frames: 0,
            iterations: 0,
            warnings: vec![],
            #[cfg(test)]
            break_a_worker: false,
        })
    }

    /// Changes the settings between frames. Tracks carry on where they can.
    pub fn configure(&mut self, settings: Settings) -> Result<(), Error> {
        settings.validate()?;
        self.settings = settings;
        Ok(())
    }

    /// Ends every track, as after a seek. Frame numbers and ids go on counting.
    pub fn reset(&mut self) {
        self.full = FullSolver::default();
    }

    /// Finds the next frame's hulls. A new frame size ends every track.
    pub fn process(&mut self, frame: &Frame) -> Result<FrameHulls, Error> {
        #[cfg(test)]
        self.pool.for_each(0..2, |_| assert!(!self.break_a_worker, "broken on purpose"))?;
        let s = &self.settings;
        let labels = s.objects == Objects::Labels;
        let reading =
            Reading::new(frame.format, s.channel, s.threshold.or(labels.then_some(0)), s.invert)?;
        self.mask = BitMask::new(frame.width, frame.height);
        reading.pack(Level::new(), frame, 0, self.mask.words_mut());
        let mut groups: Vec<(u64, Rect, Vec<[i32; 2]>)> = Vec::new();
        for Span { y, start, end } in self.mask.runs().filter(|run| run.pixels() > 3) {
            let rect = Rect::new(start, y, end, y + 1);
            let id = if labels {
                reading.value(frame, start as usize, y as usize).into()
            } else {
                groups.len() as u64 + 1
            };
            let near = groups.iter().position(|g| {
                if labels {
                    g.0 == id
                } else {
                    s.objects == Objects::One || g.1.grown(4).overlaps(rect)
                }
            });
            let index = near.unwrap_or_else(|| {
                groups.push((id, rect, vec![]));
                groups.len() - 1
            });
            groups[index].1 = groups[index].1.union(rect);
            groups[index].2.extend([[start, y], [end, y], [start, y + 1], [end, y + 1]]);
        }
        self.last = groups
            .into_iter()
            .filter_map(|g| Some(Object::new(g.0, Polygon::around(g.2)?)))
            .filter(|o| o.area > 30.0)
            .collect();
        if s.solver == Solver::Full {
            let (hulls, iterations) = self.full.solve(&self.mask, s)?;
            self.iterations += u64::from(iterations);
            self.last = (1..).zip(hulls).map(|(id, hull)| Object::new(id, hull)).collect();
        }
        self.frames += 1;
        Ok(FrameHulls::new(
            self.frames - 1,
            frame.pts,
            frame.width,
            frame.height,
            self.last.clone(),
        ))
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
    /// negative inside it, and infinite where there is none.
    pub fn level_set(&self) -> Array2<f32> {
        let shape = (self.mask.height() as usize, self.mask.width() as usize);
        self.full.level_set().unwrap_or_else(|| {
            Array2::from_shape_fn(shape, |(y, x)| {
                self.last
                    .iter()
                    .map(|o| o.polygon.signed_distance([x as f64 + 0.5, y as f64 + 0.5]) as f32)
                    .fold(f32::INFINITY, f32::min)
            })
        })
    }

    /// The last frame's set pixels.
    #[doc(hidden)]
    pub fn mask(&self) -> &BitMask {
        &self.mask
    }

    /// Writes 255 in the hulls and 0 elsewhere, on the worker pool.
    pub(crate) fn fill_mask(
        &mut self,
        hulls: &FrameHulls,
        pixels: &mut [u8],
        stride: usize,
    ) -> Result<(), Error> {
        pixels.fill(0);
        for span in hulls.objects.iter().flat_map(|o| o.polygon.spans(hulls.width, hulls.height)) {
            pixels[span.y as usize * stride..][span.columns()].fill(255);
        }
        Ok(())
    }
}
