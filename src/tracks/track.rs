//! One object's place, motion and size over time.

use super::Forecast;
use crate::geometry::{Octagon, Rect};
use crate::mask::Piece;

/// The share of the way that the velocity moves towards each new measurement.
const VELOCITY_GAIN: f32 = 0.35;
/// The share of an object's missing mass that is given up in each frame.
const MASS_GAIN: f32 = 0.07;

#[derive(Debug)]
pub struct Track<State> {
    pub id: u64,
    /// Frames since its first.
    pub age: u64,
    /// What a later stage keeps with the object.
    pub state: Option<State>,
    pub(super) label: u16,
    /// Frames since it had a hull.
    pub(super) missed: u32,
    /// Of those, the frames that it spent in another object's hull.
    pub(super) merged: u32,
    /// Its own shape where it was last known to be.
    pub(super) shape: Octagon,
    /// The hull that it last had, which is larger if others were merged into it.
    pub(super) hull: Octagon,
    pub(super) mass: f32,
    whole_mass: f32,
    pub(super) sightings: u32,
    /// In pixels per frame.
    velocity: [f32; 2],
    /// Frames since `shape`, counting dropped ones.
    elapsed: f32,
}

impl<State> Track<State> {
    pub(super) fn new(id: u64, seen: &Piece) -> Self {
        Self {
            id,
            age: 0,
            state: None,
            label: seen.label,
            missed: 0,
            merged: 0,
            shape: seen.shape,
            hull: seen.shape,
            mass: seen.mass as f32,
            whole_mass: seen.mass as f32,
            sightings: 0,
            velocity: [0.0; 2],
            elapsed: 0.0,
        }
    }

    /// Moves on to the next frame, which comes `intervals` after the last.
    pub(super) fn advance(&mut self, intervals: u32) {
        self.elapsed += intervals as f32;
        self.missed += 1;
        self.age += 1;
    }

    /// Whether it was nowhere to be seen in the last frame.
    pub(super) fn is_lost(&self) -> bool {
        self.missed - self.merged > 1
    }

    /// Where one of its shapes should be by now.
    pub(super) fn carried(&self, shape: Octagon) -> Octagon {
        shape.moved(self.drift().map(|drift| drift.round() as i32))
    }

    pub(super) fn forecast(&self) -> Forecast {
        Forecast { shape: self.carried(self.hull), whole_mass: self.whole_mass, label: self.label }
    }

    /// How far its hull has moved, if it is now in `bounds`.
    pub fn shift_to(&self, bounds: Rect) -> [f32; 2] {
        self.shift_between(self.hull.bounds(), bounds)
    }

    /// Takes on the hull that was seen. `own` is where it is within that, if the hull is shared.
    pub(super) fn see(&mut self, seen: &Piece, own: Option<Octagon>) {
        self.move_to(own.unwrap_or(seen.shape));
        let mass = seen.mass as f32;
        self.whole_mass = mass.max(self.whole_mass + MASS_GAIN * (mass - self.whole_mass));
        self.mass = if own.is_some() { self.mass } else { mass };
        (self.hull, self.missed, self.merged) = (seen.shape, 0, 0);
        self.sightings = self.sightings.saturating_add(1);
    }

    pub(super) fn move_to(&mut self, shape: Octagon) {
        if self.elapsed > 0.0 {
            let shift = self.shift_between(self.shape.bounds(), shape.bounds());
            let gain = if self.sightings > 1 { VELOCITY_GAIN } else { 1.0 };
            for (velocity, shift) in self.velocity.iter_mut().zip(shift) {
                *velocity += gain * (shift / self.elapsed - *velocity);
            }
        }
        (self.shape, self.hull, self.elapsed) = (shape, shape, 0.0);
    }

    /// One side of a shape jumps when a part is hidden or a blob touches it. So the shift is the
    /// expected one, held between those of the two sides.
    fn shift_between(&self, from: Rect, to: Rect) -> [f32; 2] {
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
