//! One convolution.

use fearless_simd::{f32x16, prelude::*};

use super::plane::{Aligned, BLOCK, LANES};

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
    weights: Vec<Aligned>,
    /// Results are raised to this: 0 for a rectified layer.
    floor: f32,
}

impl Layer {
    /// Takes the kernel, indexed [row, column, input, output], and then the biases from `values`.
    /// Layers of fewer than 16 outputs give logits, and are not rectified.
    pub fn read(shape: Shape, values: &mut impl Iterator<Item = f32>) -> Self {
        let taps = shape.side * shape.side * shape.inputs;
        let mut weights = vec![Aligned([0.0; LANES]); shape.outputs.div_ceil(LANES) * (taps + 1)];
        for tap in (1..=taps).chain([0]) {
            for (output, value) in (0..shape.outputs).zip(&mut *values) {
                weights[output / LANES * (taps + 1) + tap].0[output % LANES] = value;
            }
        }
        Self { shape, weights, floor: if shape.outputs < LANES { f32::MIN } else { 0.0 } }
    }

    /// Writes up to [`BLOCK`] cells. `input` begins under the corner of the first one's kernel, and
    /// has rows that are `stride` apart.
    #[inline(always)]
    pub fn run<S: Simd>(&self, simd: S, input: &[f32], stride: usize, out: &mut [f32]) {
        let (groups, out) = (self.shape.outputs.div_ceil(LANES), out.as_chunks_mut::<LANES>().0);
        let length = self.shape.side * self.shape.side * self.shape.inputs + 1;
        for group in 0..groups {
            let sums = self.convolve(simd, input, stride, &self.weights[group * length..]);
            for (cell, sum) in sums.into_iter().enumerate() {
                if let Some(out) = out.get_mut(cell * groups + group) {
                    *out = sum.max(self.floor).to_array();
                }
            }
        }
    }

    #[inline(always)]
    fn convolve<S: Simd>(
        &self,
        simd: S,
        input: &[f32],
        stride: usize,
        weights: &[Aligned],
    ) -> [f32x16<S>; BLOCK] {
        let Shape { inputs, side, stride: step, .. } = self.shape;
        // A kernel's row meets its inputs as one unbroken stretch.
        let fours = side * inputs / 4;
        // A processor needs eight sums under way. Where one register holds all lanes, even and odd
        // taps are therefore added up apart.
        let odd = usize::from(S::f32s::LEN == LANES);
        let mut sums = [
            [f32x16::load_array_ref(simd, &weights[0].0); BLOCK],
            [f32x16::splat(simd, 0.0); BLOCK],
        ];
        for row in 0..side {
            let stretch = |cell: usize| {
                &input[row * stride + cell * step * inputs..].as_chunks::<4>().0[..fours]
            };
            let cells = [stretch(0), stretch(1), stretch(2), stretch(3)];
            let weights = &weights[1 + row * 4 * fours..].as_chunks::<4>().0[..fours];
            for four in 0..fours {
                for tap in 0..4 {
                    let weight = f32x16::load_array_ref(simd, &weights[four][tap].0);
                    for (sum, cell) in sums[tap & odd].iter_mut().zip(cells) {
                        *sum = weight.mul_add(cell[four][tap], *sum);
                    }
                }
            }
        }
        let [mut even, odd] = sums;
        for (even, odd) in even.iter_mut().zip(odd) {
            *even += odd;
        }
        even
    }
}
