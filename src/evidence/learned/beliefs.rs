//! The network's beliefs as a smooth field over the frame's pixels.

use std::ops::Range;

use super::cells::Grid;
use crate::geometry::Span;
use crate::mask::{fill_bits, stride_for};

/// A belief for each quarter of a cell, with straight slopes between their centres.
#[derive(Debug, Default)]
pub struct Beliefs {
    grid: Grid,
    /// Quarters per pixel, along x and y.
    scale: [f32; 2],
    values: Vec<f32>,
}

impl Beliefs {
    pub fn new(grid: Grid) -> Self {
        let scale = [(grid.columns, grid.width), (grid.rows, grid.height)];
        let scale = scale.map(|(cells, pixels)| 2.0 * cells as f32 / pixels as f32);
        Self { grid, scale, values: vec![0.0; 4 * grid.columns * grid.rows] }
    }

    /// For each row of cells, its upper and its lower quarters.
    pub fn rows_mut(
        &mut self,
    ) -> impl ExactSizeIterator<Item = (&mut [f32], &mut [f32])> + DoubleEndedIterator {
        let columns = 2 * self.grid.columns;
        self.values.chunks_exact_mut(2 * columns).map(move |rows| rows.split_at_mut(columns))
    }

    /// The belief of the quarter that has this point of the frame, or of the nearest one.
    #[inline(always)]
    pub fn at(&self, [x, y]: [f32; 2]) -> f32 {
        let column = ((x * self.scale[0]) as usize).min(2 * self.grid.columns - 1);
        self.line(((y * self.scale[1]) as usize).min(2 * self.grid.rows - 1))[column]
    }

    /// About the sum of the beliefs in a span's pixels.
    #[inline(always)]
    pub fn sum(&self, span: Span) -> f32 {
        let row = (((span.y as f32 + 0.5) * self.scale[1]) as usize).min(2 * self.grid.rows - 1);
        let column =
            |x: i32| (((x as f32 + 0.5) * self.scale[0]) as usize).min(2 * self.grid.columns - 1);
        let quarters = &self.line(row)[column(span.start)..=column(span.end - 1)];
        quarters.iter().sum::<f32>() / quarters.len() as f32 * span.pixels() as f32
    }

    #[inline(always)]
    fn line(&self, row: usize) -> &[f32] {
        &self.values[row * 2 * self.grid.columns..][..2 * self.grid.columns]
    }

    /// Sets `words`, which hold `rows` of the frame, to where the belief is above `least`.
    #[inline(always)]
    pub fn threshold(&self, least: f32, rows: Range<usize>, words: &mut [u64]) {
        words.fill(0);
        let (last_row, per_column) = (2 * self.grid.rows - 1, self.scale[0].recip());
        let pixel =
            |place: f32| (((place + 0.5) * per_column + 0.5) as i32).min(self.grid.width as i32);
        for (y, words) in rows.zip(words.chunks_exact_mut(stride_for(self.grid.width))) {
            let place = ((y as f32 + 0.5) * self.scale[1] - 0.5).clamp(0.0, last_row as f32);
            let (row, down) = (place as usize, place - place as usize as f32);
            let (upper, lower) = (self.line(row), self.line((row + 1).min(last_row)));
            let excess = |upper: f32, lower: f32| upper + down * (lower - upper) - least;
            let crossing = |x: usize| {
                let [before, after] = [x.saturating_sub(1), x].map(|x| excess(upper[x], lower[x]));
                if x == 0 { 0 } else { pixel(x as f32 - after / (after - before)) }
            };
            let mut start = None;
            for (block, (uppers, lowers)) in upper.chunks(32).zip(lower.chunks(32)).enumerate() {
                let pairs = uppers.iter().zip(lowers).enumerate();
                let above = pairs
                    .fold(0_u32, |bits, (x, (&a, &b))| bits | u32::from(excess(a, b) > 0.0) << x);
                let mut changes = (above ^ (above << 1 | u32::from(start.is_some())))
                    & u32::MAX >> (32 - uppers.len());
                while changes != 0 {
                    let x = crossing(32 * block + changes.trailing_zeros() as usize);
                    changes &= changes - 1;
                    match start.take() {
                        Some(start) => fill_bits(words, start..x),
                        None => start = Some(x),
                    }
                }
            }
            if let Some(start) = start {
                fill_bits(words, start..self.grid.width as i32);
            }
        }
    }
}
