//! Periodic grids laid out flat, so that a stencil is one vector loop for any width.

use fearless_simd::{f32x8, i32x8, mask32x8, prelude::*};

pub(super) const LANES: usize = 8;
pub(super) type Block = [f32; LANES];

/// Values to a cache line.
const LINE: usize = 16;

/// A grid's cells in reading order, with room for a copy of the last row before them and of the
/// first row after them.
pub(super) struct Plane {
    values: Vec<f32>,
    start: usize,
    width: usize,
    len: usize,
}

impl Plane {
    pub fn new(width: usize, height: usize) -> Self {
        let len = width * height;
        let values = vec![0.0; len + 2 * width + 2 * LINE];
        let address = values.as_ptr().addr() / size_of::<f32>();
        let start = (address + width).next_multiple_of(LINE) - address;
        Self { values, start, width, len }
    }

    pub fn cells(&self) -> &[f32] {
        &self.values[self.start..][..self.len]
    }

    pub fn cells_mut(&mut self) -> &mut [f32] {
        &mut self.values[self.start..][..self.len]
    }

    /// Refreshes the rows above and below, after the cells have changed.
    pub fn wrap(&mut self) {
        let (start, end) = (self.start, self.start + self.len);
        self.values.copy_within(end - self.width..end, start - self.width);
        self.values.copy_within(start..start + self.width, end);
    }

    /// Zeroes the part of the last block that lies past the cells.
    pub fn clear_overhang(&mut self) {
        self.values[self.start..][self.len..self.len.next_multiple_of(LANES)].fill(0.0);
    }

    pub fn block_count(&self) -> usize {
        self.len.div_ceil(LANES)
    }

    // Callers pass `count` so that the compiler sees equal lengths, and drops its bounds checks.
    #[inline(always)]
    pub fn blocks(&self, count: usize) -> &[Block] {
        self.blocks_from(self.start, count)
    }

    #[inline(always)]
    pub fn blocks_mut(&mut self, count: usize) -> &mut [Block] {
        &mut self.values[self.start..].as_chunks_mut().0[..count]
    }

    #[inline(always)]
    fn blocks_from(&self, start: usize, count: usize) -> &[Block] {
        &self.values[start..].as_chunks().0[..count]
    }

    /// Valid after [`wrap`](Self::wrap).
    #[inline(always)]
    pub fn stencil(&self, count: usize) -> Stencil<'_> {
        let Self { start, width, .. } = *self;
        Stencil {
            centre: self.blocks(count),
            above: self.blocks_from(start - width, count),
            below: self.blocks_from(start + width, count),
            previous: self.blocks_from(start - 1, count),
            next: self.blocks_from(start + 1, count),
            row_end: self.blocks_from(start + width - 1, count),
            row_start: self.blocks_from(start + 1 - width, count),
        }
    }

    #[inline(always)]
    pub fn cursor<S: Simd>(&self, simd: S) -> Cursor<S> {
        Cursor {
            simd,
            column: i32x8::from_fn(simd, |lane| (lane % self.width) as i32),
            step: i32x8::splat(simd, (LANES % self.width) as i32),
            last: i32x8::splat(simd, self.width as i32 - 1),
            width: i32x8::splat(simd, self.width as i32),
        }
    }
}

/// Follows the column of each lane from block to block.
pub(super) struct Cursor<S: Simd> {
    simd: S,
    column: i32x8<S>,
    step: i32x8<S>,
    last: i32x8<S>,
    width: i32x8<S>,
}

impl<S: Simd> Cursor<S> {
    /// Must be called for each block in turn.
    #[inline(always)]
    pub fn visit(&mut self, index: usize) -> Place<S> {
        let (first, last) = (self.column.simd_eq(0), self.column.simd_eq(self.last));
        let ahead = self.column + self.step;
        self.column = ahead - (ahead.simd_gt(self.last).to_vector() & self.width);
        Place { simd: self.simd, index, first, last }
    }
}

/// One block, and which of its lanes are in the first and the last column.
#[derive(Clone, Copy)]
pub(super) struct Place<S: Simd> {
    simd: S,
    index: usize,
    first: mask32x8<S>,
    last: mask32x8<S>,
}

impl<S: Simd> Place<S> {
    #[inline(always)]
    pub fn of(self, blocks: &[Block]) -> f32x8<S> {
        f32x8::load_array_ref(self.simd, &blocks[self.index])
    }
}

/// A plane, and the same plane moved by one cell each way.
pub(super) struct Stencil<'a> {
    pub centre: &'a [Block],
    above: &'a [Block],
    below: &'a [Block],
    previous: &'a [Block],
    next: &'a [Block],
    row_end: &'a [Block],
    row_start: &'a [Block],
}

impl Stencil<'_> {
    #[inline(always)]
    pub fn forward_x<S: Simd>(&self, at: Place<S>) -> f32x8<S> {
        at.last.select(at.of(self.row_start), at.of(self.next)) - at.of(self.centre)
    }

    #[inline(always)]
    pub fn forward_y<S: Simd>(&self, at: Place<S>) -> f32x8<S> {
        at.of(self.below) - at.of(self.centre)
    }

    #[inline(always)]
    pub fn backward_x<S: Simd>(&self, at: Place<S>) -> f32x8<S> {
        at.of(self.centre) - at.first.select(at.of(self.row_end), at.of(self.previous))
    }

    #[inline(always)]
    pub fn backward_y<S: Simd>(&self, at: Place<S>) -> f32x8<S> {
        at.of(self.centre) - at.of(self.above)
    }

    #[inline(always)]
    pub fn laplacian<S: Simd>(&self, at: Place<S>) -> f32x8<S> {
        (self.forward_x(at) - self.backward_x(at)) + (self.forward_y(at) - self.backward_y(at))
    }
}
