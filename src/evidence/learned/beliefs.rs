//! The network's beliefs as a smooth field over the frame's pixels.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::cells::Grid;
use crate::geometry::Span;
use crate::mask::{fill_bits, stride_for};

const LANES: usize = 16;

/// A belief for each quarter of a cell, with straight slopes between their centres.
#[derive(Debug, Default)]
pub struct Beliefs {
    grid: Grid,
    /// Quarters per pixel, along x and y.
    scale: [f32; 2],
    /// Each line is padded to whole vectors, with at least one zero.
    stride: usize,
    values: Vec<f32>,
}

impl Beliefs {
    pub fn new(grid: Grid) -> Self {
        let scale = [(grid.columns, grid.width), (grid.rows, grid.height)];
        let scale = scale.map(|(cells, pixels)| 2.0 * cells as f32 / pixels as f32);
        let stride = (2 * grid.columns + 1).next_multiple_of(LANES);
        Self { grid, scale, stride, values: vec![0.0; stride * 2 * grid.rows] }
    }

    /// For each row of cells, its upper and its lower quarters.
    pub fn rows_mut(
        &mut self,
    ) -> impl ExactSizeIterator<Item = (&mut [f32], &mut [f32])> + DoubleEndedIterator {
        let (columns, stride) = (2 * self.grid.columns, self.stride);
        self.values.chunks_exact_mut(2 * stride).map(move |lines| {
            let (upper, lower) = lines.split_at_mut(stride);
            (&mut upper[..columns], &mut lower[..columns])
        })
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
        &self.values[row * self.stride..][..self.stride]
    }

    /// Sets `words`, which hold `rows` of the frame, to where the belief is above `least`.
    #[inline(always)]
    pub fn threshold<S: Simd>(&self, simd: S, least: f32, rows: Range<usize>, words: &mut [u64]) {
        words.fill(0);
        let last_row = 2 * self.grid.rows - 1;
        for (y, words) in rows.zip(words.chunks_exact_mut(stride_for(self.grid.width))) {
            let place = ((y as f32 + 0.5) * self.scale[1] - 0.5).clamp(0.0, last_row as f32);
            let (row, down) = (place as usize, place - place as i32 as f32);
            let lines = [row, (row + 1).min(last_row)].map(|row| self.line(row));
            self.threshold_row(simd, least, lines, down, words);
        }
    }

    /// The row of pixels lies the share `down` of the way from one line of quarters to the next.
    #[inline(always)]
    fn threshold_row<S: Simd>(
        &self,
        simd: S,
        least: f32,
        [upper, lower]: [&[f32]; 2],
        down: f32,
        words: &mut [u64],
    ) {
        let (width, mut start) = (self.grid.width as i32, None);
        let crossing = |x: usize| {
            let [before, after] =
                [x.saturating_sub(1), x].map(|x| upper[x] + down * (lower[x] - upper[x]) - least);
            let pixel = (x as f32 + 0.5 - after / (after - before)) / self.scale[0] + 0.5;
            match x {
                0 => 0,
                _ if x == 2 * self.grid.columns => width,
                _ => (pixel as i32).min(width),
            }
        };
        for (block, (upper, lower)) in
            upper.as_chunks().0.iter().zip(lower.as_chunks().0).enumerate()
        {
            let (upper, lower) =
                (f32x16::load_array_ref(simd, upper), f32x16::load_array_ref(simd, lower));
            let above = (upper + (lower - upper) * down).simd_gt(least).to_bitmask() as u16;
            let mut changes = above ^ (above << 1 | u16::from(start.is_some()));
            while changes != 0 {
                let x = crossing(LANES * block + changes.trailing_zeros() as usize);
                changes &= changes - 1;
                match start.take() {
                    Some(start) => fill_bits(words, start..x),
                    None => start = Some(x),
                }
            }
        }
    }
}
