//! Evidence amid clumped or structured noise, from a network that knows each place's past.

mod cells;
mod history;
#[cfg(test)]
mod tests;

use std::sync::LazyLock;

use fearless_simd::{Level, dispatch};

pub use self::cells::Grid;
use self::cells::{Cell, NOISE_CELLS, describe};
use self::history::{INPUTS, Past, Place};
use super::Beliefs;
use crate::engine::network::{Design, Network, Weights};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::mask::BitMask;

const DESIGN: Design =
    Design { inputs: INPUTS, widths: [&[16], &[16, 16], &[32], &[32, 32]], outputs: 4 };
static WEIGHTS: LazyLock<Weights> =
    LazyLock::new(|| Weights::read(DESIGN, include_bytes!("weights.bin")));

/// A place is solid from this density on.
const SOLID: f32 = 0.75;
/// What noise reaches in a quiet place, as a share of what it typically does.
const QUIET_REACH: f32 = 0.125;
/// A noisy place adds this many times the root of its share that is usually set and in no object.
const REACH_PER_NOISE: f32 = 5.0;
/// A belief is sure from this on.
const SURE: f32 = 0.7;

/// One stream's network. After [`new`](Self::new), it allocates nothing.
pub struct Learned {
    level: Level,
    grid: Grid,
    sampled_columns: Vec<[usize; 8]>,
    rows: Vec<Row>,
    past: Past,
    network: Network,
}

/// A row of cells: one unit of parallel work.
#[derive(Clone)]
struct Row {
    samples: Vec<Cell>,
    places: Vec<Place>,
    /// For the quarters of each cell.
    beliefs: Vec<[f32; 4]>,
    /// The summed density that the last beliefs left unexplained.
    unexplained: f32,
}

impl Learned {
    pub fn new(level: Level, grid: Grid) -> Self {
        let (samples, places) = (vec![0; grid.columns], vec![Place::default(); grid.columns]);
        Self {
            level,
            grid,
            sampled_columns: grid.sampled_columns(),
            rows: vec![
                Row {
                    samples,
                    places,
                    beliefs: vec![[0.0; 4]; grid.columns],
                    unexplained: 0.0
                };
                grid.rows
            ],
            past: Past::default(),
            network: Network::new(level, &WEIGHTS, grid.columns, grid.rows),
        }
    }

    /// Writes the `beliefs` in the next frame.
    pub fn observe(
        &mut self,
        mask: &BitMask,
        beliefs: &mut Beliefs,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let Self { level, grid, past, .. } = *self;
        pool.for_each(self.rows.iter_mut().enumerate(), |(y, row)| {
            grid.sample(level, mask, &self.sampled_columns, y, &mut row.samples);
        })?;
        let describe = |[x, y]: [usize; 2], inputs: &mut [f32]| {
            let cells = self.rows[y].places[x..].iter().zip(&self.rows[y].samples[x..]);
            dispatch!(level, _ => for ((place, &samples), inputs) in cells.zip(inputs.as_chunks_mut().0) {
                *inputs = place.inputs(samples, past);
            });
        };
        self.network.run(&WEIGHTS, describe, pool)?;

        pool.for_each(self.rows.iter_mut().enumerate(), |(y, row)| {
            row.unexplained = 0.0;
            dispatch!(level, _ => for x in 0..grid.columns {
                let beliefs = believed(&self.network, x, y);
                row.beliefs[x] = held(beliefs, row.beliefs[x], row.samples[x]);
                row.unexplained += row.places[x].remember(row.samples[x], beliefs, past);
            });
        })?;
        for (y, line) in beliefs.lines_mut().enumerate() {
            for (pair, cell) in
                line.as_chunks_mut::<2>().0.iter_mut().zip(&self.rows[y / 2].beliefs)
            {
                *pair = cell.as_chunks().0[y % 2];
            }
        }
        beliefs.noise.clear();
        for rows in self.rows.chunks(NOISE_CELLS) {
            for first in (0..grid.columns).step_by(NOISE_CELLS) {
                let columns = first..grid.columns.min(first + NOISE_CELLS);
                let places = rows.iter().flat_map(|row| &row.places[columns.clone()]);
                let share = places.map(|place| place.noise).sum::<f32>()
                    / (rows.len() * columns.len()) as f32;
                beliefs.noise.push(QUIET_REACH + REACH_PER_NOISE * share.sqrt());
            }
        }
        let unexplained: f32 = self.rows.iter().map(|row| row.unexplained).sum();
        self.past.remember(unexplained / (grid.columns * grid.rows) as f32);
        Ok(())
    }
}

/// The beliefs in a cell's quarters, in reading order.
#[inline(always)]
fn believed(network: &Network, x: usize, y: usize) -> [f32; 4] {
    network.logits(x, y).map_or([0.0; 4], |logits| {
        [0, 1, 2, 3].map(|quarter| 1.0 / (1.0 + (-logits[quarter]).exp()))
    })
}

/// A place that was surely believed stays so while it is solid. The network alone comes to take an object
/// that rests for a fault of the mask.
#[inline(always)]
fn held(beliefs: [f32; 4], last: [f32; 4], samples: Cell) -> [f32; 4] {
    let densities = describe(samples, samples);
    std::array::from_fn(|quarter| {
        let is_held = densities[quarter] >= SOLID && last[quarter] >= SURE;
        if is_held { beliefs[quarter].max(last[quarter]) } else { beliefs[quarter] }
    })
}
