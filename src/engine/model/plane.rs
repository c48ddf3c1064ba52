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
    len: usize,
}

impl Plane {
    pub fn new(width: usize, height: usize) -> Self {
        let len = width * height;
        let values = vec![0.0; len + 2 * width + 2 * LINE];
        let address = values.as_ptr().addr() / size_of::<f32>();
        let start = (address + width).next_multiple_of(LINE) - address;
        Self { values, start, len }
    }

    pub fn cells(&self) -> &[f32] {
        &self.values[self.start..][..self.len]
    }

    pub fn cells_mut(&mut self) -> &mut [f32] {
        &mut self.values[self.start..][..self.len]
    }

    /// Refreshes the rows above and below, after the cells have changed.
    #[inline(always)]
    pub fn wrap(&mut self, width: usize) {
        let (start, end) = (self.start, self.start + self.len);
        self.values.copy_within(end - width..end, start - width);
        self.values.copy_within(start..start + width, end);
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
    pub fn stencil(&self, width: usize, count: usize) -> Stencil<'_> {
        let start = self.start;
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
}

/// Visits the `count` blocks of a grid in order.
#[inline(always)]
pub(super) fn sweep<S: Simd>(simd: S, width: usize, count: usize, mut visit: impl FnMut(Place<S>)) {
    let lanes = i32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
    if width.is_multiple_of(LANES) && width > LANES {
        // Rows are whole blocks, so the masks are constants, and most of them fold away.
        let (none, blocks) = (mask32x8::splat(simd, false), width / LANES);
        for row in 0..count / blocks {
            let (index, end) = (row * blocks, row * blocks + blocks - 1);
            visit(Place { simd, index, first: lanes.simd_eq(0), last: none });
            for index in index + 1..end {
                visit(Place { simd, index, first: none, last: none });
            }
            visit(Place { simd, index: end, first: none, last: lanes.simd_eq(LANES as i32 - 1) });
        }
        return;
    }
    let mut column = i32x8::from_fn(simd, |lane| (lane % width) as i32);
    let (step, width) = ((LANES % width) as i32, width as i32);
    for index in 0..count {
        visit(Place { simd, index, first: column.simd_eq(0), last: column.simd_eq(width - 1) });
        column += step;
        column -= column.simd_ge(width).to_vector() & width;
    }
}

/// One block, and which of its lanes are in the first and the last column.
#[derive(Clone, Copy)]
pub(super) struct Place<S: Simd> {
    simd: S,
    pub index: usize,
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
        let right = at.last.select(at.of(self.row_start), at.of(self.next));
        let left = at.first.select(at.of(self.row_end), at.of(self.previous));
        let around = (left + right) + (at.of(self.above) + at.of(self.below));
        at.of(self.centre).mul_add(-4.0, around)
    }
}
