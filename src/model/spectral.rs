//! Solves (ρ0 − ρ1·Δ + ρ2·Δ²)·u = f on a periodic grid, by FFT.
//!
//! Two neighbouring reals are read as one complex number, which halves the transform for free.
//! Untangling that spectrum, dividing it by the symbol and tangling it again then comes to
//! `direct·Z(k) + mirrored·i·conj(Z(−k))` with real factors. An odd width goes unpaired.

use std::f64::consts::TAU;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, f32x4, f32x8, f64x2, prelude::*};
use rustfft::{Fft, FftDirection, FftPlanner, num_complex::Complex32};

use super::plane::LANES;

pub(super) struct Spectral {
    width: usize,
    height: usize,
    forward: Transform,
    inverse: Transform,
    scratch: Vec<Complex32>,
    /// The ρ0, ρ1 and ρ2 that the factors are for.
    penalties: [f32; 3],
    /// One factor for each real number of the spectrum, which is indexed `[kx, ky]`.
    direct: Vec<f32>,
    mirrored: Vec<f32>,
    /// Two complex grids for an odd width, and empty otherwise.
    unpaired: Vec<f32>,
}

/// Transforms rows, transposes, and transforms rows again.
struct Transform([Arc<dyn Fft<f32>>; 2]);

impl Transform {
    fn run(&self, level: Level, from: &mut [f32], to: &mut [f32], scratch: &mut [Complex32]) {
        let [first, second] = &self.0;
        first.process_with_scratch(as_complex(from), scratch);
        dispatch!(level, simd => transpose(simd, from, to, first.len(), second.len()));
        second.process_with_scratch(as_complex(to), scratch);
    }
}

impl Spectral {
    pub fn new(width: usize, height: usize) -> Self {
        let paired = width.is_multiple_of(2);
        let columns = if paired { width / 2 } else { width };
        let mut planner = FftPlanner::new();
        let mut plan = |lengths: [usize; 2], direction| {
            Transform(lengths.map(|length| planner.plan_fft(length, direction)))
        };
        let forward = plan([columns, height], FftDirection::Forward);
        let inverse = plan([height, columns], FftDirection::Inverse);
        let scratch = forward.0.iter().chain(&inverse.0).map(|fft| fft.get_inplace_scratch_len());
        Self {
            width,
            height,
            scratch: vec![Complex32::ZERO; scratch.max().unwrap_or(0)],
            forward,
            inverse,
            penalties: [f32::NAN; 3],
            direct: vec![0.0; 2 * columns * height],
            mirrored: vec![0.0; 2 * columns * height],
            unpaired: vec![0.0; if paired { 0 } else { 4 * columns * height }],
        }
    }

    /// Takes ρ0, ρ1 and ρ2.
    pub fn set_penalties(&mut self, penalties: [f32; 3]) {
        if penalties == self.penalties {
            return;
        }
        self.penalties = penalties;
        let [proximity, gradient, convexity] = penalties.map(f64::from);
        let complex_cells = self.direct.len() as f64 / 2.0;
        let gain = |minus_laplacian: f64| {
            let symbol = proximity + minus_laplacian * (gradient + minus_laplacian * convexity);
            1.0 / (symbol * complex_cells)
        };
        let angle = |k: usize, length: usize| TAU * k as f64 / length as f64;
        for ky in 0..self.height {
            let vertical = 4.0 - 2.0 * angle(ky, self.height).cos();
            for kx in 0..self.forward.0[0].len() {
                let (sin, cos) = angle(kx, self.width).sin_cos();
                let low = gain(vertical - 2.0 * cos);
                let high = if self.unpaired.is_empty() { gain(vertical + 2.0 * cos) } else { low };
                let (mean, spread) = ((low + high) / 2.0, (low - high) / 2.0);
                let at = 2 * (kx * self.height + ky);
                self.direct[at..at + 2].fill((mean - spread * sin) as f32);
                self.mirrored[at..at + 2].fill((spread * cos) as f32);
            }
        }
    }

    /// Overwrites `source`.
    pub fn solve(&mut self, level: Level, source: &mut [f32], solution: &mut [f32]) {
        if self.unpaired.is_empty() {
            return self.solve_complex(level, source, solution);
        }
        let mut unpaired = std::mem::take(&mut self.unpaired);
        let (from, to) = unpaired.split_at_mut(2 * source.len());
        as_complex(from).iter_mut().zip(source).for_each(|(wide, real)| *wide = (*real).into());
        self.solve_complex(level, from, to);
        solution.iter_mut().zip(as_complex(to)).for_each(|(real, wide)| *real = wide.re);
        self.unpaired = unpaired;
    }

    fn solve_complex(&mut self, level: Level, source: &mut [f32], solution: &mut [f32]) {
        self.forward.run(level, source, solution, &mut self.scratch);
        dispatch!(level, simd => self.divide(simd, solution, source));
        self.inverse.run(level, source, solution, &mut self.scratch);
    }

    /// The transforms of [`solve`](Self::solve) alone, for an even width.
    pub fn there_and_back(&mut self, level: Level, grid: &mut [f32], spectrum: &mut [f32]) {
        self.forward.run(level, grid, spectrum, &mut self.scratch);
        self.inverse.run(level, spectrum, grid, &mut self.scratch);
    }

    /// Reading a row's reals backwards both negates ky and turns Z into i·conj(Z).
    #[inline(always)]
    fn divide<S: Simd>(&self, simd: S, spectrum: &[f32], quotient: &mut [f32]) {
        let length = 2 * self.height;
        let factors = self.direct.chunks_exact(length).zip(self.mirrored.chunks_exact(length));
        let rows = spectrum.chunks_exact(length).zip(quotient.chunks_exact_mut(length));
        let mut opposite = 0;
        for ((row, out), (direct, mirrored)) in rows.zip(factors) {
            let mirror = &spectrum[opposite..][..length];
            opposite = if opposite == 0 { spectrum.len() } else { opposite } - length;
            let scalars = if length < 2 + LANES { length } else { 2 };
            for at in 0..scalars {
                let across = if at < 2 { 1 - at } else { length + 1 - at };
                out[at] = direct[at] * row[at] + mirrored[at] * mirror[across];
            }
            let mut next = scalars;
            while next < length {
                // The last block overlaps the one before it.
                let at = next.min(length - LANES);
                let across = load(simd, mirror, length + 2 - LANES - at).reverse();
                load(simd, direct, at)
                    .mul_add(load(simd, row, at), load(simd, mirrored, at) * across)
                    .store_slice(&mut out[at..at + LANES]);
                next += LANES;
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, values: &[f32], at: usize) -> f32x8<S> {
    f32x8::from_slice(simd, &values[at..at + LANES])
}

fn as_complex(reals: &mut [f32]) -> &mut [Complex32] {
    // SAFETY: `Complex32` is `repr(C)` with two `f32`s, so it has their alignment and no invalid
    // values, and the new slice covers no more than the old one, whose borrow it takes over.
    unsafe { std::slice::from_raw_parts_mut(reals.as_mut_ptr().cast(), reals.len() / 2) }
}

/// Transposes `height` rows of `width` complex numbers.
#[inline(always)]
fn transpose<S: Simd>(simd: S, from: &[f32], to: &mut [f32], width: usize, height: usize) {
    // Eight rows at a time fill whole cache lines of the result.
    const BAND: usize = 8;
    let (from, to) = (from.as_chunks::<2>().0, to.as_chunks_mut::<2>().0);
    let (even_width, banded_height) = (width / 2 * 2, height / BAND * BAND);
    for top in (0..banded_height).step_by(BAND) {
        let rows: [&[[f32; 4]]; BAND] = std::array::from_fn(|y| {
            &from[(top + y) * width..].as_flattened().as_chunks().0[..width / 2]
        });
        for (pair, out) in (0..width / 2).zip(to.chunks_exact_mut(2 * height)) {
            let (left, right) = out.split_at_mut(height);
            let left = left[top..top + BAND].as_flattened_mut();
            let right = right[top..top + BAND].as_flattened_mut();
            for y in (0..BAND).step_by(2) {
                let upper: f64x2<S> = f32x4::load_array_ref(simd, &rows[y][pair]).bitcast();
                let lower: f64x2<S> = f32x4::load_array_ref(simd, &rows[y + 1][pair]).bitcast();
                upper.zip_low(lower).bitcast::<f32x4<S>>().store_slice(&mut left[2 * y..][..4]);
                upper.zip_high(lower).bitcast::<f32x4<S>>().store_slice(&mut right[2 * y..][..4]);
            }
        }
    }
    if (even_width, banded_height) != (width, height) {
        for x in 0..width {
            for y in if x < even_width { banded_height } else { 0 }..height {
                to[x * height + y] = from[y * width + x];
            }
        }
    }
}
