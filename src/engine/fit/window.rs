//! Maps a rectangle of the frame to the model's small grid.
//!
//! Convexity survives affine maps, so an object of any size and aspect costs the same.

use crate::geometry::{Rect, Span};

/// Cells along each side of the grid.
pub const SIDE: usize = 32;
/// Cells that a new window gives the object. The rest is margin, as the grid is periodic.
const OBJECT_CELLS: f32 = 22.0;
/// A window is renewed when the object comes closer to its edge than this many cells.
const LEAST_MARGIN: f32 = 3.0;
/// A window is renewed when the object spans fewer cells than this.
const FEWEST_CELLS: f32 = 18.0;

/// One value per cell, row by row.
pub type Grid = [f32; SIDE * SIDE];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    origin: [f32; 2],
    /// A cell's width and height in pixels.
    pub cell: [f32; 2],
}

impl Window {
    pub fn around(object: Rect) -> Self {
        let cell =
            [object.width(), object.height()].map(|side| (side as f32 / OBJECT_CELLS).max(1.0));
        let origin = [0, 1].map(|axis| object.centre()[axis] - cell[axis] * SIDE as f32 / 2.0);
        Self { origin, cell }
    }

    pub fn moved(self, shift: [f32; 2]) -> Self {
        Self { origin: [0, 1].map(|axis| self.origin[axis] + shift[axis]), ..self }
    }

    pub fn suits(&self, object: Rect) -> bool {
        let low = self.to_cells([object.left as f32, object.top as f32]);
        let high = self.to_cells([object.right as f32, object.bottom as f32]);
        (0..2).all(|axis| {
            let is_resolved = high[axis] - low[axis] >= FEWEST_CELLS || self.cell[axis] == 1.0;
            low[axis] >= LEAST_MARGIN && high[axis] <= SIDE as f32 - LEAST_MARGIN && is_resolved
        })
    }

    pub fn bounds(&self) -> Rect {
        let ([left, top], [right, bottom]) = (self.origin, self.to_pixels([SIDE as f32; 2]));
        Rect::new(left as i32, top as i32, right as i32, bottom as i32)
    }

    /// The side of a square as large as a cell.
    pub fn cell_size(&self) -> f32 {
        (self.cell[0] * self.cell[1]).sqrt()
    }

    #[inline(always)]
    pub fn to_cells(self, point: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|axis| (point[axis] - self.origin[axis]) / self.cell[axis])
    }

    #[inline(always)]
    pub fn to_pixels(self, point: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|axis| point[axis] * self.cell[axis] + self.origin[axis])
    }

    /// The grid's value at the centre of a pixel.
    #[inline(always)]
    pub fn sample(&self, grid: &Grid, x: i32, y: i32) -> f32 {
        let [(column, right), (row, down)] =
            self.to_cells([x as f32 + 0.5, y as f32 + 0.5]).map(between);
        let along =
            |row: usize| mix(grid[row * SIDE + column], grid[row * SIDE + column + 1], right);
        mix(along(row), along(row + 1), down)
    }

    /// Rewrites a grid of `old` as one of this window.
    #[inline(always)]
    pub fn resample(&self, old: &Self, grid: &mut Grid) {
        let place =
            |index: usize| old.to_cells(self.to_pixels([index as f32 + 0.5; 2])).map(between);
        let places: [_; SIDE] = std::array::from_fn(place);
        let source = *grid;
        for (out, [_, (row, down)]) in grid.chunks_exact_mut(SIDE).zip(places) {
            let (upper, lower) = source[row * SIDE..][..2 * SIDE].split_at(SIDE);
            let line: [f32; SIDE] = std::array::from_fn(|x| mix(upper[x], lower[x], down));
            for (out, [(column, right), _]) in out.iter_mut().zip(places) {
                *out = mix(line[column], line[column + 1], right);
            }
        }
    }

    /// Sets `grid` to `gain` times the share of each cell that `runs` cover, up to 1.
    /// The outermost cells stay empty.
    #[inline(always)]
    pub fn cover<'a>(&self, runs: impl Iterator<Item = &'a [Span]>, gain: f32, grid: &mut Grid) {
        // Each run adds a step up and a step down. Columns come first, so that the running sums
        // of all rows advance together.
        let mut steps = [[0.0_f32; SIDE]; SIDE + 1];
        let [per_column, per_row] = self.cell.map(f32::recip);
        let height = gain * per_row;
        for runs in runs {
            for run in runs {
                let row = ((run.y as f32 + 0.5 - self.origin[1]) * per_row) as i32;
                if !(1..SIDE as i32 - 1).contains(&row) {
                    continue;
                }
                for (x, height) in [(run.start, height), (run.end, -height)] {
                    let at =
                        ((x as f32 - self.origin[0]) * per_column).clamp(1.0, SIDE as f32 - 1.0);
                    let column = at as i32;
                    let past = (at - column as f32) * height;
                    steps[column as usize][row as usize] += height - past;
                    steps[column as usize + 1][row as usize] += past;
                }
            }
        }
        let mut sums = [0.0; SIDE];
        for (column, steps) in steps[..SIDE].iter().enumerate() {
            sums = std::array::from_fn(|row| sums[row] + steps[row]);
            (0..SIDE).for_each(|row| grid[row * SIDE + column] = sums[row]);
        }
        grid.iter_mut().for_each(|share| *share = if *share < 1e-4 { 0.0 } else { share.min(1.0) });
    }
}

/// The cell whose centre comes before a position, and how far on the position is to the next.
#[inline(always)]
fn between(position: f32) -> (usize, f32) {
    let position = (position - 0.5).clamp(0.0, SIDE as f32 - 1.001);
    let cell = position as i32;
    (cell as usize, position - cell as f32)
}

#[inline(always)]
fn mix(from: f32, to: f32, share: f32) -> f32 {
    from + share * (to - from)
}
