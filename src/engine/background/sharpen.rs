//! Takes an outline from the model's size back to the frame's own.
//!
//! Each pixel along it goes to the side whose brightness it is nearer to. Where the two sides look
//! alike, the beliefs' smooth outline stands.

use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};

use super::picture::Picture;
use crate::mask::{Components, stride_for};

/// Brightness has half of the say where the two sides differ by this many levels.
const HALF_SAY: f32 = 16.0;
/// So many of the model's pixels are searched for an outline at once.
const STRETCH: usize = 14;

pub struct Sharpener<'a, Line> {
    pub frame: Components<'a>,
    pub size: [usize; 2],
    pub reduced: &'a Picture,
    pub factor: usize,
    /// The beliefs in a row of the model's pixels.
    pub beliefs: Line,
}

impl<'a, Line: Fn(usize) -> &'a [f32]> Sharpener<'a, Line> {
    /// Mends `words`, which hold `rows` of the frame and begin at a row of the model.
    #[inline(always)]
    pub fn sharpen<S: Simd>(&self, simd: S, rows: Range<usize>, words: &mut [u64]) {
        let (factor, &Picture { width, height, .. }) = (self.factor, self.reduced);
        for y in rows.start / factor..rows.end.div_ceil(factor) {
            let ys = [y.saturating_sub(1), y, (y + 1).min(height - 1)];
            let lines = ys.map(&self.beliefs);
            for start in (0..width).step_by(STRETCH) {
                let around = start.saturating_sub(1);
                let [above, level, below] = [
                    set(simd, &lines[0][around..]),
                    set(simd, &lines[1][around..]),
                    set(simd, &lines[2][around..]),
                ];
                let near = |bits: u32| (bits | bits << 1 | bits >> 1) >> (start - around);
                let mut mixed = near(above | level | below) & near(!(above & level & below));
                mixed &= (1 << STRETCH.min(width - start)) - 1;
                while mixed != 0 {
                    let x = start + mixed.trailing_zeros() as usize;
                    mixed &= mixed - 1;
                    let xs = [x.saturating_sub(1), x, (x + 1).min(width - 1)];
                    let beliefs = lines.map(|line| [line[xs[0]], line[xs[1]], line[xs[2]]]);
                    if let Some(sides) = self.sides(beliefs, xs, ys) {
                        self.redraw([x, y], beliefs, sides, &rows, words);
                    }
                }
            }
        }
    }

    /// The mean brightness outside and inside of the outline, if that runs through these 3×3 pixels.
    #[inline(always)]
    fn sides(&self, beliefs: [[f32; 3]; 3], xs: [usize; 3], ys: [usize; 3]) -> Option<[f32; 2]> {
        let inside = beliefs.as_flattened().iter().filter(|&&belief| belief > 0.5).count();
        if inside % 9 == 0 {
            return None;
        }
        let mut sums = [0.0; 2];
        for (beliefs, y) in beliefs.iter().zip(ys) {
            for (&belief, x) in beliefs.iter().zip(xs) {
                sums[usize::from(belief > 0.5)] += f32::from(self.reduced.luma(y)[x]);
            }
        }
        Some([sums[0] / (9 - inside) as f32, sums[1] / inside as f32])
    }

    /// Decides afresh on the frame's pixels within one of the model's.
    #[inline(always)]
    fn redraw(
        &self,
        [x, y]: [usize; 2],
        beliefs: [[f32; 3]; 3],
        [outside, inside]: [f32; 2],
        rows: &Range<usize>,
        words: &mut [u64],
    ) {
        let (factor, contrast) = (self.factor, inside - outside);
        let say = contrast * contrast / (contrast * contrast + HALF_SAY * HALF_SAY);
        let (step, per_level) = ((factor as f32).recip(), contrast / (contrast * contrast + 1e-3));
        let between = |[before, own, after]: [f32; 3], pixel: usize| {
            let offset = (pixel as f32 + 0.5) * step - 0.5;
            own + offset.abs() * (if offset < 0.0 { before } else { after } - own)
        };
        let columns = x * factor..self.size[0].min((x + 1) * factor);
        for row in y * factor..rows.end.min((y + 1) * factor) {
            let down =
                |k: usize| between([beliefs[0][k], beliefs[1][k], beliefs[2][k]], row - y * factor);
            let (across, mut bits) = ([down(0), down(1), down(2)], 0);
            self.frame.for_each_luma(
                columns.clone(),
                row,
                #[inline(always)]
                |bit, luma| {
                    let share = ((luma - outside) * per_level).clamp(0.0, 1.0);
                    bits |=
                        u64::from(between(across, bit) - 0.5 + say * (share - 0.5) > 0.0) << bit;
                },
            );
            let word =
                &mut words[(row - rows.start) * stride_for(self.size[0] as u32) + x * factor / 64];
            let first = x * factor % 64;
            *word = *word & !(u64::MAX >> (64 - factor) << first) | bits << first;
        }
    }
}

/// A bit for each of the first sixteen beliefs that is inside an outline.
#[inline(always)]
fn set<S: Simd>(simd: S, beliefs: &[f32]) -> u32 {
    match beliefs.first_chunk() {
        Some(beliefs) => f32x16::load_array_ref(simd, beliefs).simd_gt(0.5).to_bitmask() as u32,
        None => beliefs.iter().rev().fold(0, |bits, &belief| bits << 1 | u32::from(belief > 0.5)),
    }
}
