//! What a layer reads and writes.

use std::ops::Range;

/// Channels are worked out this many at a time.
pub const LANES: usize = 16;
/// Cells of a row are worked out this many at a time. More would not fit in AVX2's registers.
pub const BLOCK: usize = 4;

/// Channels for each cell, in rows that have a border of zeros all round.
#[derive(Clone, Debug, Default)]
pub struct Plane {
    pub columns: usize,
    pub rows: usize,
    pub channels: usize,
    values: Vec<Aligned>,
}

/// A vector that straddles two cache lines takes twice as long to load or store.
#[derive(Clone, Copy, Debug, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Aligned(pub [f32; LANES]);

impl Plane {
    pub fn new(columns: usize, rows: usize, channels: usize) -> Self {
        let channels = channels.next_multiple_of(LANES);
        let mut plane = Self { columns, rows, channels, values: Vec::new() };
        plane.values = vec![Aligned([0.0; LANES]); plane.stride() / LANES * (rows + 2)];
        plane
    }

    /// The right border is wide enough for a last block to read past the end.
    #[inline(always)]
    pub fn stride(&self) -> usize {
        (self.columns + 2 * BLOCK + 1) * self.channels
    }

    /// Everything from a cell on. The border's corner is at 0, 0.
    #[inline(always)]
    pub fn onwards(&self, x: usize, y: usize) -> &[f32] {
        &bytemuck::cast_slice(&self.values)[y * self.stride() + x * self.channels..]
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &[f32] {
        &self.onwards(1, y + 1)[..self.columns * self.channels]
    }

    pub fn rows_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [f32]> + DoubleEndedIterator {
        let (stride, cells) = (self.stride(), self.channels..(self.columns + 1) * self.channels);
        let values: &mut [f32] = bytemuck::cast_slice_mut(&mut self.values);
        let rows = values[stride..].chunks_exact_mut(stride).take(self.rows);
        rows.map(move |row| &mut row[cells.clone()])
    }

    /// Writes some cells of row `y` of this plane, plus a `coarse` one that is enlarged twice.
    #[inline(always)]
    pub fn add_enlarged(&self, coarse: &Self, columns: Range<usize>, y: usize, out: &mut [f32]) {
        for (x, out) in columns.zip(out.chunks_exact_mut(self.channels)) {
            let pairs = self.onwards(x + 1, y + 1).iter().zip(coarse.onwards(x / 2 + 1, y / 2 + 1));
            out.iter_mut().zip(pairs).for_each(|(out, (fine, coarse))| *out = fine + coarse);
        }
    }
}
