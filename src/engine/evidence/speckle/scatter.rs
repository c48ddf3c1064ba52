//! Evidence for objects that are a scatter of points: the points with enough others around them.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use crate::geometry::Span;
use crate::mask::BitMask;

/// The window is as large as it takes to hold this many of an object's points.
const POINTS_PER_WINDOW: f32 = 20.0;
/// A point needs so many neighbours that noise alone has them less often than this.
const FALSE_ALARM: f32 = 0.003;
/// Points are grown by this many times their mean spacing, so that they join up.
const JOINING_REACH: f32 = 1.1;
const LARGEST_RADIUS: f32 = 24.0;

#[derive(Clone, Copy, Debug)]
pub struct DensityTest {
    radius: i32,
    neighbours: u32,
    /// How far to grow the points that pass.
    pub joining_radius: u32,
}

impl DensityTest {
    pub fn new(noise_rate: f32, density: f32) -> Self {
        let spacing = density.sqrt().recip();
        let radius = ((POINTS_PER_WINDOW.sqrt() * spacing - 1.0) / 2.0).round().min(LARGEST_RADIUS);
        let expected = noise_rate * ((2.0 * radius + 1.0).powi(2) - 1.0);
        let joining_radius = (JOINING_REACH * spacing).round().min(LARGEST_RADIUS) as u32;
        Self { radius: radius as i32, neighbours: rare_count(expected), joining_radius }
    }

    /// Writes the points of `rows` that pass to `out`.
    pub fn run(self, level: Level, mask: &BitMask, rows: Range<usize>, out: &mut [u64]) {
        dispatch!(level, _ => {
            for (y, out) in rows.zip(out.chunks_exact_mut(mask.stride())) {
                for (index, (out, &word)) in out.iter_mut().zip(mask.row(y)).enumerate() {
                    let mut untested = word;
                    *out = 0;
                    while untested != 0 {
                        let bit = untested.trailing_zeros();
                        untested &= untested - 1;
                        let passes = self.passes(mask, index as i32 * 64 + bit as i32, y as i32);
                        *out |= u64::from(passes) << bit;
                    }
                }
            }
        });
    }

    #[inline(always)]
    fn passes(self, mask: &BitMask, x: i32, y: i32) -> bool {
        let (start, end) =
            ((x - self.radius).max(0), (x + self.radius + 1).min(mask.width() as i32));
        let mut points = 0;
        for y in (y - self.radius).max(0)..(y + self.radius + 1).min(mask.height() as i32) {
            points += mask.count_in(Span { y, start, end });
            if points > self.neighbours {
                return true;
            }
        }
        false
    }
}

/// The least count that a Poisson variable of this mean reaches only rarely.
fn rare_count(mean: f32) -> u32 {
    let mut chance = (-mean).exp();
    let (mut count, mut at_least) = (0, 1.0);
    while at_least > FALSE_ALARM && count < 64 {
        at_least -= chance;
        count += 1;
        chance *= mean / count as f32;
    }
    count
}
