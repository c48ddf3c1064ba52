//! The small U-Net that reads both pictures and noisy masks, each with weights of its own.
//!
//! It works on a grid of cells, in tiles. A tile that is not awake costs nothing, and its
//! neighbours see what it last was.

mod layer;
mod plane;
#[cfg(test)]
mod tests;
mod weights;

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use self::layer::Layer;
use self::plane::{Aligned, BLOCK, LANES, Plane};
pub use self::weights::{Design, Weights};
use crate::engine::pool::Pool;
use crate::error::Error;

/// The cells along a tile's side.
pub const TILE: usize = 8;
/// Where the survey's logit is below this, the last two layers are skipped and nothing is believed.
const SURVEY_LIMIT: f32 = -3.0;
const MOST_INPUTS: usize = 64;

/// The planes for one size of grid.
pub struct Network {
    level: Level,
    /// Which tiles are worked out, row by row. At first, all are.
    pub awake: Vec<Vec<bool>>,
    /// By level, each layer's results on the way down.
    down: [Vec<Plane>; 4],
    /// Each step up: its input, and its results.
    up: [[Plane; 2]; 3],
    survey: Plane,
    verdict: Plane,
}

impl Network {
    pub fn new(level: Level, weights: &Weights, columns: usize, rows: usize) -> Self {
        let plane = |depth: usize, channels| {
            Plane::new(columns.div_ceil(1 << depth), rows.div_ceil(1 << depth), channels)
        };
        let down = [0, 1, 2, 3].map(|depth| {
            weights.down[depth].iter().map(|layer| plane(depth, layer.shape.outputs)).collect()
        });
        let up = [0, 1, 2].map(|step| {
            let shape = weights.up[step].shape;
            [plane(2 - step, shape.inputs), plane(2 - step, shape.outputs)]
        });
        let awake = vec![vec![true; columns.div_ceil(TILE)]; rows.div_ceil(TILE)];
        Self { level, awake, down, up, survey: plane(1, 1), verdict: plane(0, LANES) }
    }

    /// `describe` writes the inputs of a tile's row of cells, given the first one's column and row.
    pub fn run(
        &mut self,
        weights: &Weights,
        describe: impl Fn([usize; 2], &mut [f32]) + Sync,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let mut pass = Pass { level: self.level, awake: &self.awake, survey: None, pool };
        let [cells, coarser @ ..] = &mut self.down;
        pass.first_layer(&weights.down[0][0], describe, &mut cells[0])?;
        let mut last = &cells[0];
        for (depth, (layers, planes)) in (1..).zip(weights.down[1..].iter().zip(coarser)) {
            for (layer, plane) in layers.iter().zip(planes) {
                pass.layer(depth, layer, last, plane)?;
                last = plane;
            }
        }
        let results = self.down.each_ref().map(|planes| &planes[planes.len() - 1]);
        let [quarter, half, [joined, cells]] = &mut self.up;
        let mut last = results[3];
        for (depth, [joined, plane]) in [(2, quarter), (1, half)] {
            pass.join(depth, results[depth], last, joined)?;
            pass.layer(depth, &weights.up[2 - depth], joined, plane)?;
            last = plane;
        }
        pass.layer(1, &weights.survey, last, &mut self.survey)?;
        pass.join(0, results[0], last, joined)?;
        pass.survey = Some(&self.survey);
        pass.layer(0, &weights.up[2], joined, cells)?;
        pass.layer(0, &weights.verdict, cells, &mut self.verdict)
    }

    /// A cell's outputs, unless nothing is believed there.
    #[inline(always)]
    pub fn logits(&self, x: usize, y: usize) -> Option<&[f32; LANES]> {
        let is_worked_out = self.awake[y / TILE][x / TILE] && is_surveyed(&self.survey, x, y);
        is_worked_out.then(|| &self.verdict.row(y).as_chunks().0[x])
    }
}

#[inline(always)]
fn is_surveyed(survey: &Plane, x: usize, y: usize) -> bool {
    survey.row(y / 2)[x / 2 * LANES] > SURVEY_LIMIT
}

/// Runs layers on the cells that are wanted, each row on its own.
struct Pass<'a> {
    level: Level,
    awake: &'a [Vec<bool>],
    survey: Option<&'a Plane>,
    pool: &'a mut Pool,
}

impl Pass<'_> {
    fn first_layer(
        &mut self,
        layer: &Layer,
        describe: impl Fn([usize; 2], &mut [f32]) + Sync,
        to: &mut Plane,
    ) -> Result<(), Error> {
        let (level, awake, channels) = (self.level, self.awake, to.channels);
        self.pool.for_each(to.rows_mut().enumerate(), |(y, row)| {
            let mut room = [Aligned([0.0; LANES]); TILE * MOST_INPUTS / LANES];
 let inputs: &mut [f32] = &mut bytemuck::cast_slice_mut(&mut room)[..TILE * layer.shape.inputs];
            for (tile, out) in row.chunks_mut(TILE * channels).enumerate() {
                if awake[y / TILE][tile] {
                    describe([tile * TILE, y], inputs);
                    let blocks = inputs.chunks_exact(BLOCK * layer.shape.inputs);
                    dispatch!(level, simd => for (inputs, out) in blocks.zip(out.chunks_mut(BLOCK * channels)) {
                        layer.run(simd, inputs, 0, out);
                    });
                }
            }
        })
    }

    /// `depth` is the number of halvings before `to`.
    fn layer(
        &mut self,
        depth: usize,
        layer: &Layer,
        from: &Plane,
        to: &mut Plane,
    ) -> Result<(), Error> {
        let (level, awake, survey, channels) = (self.level, self.awake, self.survey, to.channels);
        let (stride, corner) = (layer.shape.stride, 1 - layer.shape.side / 2);
        self.pool.for_each(to.rows_mut().enumerate(), |(y, row)| {
            dispatch!(level, simd => for (columns, out) in awake_blocks(awake, depth, y, row, channels) {
                if survey.is_none_or(|survey| columns.clone().any(|x| is_surveyed(survey, x, y))) {
                    let input = from.onwards(columns.start * stride + corner, y * stride + corner);
                    layer.run(simd, input, from.stride(), out);
                }
            });
        })
    }

    fn join(
        &mut self,
        depth: usize,
        fine: &Plane,
        coarse: &Plane,
        to: &mut Plane,
    ) -> Result<(), Error> {
        let Self { level, awake, .. } = *self;
        self.pool.for_each(to.rows_mut().enumerate(), |(y, row)| {
            dispatch!(level, _ => for (columns, out) in awake_blocks(awake, depth, y, row, fine.channels) {
                fine.add_enlarged(coarse, columns, y, out);
            });
        })
    }
}

/// The blocks of row `y` that touch a tile which is awake: their columns, and their channels.
#[inline(always)]
fn awake_blocks<'a>(
    awake: &'a [Vec<bool>],
    depth: usize,
    y: usize,
    row: &'a mut [f32],
    channels: usize,
) -> impl Iterator<Item = (Range<usize>, &'a mut [f32])> {
    let (tile, columns) = (move |at: usize| (at << depth) / TILE, row.len() / channels);
    let blocks = (0..columns).step_by(BLOCK).map(move |x| x..columns.min(x + BLOCK));
    blocks.zip(row.chunks_mut(BLOCK * channels)).filter(move |(columns, _)| {
        awake[tile(y)][tile(columns.start)..=tile(columns.end - 1)].contains(&true)
    })
}
