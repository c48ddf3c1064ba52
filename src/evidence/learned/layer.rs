//! One convolution of the network, and the planes that it reads and writes.

use std::ops::Range;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

/// Channels are worked out this many at a time.
const LANES: usize = 16;
/// Cells of a row are worked out this many at a time. More would not fit in AVX2's registers.
const BLOCK: usize = 4;

/// Channels for each cell, in rows that have a border of zeros all round.
#[derive(Clone, Debug, Default)]
pub struct Plane {
    pub columns: usize,
    pub rows: usize,
    channels: usize,
    values: Vec<f32>,
}

impl Plane {
    pub fn new(columns: usize, rows: usize, channels: usize) -> Self {
        let mut plane = Self { columns, rows, channels, values: Vec::new() };
        plane.values = vec![0.0; plane.stride() * (rows + 2)];
        plane
    }

    /// The right border is wide enough for a last block to read past the end.
    fn stride(&self) -> usize {
        (self.columns + 2 * BLOCK + 1) * self.channels
    }

    pub fn row(&self, y: usize) -> &[f32] {
        &self.values[(y + 1) * self.stride() + self.channels..][..self.columns * self.channels]
    }

    pub fn rows_mut(&mut self) -> impl ExactSizeIterator<Item = &mut [f32]> + DoubleEndedIterator {
        let (stride, cells) = (self.stride(), self.channels..(self.columns + 1) * self.channels);
        let rows = self.values[stride..].chunks_exact_mut(stride).take(self.rows);
        rows.map(move |row| &mut row[cells.clone()])
    }

    /// Adds row `y` of this plane, enlarged twice, to a row of a finer one.
    pub fn add_enlarged(&self, y: usize, fine: &mut [f32]) {
        let coarse = self.row(y / 2).chunks_exact(self.channels);
        for (pair, coarse) in fine.chunks_mut(2 * self.channels).zip(coarse) {
            for cell in pair.chunks_exact_mut(self.channels) {
                cell.iter_mut().zip(coarse).for_each(|(value, added)| *value += added);
            }
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub inputs: usize,
    pub outputs: usize,
    /// The kernel's side: 1 or 3.
    pub side: usize,
    pub stride: usize,
}

#[derive(Debug)]
pub struct Layer {
    pub shape: Shape,
    /// For each 16 outputs: the biases, and then the kernel by row, column and input.
    weights: Vec<[f32; LANES]>,
    /// Results are raised to this: 0 for a rectified layer.
    floor: f32,
}

impl Layer {
    /// Takes the kernel, indexed [row, column, input, output], and then the biases from `values`.
    /// Layers of fewer than 16 outputs give logits, and are not rectified.
    pub fn read(shape: Shape, values: &mut impl Iterator<Item = f32>) -> Self {
        let taps = shape.side * shape.side * shape.inputs;
        let mut weights = vec![[0.0; LANES]; shape.outputs.div_ceil(LANES) * (taps + 1)];
        for tap in (1..=taps).chain([0]) {
            for (output, value) in (0..shape.outputs).zip(&mut *values) {
                weights[output / LANES * (taps + 1) + tap][output % LANES] = value;
            }
        }
        Self { shape, weights, floor: if shape.outputs < LANES { f32::MIN } else { 0.0 } }
    }

    /// A plane for the results on `input`.
    pub fn plane_after(&self, input: &Plane) -> Plane {
        let [columns, rows] =
            [input.columns, input.rows].map(|side| side.div_ceil(self.shape.stride));
        Plane::new(columns, rows, self.shape.outputs.next_multiple_of(LANES))
    }

    /// Writes row `y` of the results. It may skip the columns that are not `wanted`.
    pub fn run(
        &self,
        level: Level,
        input: &Plane,
        y: usize,
        wanted: impl Fn(Range<usize>) -> bool,
        out: &mut [f32],
    ) {
        let groups = self.shape.outputs.div_ceil(LANES);
        let blocks = out.as_chunks_mut::<LANES>().0.chunks_mut(BLOCK * groups);
        dispatch!(level, simd => for (x, out) in (0..).step_by(BLOCK).zip(blocks) {
            if !wanted(x..x + out.len() / groups) {
                continue;
            }
            for (group, weights) in self.weights.chunks_exact(self.weights.len() / groups).enumerate() {
                let sums = self.convolve(simd, input, [x, y], weights);
                for (cell, sum) in sums.into_iter().enumerate() {
                    if let Some(out) = out.get_mut(cell * groups + group) {
                        *out = sum.max(self.floor).to_array();
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn convolve<S: Simd>(
        &self,
        simd: S,
        input: &Plane,
        [x, y]: [usize; 2],
        weights: &[[f32; LANES]],
    ) -> [f32x16<S>; BLOCK] {
        let Shape { inputs, side, stride, .. } = self.shape;
        // A kernel's row meets its inputs as one unbroken stretch.
        let (taps, corner) = (side * inputs, 1 - side / 2);
        let mut sums = [f32x16::load_array_ref(simd, &weights[0]); BLOCK];
        for row in 0..side {
            let start =
                (y * stride + corner + row) * input.stride() + (x * stride + corner) * inputs;
            let stretch = |cell: usize| &input.values[start + cell * stride * inputs..][..taps];
            let cells = [stretch(0), stretch(1), stretch(2), stretch(3)];
            let weights = &weights[1 + row * taps..][..taps];
            for tap in 0..taps {
                let weight = f32x16::load_array_ref(simd, &weights[tap]);
                for cell in 0..BLOCK {
                    sums[cell] = weight.mul_add(cells[cell][tap], sums[cell]);
                }
            }
        }
        sums
    }
}
