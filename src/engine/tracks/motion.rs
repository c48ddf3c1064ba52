//! How an object moves and grows.

use crate::engine::clock::gain;
use crate::geometry::{Octagon, Rect};

/// The velocity is a mean over this many seconds,
const VELOCITY_MEMORY: f32 = 0.04;
/// and the growth over this many.
const GROWTH_MEMORY: f32 = 0.1;

#[derive(Clone, Copy, Debug, Default)]
pub struct Motion {
    /// In pixels a second.
    pub velocity: [f32; 2],
    /// The logarithm of the factor by which it grows in a second.
    growth: f32,
    /// Seconds since the last measurement.
    pub elapsed: f32,
}

impl Motion {
    /// Where a shape of the last measurement should be by now.
    pub fn carry(&self, shape: Octagon) -> Octagon {
        shape.carried((self.growth * self.elapsed).clamp(-0.5, 0.5).exp(), self.drift())
    }

    /// Learns from the object's having been in one box, and now in another. `trust` scales how much.
    pub fn measure(&mut self, from: Rect, to: Rect, trust: f32) {
        let (shift, elapsed) = (self.shift_between(from, to), std::mem::take(&mut self.elapsed));
        let rate = |side: fn(Rect) -> i32| (side(to).max(1) as f32 / side(from).max(1) as f32).ln();
        // A stride changes the width alone. What comes nearer grows both ways.
        let [wider, higher] = [rate(Rect::width), rate(Rect::height)];
        let growth = 0.0_f32.clamp(wider.min(higher), wider.max(higher)) / elapsed;
        self.growth += gain(elapsed, GROWTH_MEMORY) * (growth - self.growth);
        for (velocity, shift) in self.velocity.iter_mut().zip(shift) {
            *velocity += gain(elapsed, VELOCITY_MEMORY / trust) * (shift / elapsed - *velocity);
        }
    }

    /// One side of a shape jumps when a part is hidden or a blob touches it. So the shift is the
    /// expected one, held between those of the two sides.
    pub fn shift_between(&self, from: Rect, to: Rect) -> [f32; 2] {
        let hold = |drift: f32, a: i32, b: i32| drift.clamp(a.min(b) as f32, a.max(b) as f32);
        let [x, y] = self.drift();
        [
            hold(x, to.left - from.left, to.right - from.right),
            hold(y, to.top - from.top, to.bottom - from.bottom),
        ]
    }

    fn drift(&self) -> [f32; 2] {
        // Far outside any frame, yet far from overflowing a coordinate.
        self.velocity.map(|velocity| (velocity * self.elapsed).clamp(-1e6, 1e6))
    }
}
