//! Evidence amid clumped or structured noise, from a network that knows each place's past.

mod beliefs;
mod cells;
mod history;
mod layer;
mod network;
#[cfg(test)]
mod tests;

use fearless_simd::{Level, dispatch};

pub use self::beliefs::Beliefs;
pub use self::cells::Grid;
use self::cells::{Cell, describe};
use self::history::{Past, Place};
use self::network::Network;
use crate::error::Error;
use crate::geometry::Rect;
use crate::mask::BitMask;
use crate::pool::Pool;

/// A place is solid from this density on.
const SOLID: f32 = 0.75;
/// A belief is sure from this on.
const SURE: f32 = 0.7;
/// The noise of a place is measured this many cells around it.
const SURROUNDINGS: usize = 3;

/// One stream's network. After [`new`](Self::new), it allocates nothing.
pub struct Learned {
    pub beliefs: Beliefs,
    /// Whether the network hears of the beliefs that are held, and so follows an object that
    /// fidgets where it stands. It would follow a ghost too, so the mask must be rid of those.
    pub trusts_what_rests: bool,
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
    /// The summed density that the last beliefs left unexplained.
    unexplained: f32,
}

impl Learned {
    pub fn new(level: Level, grid: Grid) -> Self {
        let (samples, places) = (vec![0; grid.columns], vec![Place::default(); grid.columns]);
        Self {
            beliefs: Beliefs::new(grid),
            trusts_what_rests: false,
            level,
            grid,
            sampled_columns: grid.sampled_columns(),
            rows: vec![Row { samples, places, unexplained: 0.0 }; grid.rows],
            past: Past::default(),
            network: Network::new(level, grid.columns, grid.rows),
        }
    }

    /// The share of the pixels in and around `area` that are usually set, and in no object.
    pub fn noise_around(&self, area: Rect) -> f32 {
        let [columns, rows] = self.grid.cells_around(area, SURROUNDINGS);
        let places = self.rows[rows.clone()].iter().flat_map(|row| &row.places[columns.clone()]);
        places.map(|place| place.noise).sum::<f32>() / (columns.len() * rows.len()) as f32
    }

    /// Updates the beliefs with the next frame.
    pub fn observe(&mut self, mask: &BitMask, pool: &mut Pool) -> Result<(), Error> {
        let Self { level, grid, past, trusts_what_rests, .. } = *self;
        let rows = self.rows.iter_mut().zip(self.network.inputs.rows_mut()).enumerate();
        pool.for_each(rows, |(y, (row, inputs))| {
            grid.sample(level, mask, &self.sampled_columns, y, &mut row.samples);
            let cells = row.places.iter().zip(&row.samples).zip(inputs.as_chunks_mut().0);
            dispatch!(level, _ => for ((place, &samples), inputs) in cells {
                *inputs = place.inputs(samples, past);
            });
        })?;
        self.network.run(pool)?;

        let rows = self.rows.iter_mut().zip(self.beliefs.rows_mut()).enumerate();
        pool.for_each(rows, |(y, (row, (upper, lower)))| {
            row.unexplained = 0.0;
            dispatch!(level, _ => for (x, beliefs) in self.network.beliefs(y).enumerate() {
                let last = [upper[2 * x], upper[2 * x + 1], lower[2 * x], lower[2 * x + 1]];
                let held = held(beliefs, last, row.samples[x]);
                [upper[2 * x], upper[2 * x + 1], lower[2 * x], lower[2 * x + 1]] = held;
                let heard = if trusts_what_rests { held } else { beliefs };
                row.unexplained += row.places[x].remember(row.samples[x], heard, past);
            });
        })?;
        let unexplained: f32 = self.rows.iter().map(|row| row.unexplained).sum();
        self.past.remember(unexplained / (grid.columns * grid.rows) as f32);
        Ok(())
    }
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
