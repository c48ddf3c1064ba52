//! How an object moves and grows.

use crate::geometry::{Octagon, Rect};

/// The share of the way that the velocity moves towards each measurement.
const VELOCITY_GAIN: f32 = 0.5;
/// The share of the way that the growth moves towards each measurement.
const GROWTH_GAIN: f32 = 0.3;
/// The logarithm of the most that a forecast grows or shrinks.
const MOST_GROWTH: f32 = 0.5;

#[derive(Debug, Default)]
pub struct Motion {
    /// In pixels per frame.
    velocity: [f32; 2],
    /// The logarithm of the factor by which it grows in a frame.
    growth: f32,
    /// Frames since the last measurement, counting dropped ones.
    elapsed: f32,
}

impl Motion {
    pub fn advance(&mut self, intervals: u32) {
        self.elapsed += intervals as f32;
    }

    /// Where a shape of the last measurement should be by now.
    pub fn carry(&self, shape: Octagon) -> Octagon {
        let growth = (self.growth * self.elapsed).clamp(-MOST_GROWTH, MOST_GROWTH);
        shape.carried(growth.exp(), self.drift())
    }

    /// Learns from the object's having been seen in one box, and now in another.
    pub fn measure(&mut self, from: Rect, to: Rect, is_first: bool) {
        let rate = |side: fn(Rect) -> i32| {
            (side(to).max(1) as f32 / side(from).max(1) as f32).ln() / self.elapsed.max(1.0)
        };
        // A stride changes the width alone. What comes nearer grows both ways.
        let [wider, higher] = [rate(Rect::width), rate(Rect::height)];
        let growth = 0.0_f32.clamp(wider.min(higher), wider.max(higher));
        self.growth += GROWTH_GAIN * (growth - self.growth);
        self.steer(from, to, if is_first { 1.0 } else { VELOCITY_GAIN });
    }

    /// Moves the velocity by the share `gain` of the way to that from one box to another.
    pub fn steer(&mut self, from: Rect, to: Rect, gain: f32) {
        let (shift, elapsed) = (self.shift_between(from, to), std::mem::take(&mut self.elapsed));
        for (velocity, shift) in self.velocity.iter_mut().zip(shift) {
            *velocity += gain * (shift / elapsed.max(1.0) - *velocity);
        }
    }

    /// One side of a shape jumps when a part is hidden or a blob touches it. So the shift is the
    /// expected one, held between those of the two sides.
    pub fn shift_between(&self, from: Rect, to: Rect) -> [f32; 2] {
        let sides = [
            [to.left - from.left, to.right - from.right],
            [to.top - from.top, to.bottom - from.bottom],
        ];
        [0, 1].map(|axis| {
            let [a, b] = sides[axis].map(|shift| shift as f32);
            self.drift()[axis].clamp(a.min(b), a.max(b))
        })
    }

    fn drift(&self) -> [f32; 2] {
        // Far outside any frame, yet far from overflowing a coordinate.
        self.velocity.map(|velocity| (velocity * self.elapsed).clamp(-1e6, 1e6))
    }
}
