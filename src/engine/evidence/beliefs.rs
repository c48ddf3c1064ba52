//! A network's beliefs as a smooth field over the frame's pixels.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use crate::geometry::{Rect, Span};
use crate::mask::{Pieces, fill_bits, stride_for};

const LANES: usize = 16;
/// A place is evidence where the belief is above this.
const LEAST_BELIEF: f32 = 0.5;

/// A belief for each place of a coarse grid, with straight slopes between their centres.
#[derive(Clone, Debug, Default)]
pub struct Beliefs {
    /// The frame's width in pixels.
    width: u32,
    columns: usize,
    rows: usize,
    /// Places per pixel, along x and y.
    scale: [f32; 2],
    /// Each line is padded to whole vectors, with at least one zero.
    stride: usize,
    values: Vec<f32>,
    /// For each cell, row by row: what noise reaches there, over what it does in a typical place.
    pub(super) noise: Vec<f32>,
    /// The places along a cell's side.
    cell: usize,
}

impl Beliefs {
    pub fn new(width: u32, [columns, rows]: [usize; 2], scale: [f32; 2], cell: usize) -> Self {
        let stride = (columns + 1).next_multiple_of(LANES);
        let values = vec![0.0; stride * rows];
        Self { width, columns, rows, scale, stride, values, noise: Vec::new(), cell }
    }

    pub fn lines_mut(&mut self) -> impl Iterator<Item = &mut [f32]> {
        self.values.chunks_exact_mut(self.stride).map(|line| &mut line[..self.columns])
    }

    #[inline(always)]
    pub fn line(&self, row: usize) -> &[f32] {
        &self.values[row * self.stride..][..self.stride]
    }

    /// The column and the row of the place that has this point of the frame, or of the nearest one.
    #[inline(always)]
    fn place(&self, [x, y]: [f32; 2]) -> [usize; 2] {
        let [column, row] = [x * self.scale[0], y * self.scale[1]];
        [(column as usize).min(self.columns - 1), (row as usize).min(self.rows - 1)]
    }

    /// The values under a span's pixels.
    #[inline(always)]
    fn under(&self, span: Span) -> Range<usize> {
        let place = |x: i32| self.place([x as f32 + 0.5, span.y as f32 + 0.5]);
        let ([first, row], [last, _]) = (place(span.start), place(span.end - 1));
        row * self.stride + first..row * self.stride + last + 1
    }

    #[inline(always)]
    pub fn at(&self, point: [f32; 2]) -> f32 {
        let [column, row] = self.place(point);
        self.line(row)[column]
    }

    /// About the mean belief in the pixels of one of `pieces`.
    pub fn in_piece(&self, pieces: &Pieces, piece: usize) -> f32 {
        let sum = |&run: &Span| {
            let places = &self.values[self.under(run)];
            places.iter().sum::<f32>() / places.len() as f32 * run.pixels() as f32
        };
        (pieces.runs(piece).flatten().map(sum).sum::<f32>() / pieces.all()[piece].mass as f32)
            .min(1.0)
    }

    /// Puts a span beyond doubt.
    pub fn make_certain(&mut self, span: Span) {
        let places = self.under(span);
        self.values[places].fill(1.0);
    }

    /// What noise reaches in `area`, as a share of what it does in a typical place.
    pub fn noise_at(&self, area: Rect) -> f32 {
        if self.noise.is_empty() {
            return 1.0;
        }
        let corners = [[area.left, area.top], [area.right, area.bottom]];
        let [first, last] = corners.map(|corner| self.place(corner.map(|at| at as f32)));
        let [columns, rows] =
            [0, 1].map(|axis| first[axis] / self.cell..last[axis] / self.cell + 1);
        let row =
            |row: usize| &self.noise[row * self.columns.div_ceil(self.cell)..][columns.clone()];
        rows.clone().flat_map(row).sum::<f32>() / (columns.len() * rows.len()) as f32
    }

    /// Sets `words`, which hold `rows` of the frame, to where the belief is high enough.
    #[inline(always)]
    pub fn threshold<S: Simd>(&self, simd: S, rows: Range<usize>, words: &mut [u64]) {
        words.fill(0);
        let last_row = self.rows - 1;
        for (y, words) in rows.zip(words.chunks_exact_mut(stride_for(self.width))) {
            let place = ((y as f32 + 0.5) * self.scale[1] - 0.5).clamp(0.0, last_row as f32);
            let (row, down) = (place as usize, place - place as i32 as f32);
            let lines = [row, (row + 1).min(last_row)].map(|row| self.line(row));
            self.threshold_row(simd, lines, down, words);
        }
    }

    /// The row of pixels lies the share `down` of the way from one line of places to the next.
    #[inline(always)]
    fn threshold_row<S: Simd>(
        &self,
        simd: S,
        [upper, lower]: [&[f32]; 2],
        down: f32,
        words: &mut [u64],
    ) {
        let (width, least, mut start) = (self.width as i32, LEAST_BELIEF, None);
        let crossing = |x: usize| {
            let [before, after] =
                [x.saturating_sub(1), x].map(|x| upper[x] + down * (lower[x] - upper[x]) - least);
            let pixel = (x as f32 + 0.5 - after / (after - before)) / self.scale[0] + 0.5;
            match x {
                0 => 0,
                _ if x == self.columns => width,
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
