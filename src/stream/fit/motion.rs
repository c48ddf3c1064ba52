//! Measures how far an object moved, by sliding some of its runs over the new evidence.
//!
//! A centroid would jump with every blob that touches the object and every bar that hides it.

use crate::geometry::Span;
use crate::mask::BitMask;

const PROBES: usize = 48;

/// An even sample of an object's runs.
#[derive(Debug, Default)]
pub struct Probes(Vec<Span>);

impl Probes {
    pub fn retake(&mut self, runs: &[Span]) {
        self.0.clear();
        self.0.extend(runs.iter().step_by(runs.len() / PROBES + 1));
    }

    /// The shift that fits best, climbing from the best of `guesses`. Earlier guesses win ties.
    #[inline(always)]
    pub fn align(&self, evidence: &BitMask, guesses: [[i32; 2]; 3], size: f32) -> [i32; 2] {
        let mut best = (self.overlap(evidence, guesses[0]), guesses[0]);
        for guess in &guesses[1..] {
            self.try_shift(evidence, *guess, &mut best);
        }
        let mut step = (size / 16.0) as i32 + 1;
        for _ in 0..12 {
            let [x, y] = best.1;
            for shift in [[x + step, y], [x - step, y], [x, y + step], [x, y - step]] {
                self.try_shift(evidence, shift, &mut best);
            }
            if best.1 == [x, y] {
                step /= 2;
            }
            if step <= (size / 128.0) as i32 {
                break;
            }
        }
        best.1
    }

    #[inline(always)]
    fn try_shift(&self, evidence: &BitMask, shift: [i32; 2], best: &mut (u32, [i32; 2])) {
        let overlap = self.overlap(evidence, shift);
        if overlap > best.0 {
            *best = (overlap, shift);
        }
    }

    #[inline(always)]
    fn overlap(&self, evidence: &BitMask, [dx, dy]: [i32; 2]) -> u32 {
        let (frame, mut total) = (evidence.bounds(), 0);
        for probe in &self.0 {
            let (y, start, end) =
                (probe.y + dy, (probe.start + dx).max(0), (probe.end + dx).min(frame.right));
            if start < end && (0..frame.bottom).contains(&y) {
                total += evidence.count_in(Span { y, start, end });
            }
        }
        total
    }
}
