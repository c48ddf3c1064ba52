//! Solves (ρ0 − ρ1·Δ + ρ2·Δ²)·u = f on a periodic grid, by FFT.
//!
//! Two neighbouring reals are read as one complex number, which halves the transform for free.
//! Untangling that spectrum, dividing it by the symbol and tangling it again then comes to
//! `direct·Z(k) + mirrored·i·conj(Z(−k))` with real factors. An odd width goes unpaired.

use std::f64::consts::TAU;
use std::sync::Arc;

use fearless_simd::{Level, dispatch, f32x4, f32x8, f64x2, prelude::*, u8x32};
use rustfft::{Fft, FftDirection, FftPlanner, num_complex::Complex32};

use super::pass;
use super::plane::LANES;

pub(super) struct Spectral {
    width: usize,
    height: usize,
    forward: Transform,
    inverse: Transform,
    scratch: Vec<Complex32>,
    /// The ρ0, ρ1 and ρ2 that the factors are for.
    penalties: [f32; 3],
    /// `direct` and `mirrored` for each number of the spectrum, which is indexed `[kx, ky]`.
    factors: Vec<f32>,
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
            factors: vec![0.0; 2 * columns * height],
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
        let complex_cells = self.factors.len() as f64 / 2.0;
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
                self.factors[at] = (mean - spread * sin) as f32;
                self.factors[at + 1] = (spread * cos) as f32;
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
        pass!(level, self.height, self.divide(solution, source));
        self.inverse.run(level, source, solution, &mut self.scratch);
    }

    /// The transforms of [`solve`](Self::solve) alone, for an even width.
    pub fn there_and_back(&mut self, level: Level, grid: &mut [f32], spectrum: &mut [f32]) {
        self.forward.run(level, grid, spectrum, &mut self.scratch);
        self.inverse.run(level, spectrum, grid, &mut self.scratch);
    }

    /// Reading a row's reals backwards both negates ky and turns Z into i·conj(Z).
    #[inline(always)]
    fn divide<S: Simd>(&self, simd: S, height: usize, spectrum: &[f32], quotient: &mut [f32]) {
        let length = 2 * height;
        let evens = u8x32::from_fn(simd, |byte| byte as u8 & 0b1011);
        let rows = spectrum.chunks_exact(length).zip(quotient.chunks_exact_mut(length));
        let mut opposite = 0;
        for ((row, out), factors) in rows.zip(self.factors.chunks_exact(length)) {
            let mirror = &spectrum[opposite..][..length];
            opposite = if opposite == 0 { spectrum.len() } else { opposite } - length;
            let blocks = row.as_chunks().0.iter().zip(factors.as_chunks().0);
            let blocks = blocks.zip(mirror.as_rchunks().1.iter().rev());
            // −0 is 0, not the row's last number, so the reversed row lags by one number.
            let mut previous = f32x8::from_fn(simd, |lane| mirror[1 - lane % 2]);
            for (out, ((own, factors), across)) in out.as_chunks_mut().0.iter_mut().zip(blocks) {
                let across = f32x8::load_array_ref(simd, across).reverse();
                let factors = f32x8::load_array_ref(simd, factors);
                let direct = factors.swizzle_dyn_within_blocks(evens);
                let mirrored = factors.swizzle_dyn_within_blocks(evens + 4);
                let far = mirrored * previous.slide::<{ LANES - 2 }>(across);
                *out = direct.mul_add(f32x8::load_array_ref(simd, own), far).to_array();
                previous = across;
            }
            for at in length / LANES * LANES..length {
                let across = mirror[(length + 1 - at) % length];
                out[at] = factors[at & !1] * row[at] + factors[at | 1] * across;
            }
        }
    }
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
        let mut rows: [&[[f32; 4]]; BAND] = [&[]; BAND];
        for (y, row) in (top..).zip(&mut rows) {
            *row = &from[y * width..].as_flattened().as_chunks().0[..width / 2];
        }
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
