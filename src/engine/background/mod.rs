//! `subtract-background`: masks from a fixed camera's pictures.
//!
//! A model of the background measures how each picture differs. A small network says what those
//! differences are: an object, a shadow, or a background that has changed. The model then learns
//! the last at once, and nothing under the first. So an object that rests stays an object.

mod align;
mod arithmetic;
mod block;
mod depth;
mod ghosts;
mod model;
mod picture;
mod planes;
mod reduce;
mod repeats;
mod sharpen;
#[cfg(test)]
mod tests;
pub mod training;
mod verdicts;

use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};

pub use self::depth::Depth;
use self::ghosts::Votes;
use self::model::Model;
use self::picture::{LANES, Picture};
use self::repeats::Repeats;
use self::sharpen::Sharpener;
use crate::engine::network::{Design, Network, Weights};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::geometry::Span;
use crate::mask::Frame;
use crate::settings::Settings;

pub const SHADOW: u8 = 127;
pub const RESTLESSNESS_CELL: usize = LANES;

const DESIGN: Design = Design {
    inputs: 4 * planes::PLANES,
    widths: [&[16], &[32], &[32, 32], &[48, 48, 32]],
    outputs: 12,
};
static WEIGHTS: LazyLock<Weights> =
    LazyLock::new(|| Weights::read(DESIGN, include_bytes!("weights.bin")));

/// A view that is gone may come back within this many seconds.
const LONGEST_OUTAGE: f32 = 5.0;

/// An outline must follow the picture's edges this far for its ground to be trusted,
const TRUSTED_BALANCE: f32 = 0.4;
/// as if that had been seen for this many frames.
const TRUSTED_TENURE: f32 = 1000.0;

/// One camera's background.
pub struct Background {
    level: Level,
    /// A pixel of the model is this many of the frame's along each side.
    pub factor: usize,
    reduced: Picture,
    repeats: Repeats,
    model: Option<Model>,
    /// The model of a view that has just gone, as behind a damaged frame, and the seconds since.
    interrupted: Option<(Model, f32)>,
    network: Network,
    last_pts: Option<f64>,
    /// The pictures that are to come first, with their times.
    previewed: Vec<(Picture, Option<f64>)>,
    sums: Vec<Vec<u16>>,
    outline: Vec<Span>,
}

impl Background {
    pub fn new(level: Level, [width, height]: [u32; 2]) -> Self {
        let factor = reduce::factor_for(width, height);
        let reduced =
            Picture::new((width as usize).div_ceil(factor), (height as usize).div_ceil(factor));
        Self {
            level,
            factor,
            network: Network::new(
                level,
                &WEIGHTS,
                reduced.stride() / 2,
                reduced.height.div_ceil(2),
            ),
            reduced,
            repeats: Repeats::default(),
            model: None,
            interrupted: None,
            last_pts: None,
            previewed: Vec::new(),
            sums: Vec::new(),
            outline: Vec::new(),
        }
    }

    /// The model's width and height.
    pub fn size(&self) -> [usize; 2] {
        [self.reduced.width, self.reduced.height]
    }

    /// Whether the usual view has just gone, and may come back.
    pub fn is_interrupted(&self) -> bool {
        self.interrupted.is_some()
    }

    /// Judges and learns the next frame, which must have the size that was given.
    pub fn subtract(
        &mut self,
        frame: &Frame,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        // Played backwards, what starts still arrives instead, at a place that has been seen empty.
        for (picture, pts) in std::mem::take(&mut self.previewed).into_iter().rev() {
            self.reduced = picture;
            self.take_in_unless_repeated(pts, settings, pool)?;
        }
        self.reduce(frame, pool)?;
        self.take_in_unless_repeated(frame.pts, settings, pool)
    }

    /// For a repeat, the last beliefs stand.
    fn take_in_unless_repeated(
        &mut self,
        pts: Option<f64>,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        if dispatch!(self.level, _ => self.repeats.note(&self.reduced)) {
            return Ok(());
        }
        self.take_in(&WEIGHTS, pts, settings, pool, |_| {})
    }

    /// Shows the model one of the first frames before any is subtracted, to learn the background from.
    pub fn preview(&mut self, frame: &Frame, pool: &mut Pool) -> Result<(), Error> {
        self.reduce(frame, pool)?;
        self.previewed.push((self.reduced.clone(), frame.pts));
        Ok(())
    }

    fn reduce(&mut self, frame: &Frame, pool: &mut Pool) -> Result<(), Error> {
        let (level, factor, components) = (self.level, self.factor, frame.components());
        self.sums.resize_with(pool.threads(), Vec::new);
        pool.for_each_with(&mut self.sums, self.reduced.rows_mut().enumerate(), |sums, (y, out)| {
            reduce::reduce_row(level, &components, factor, y, sums, out);
        })
    }

    /// `watch` sees the model after the network has judged the reduced picture, and before it is learned.
    fn take_in(
        &mut self,
        weights: &Weights,
        pts: Option<f64>,
        settings: &Settings,
        pool: &mut Pool,
        watch: impl FnOnce(&Model),
    ) -> Result<(), Error> {
        let elapsed = pts.zip(std::mem::replace(&mut self.last_pts, pts));
        let elapsed =
            elapsed.map(|(now, last)| (now - last).abs()).filter(|&seconds| seconds > 0.0);
        let elapsed = elapsed.unwrap_or(settings.frame_rate.recip()).min(3600.0) as f32;

        let Some(mut model) = self.model_of_this_view(elapsed) else {
            self.model = Some(Model::new(self.level, &self.reduced));
            return Ok(());
        };
        let (level, sensitivity) = (self.level, settings.sensitivity as f32);
        model.measure(&self.reduced, sensitivity, &mut self.network.awake, pool)?;
        let describe = |cell, inputs: &mut [f32]| {
            dispatch!(level, simd => planes::describe(simd, &model, cell, inputs));
        };
        self.network.run(weights, describe, pool)?;
        verdicts::write(&mut model, &self.network, sensitivity, pool)?;
        watch(&model);
        model.learn(&self.network.awake, elapsed, settings.absorb_after as f32, pool)?;
        self.model = Some(model);
        Ok(())
    }

    /// Takes the model that the picture fits. A model that it does not fit is put aside for a time.
    fn model_of_this_view(&mut self, elapsed: f32) -> Option<Model> {
        if let Some((mut earlier, outage)) = self.interrupted.take() {
            if earlier.align(&self.reduced) {
                return Some(earlier);
            }
            self.interrupted = (outage < LONGEST_OUTAGE).then_some((earlier, outage + elapsed));
        }
        let mut model = self.model.take()?;
        if model.align(&self.reduced) {
            return Some(model);
        }
        self.interrupted.get_or_insert((model, 0.0));
        None
    }

    /// From -1 to 1: how far the outline of a shape of the last frame follows the picture's edges, and
    /// not the background's. A ghost is absorbed with the next frame. Its `runs` are in reading order.
    pub fn judge_outline(&mut self, runs: impl Iterator<Item = Span>) -> f32 {
        let Some((model, outline)) = self.outline(runs) else { return 0.0 };
        let votes = Votes::along(model, outline);
        if votes.is_ghost() {
            model.change(outline, |block, lane| block.rest[lane] = f32::MAX);
        }
        votes.balance()
    }

    /// Takes a shape of the last frame for an object that has come from elsewhere. So the background
    /// under it is the true one, however briefly that was seen, and what stays as it is stays an object.
    pub fn trust_under(&mut self, runs: impl Iterator<Item = Span>) {
        let Some((model, outline)) = self.outline(runs) else { return };
        if Votes::along(model, outline).balance() > TRUSTED_BALANCE {
            model.change(outline, |block, lane| {
                (block.tenure[lane], block.held[lane]) =
                    (block.tenure[lane].max(TRUSTED_TENURE), 1.0)
            });
        }
    }

    /// The model, and a shape's outermost pixels in each of its rows.
    fn outline(&mut self, runs: impl Iterator<Item = Span>) -> Option<(&mut Model, &[Span])> {
        let model = self.model.as_mut()?;
        let (factor, [dx, dy]) =
            (self.factor as i32, model.alignment.shift.map(|shift| shift as i32));
        let [width, height] = [model.seen.width, model.seen.height].map(|side| side as i32);
        self.outline.clear();
        for run in runs.filter(|run| run.y % factor == factor / 2) {
            let (start, end) =
                ((run.start / factor - dx).max(0), ((run.end - 1) / factor + 1 - dx).min(width));
            match (self.outline.last_mut(), run.y / factor - dy) {
                (_, y) if start >= end || !(0..height).contains(&y) => {}
                (Some(row), y) if row.y == y => {
                    (row.start, row.end) = (row.start.min(start), row.end.max(end))
                }
                (_, y) => self.outline.push(Span { y, start, end }),
            }
        }
        Some((model, &self.outline))
    }

    /// Writes the belief that each of the model's pixels in the picture's row `y` is of a kind that
    /// `is_set`: the background, a shadow, or an object.
    #[inline(always)]
    pub fn write_beliefs(&self, is_set: [bool; 3], y: usize, line: &mut [f32]) {
        let [plain, shaded, covered] = is_set.map(f32::from);
        line.fill(plain);
        let Some((first, [objects, shadows])) = self.beliefs_in_row(y) else { return };
        for ((belief, &object), &shadow) in line[first..].iter_mut().zip(objects).zip(shadows) {
            let ground = plain + (shaded - plain) * f32::from(shadow) * (1.0 / 255.0);
            *belief = ground + (covered - ground) * f32::from(object) * (1.0 / 255.0);
        }
    }

    /// Writes the background's mean deviation in each square of [`RESTLESSNESS_CELL`] pixels.
    pub fn write_restlessness(&self, cells: &mut Vec<f32>) {
        cells.clear();
        let Some(model) = &self.model else { return };
        for rows in model.rows.chunks(RESTLESSNESS_CELL) {
            let sum = |x: usize| {
                rows.iter().step_by(4).flat_map(|row| row.blocks[x].deviation).sum::<f32>()
            };
            cells.extend(
                (0..rows[0].blocks.len()).map(|x| sum(x) / (rows.len().div_ceil(4) * LANES) as f32),
            );
        }
    }

    /// Whether each of the model's pixels along the frame's row `y` is in a shadow.
    pub fn shadows(&self, y: usize) -> impl Iterator<Item = bool> {
        let (first, [_, shadows]) = self.beliefs_in_row(y / self.factor).unwrap_or_default();
        std::iter::repeat_n(false, first).chain(shadows.iter().map(|&belief| belief > 127))
    }

    /// Takes the outlines in `words`, which hold `rows` of the last `frame`, to its own resolution.
    /// `beliefs` gives each line that they were drawn from.
    pub fn sharpen<'a>(
        &'a self,
        frame: &Frame<'a>,
        beliefs: impl Fn(usize) -> &'a [f32],
        rows: Range<usize>,
        words: &mut [u64],
    ) {
        let (size, Self { reduced, factor, .. }) =
            ([frame.width as usize, frame.height as usize], self);
        let sharpener =
            Sharpener { frame: frame.components(), size, reduced, factor: *factor, beliefs };
        if *factor > 1 {
            dispatch!(self.level, simd => sharpener.sharpen(simd, rows, words));
        }
    }

    /// The beliefs in objects and in shadows along a row of the picture, and the column where they
    /// begin: a shaken picture has a rim that the model lacks.
    #[inline(always)]
    fn beliefs_in_row(&self, y: usize) -> Option<(usize, [&[u8]; 2])> {
        let Model { alignment, beliefs, .. } = self.model.as_ref()?;
        let [dx, dy] = alignment.shift;
        let [objects, shadows, _] =
            beliefs.row(y.checked_add_signed(-dy).filter(|&y| y < beliefs.height)?);
        let columns = (-dx).max(0) as usize..beliefs.width;
        Some((dx.max(0) as usize, [&objects[columns.clone()], &shadows[columns]]))
    }
}
