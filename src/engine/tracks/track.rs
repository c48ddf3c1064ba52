//! One object's place, size and past.

use super::Forecast;
use super::motion::Motion;
use crate::geometry::{Octagon, Polygon, Rect};
use crate::mask::Piece;

/// The share of the way that steadiness moves towards each forecast's success.
const STEADINESS_GAIN: f32 = 0.25;
/// The share of the way that motion and shape follow a detection that is partly a guess.
const GUESS_GAIN: f32 = 0.17;
/// A streak is broken by a detection that is less like its forecast than this,
const LEAST_SUCCESS: f32 = 0.5;
/// and counts from this many frames on.
const LEAST_STREAK: u32 = 5;

#[derive(Debug)]
pub struct Track<State> {
    /// It has none until it is first reported.
    pub id: Option<u64>,
    /// Frames since its first.
    pub age: u64,
    /// What a later stage keeps with the object.
    pub state: Option<State>,
    pub(super) label: u32,
    /// The frames in which it had a hull.
    pub(super) hits: u32,
    /// Frames since it had a hull.
    pub(super) missed: u32,
    /// Of those, the frames that it spent in another object's hull.
    pub(super) merged: u32,
    pub(super) contact: Contact,
    /// Its own shape where it was last known to be.
    pub(super) shape: Octagon,
    pub(super) mass: f32,
    /// From 0 to 1: how well it has lately matched its forecasts.
    pub(super) steadiness: f32,
    /// The hull that it last had, which is larger if others were merged into it.
    hull: Octagon,
    whole_mass: f32,
    motion: Motion,
    /// Where it has been followed from without a break, and for how many frames.
    streak: (Octagon, u32),
    /// The furthest that it has gone in one streak, in its own sizes.
    pub(super) travel: f32,
    /// With `count`, the last hull that was reported.
    pub(super) reported: Option<Polygon>,
}

/// Counts of the frames that a track has spent with and without others.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Contact {
    pub alone: u32,
    /// In a row, up to now.
    pub overlapping: u32,
}

impl<State> Track<State> {
    pub(super) fn new(seen: &Piece) -> Self {
        Self {
            id: None,
            age: 0,
            state: None,
            label: seen.label,
            hits: 0,
            missed: 0,
            merged: 0,
            contact: Contact::default(),
            shape: seen.shape,
            mass: seen.mass as f32,
            steadiness: 0.5,
            hull: seen.shape,
            whole_mass: seen.mass as f32,
            motion: Motion::default(),
            streak: (seen.shape, 0),
            travel: 0.0,
            reported: None,
        }
    }

    /// Whether it has gone somewhere on a steady course, which foliage and waves do not.
    pub fn has_travelled(&self) -> bool {
        self.travel >= 1.0
    }

    /// Whether it should by now be mostly past the frame's edge, where others come in.
    pub(super) fn has_left(&self, frame: Rect) -> bool {
        let bounds = self.expected().bounds();
        (bounds.intersection(frame).area().max(0) as f32) < 0.5 * bounds.area() as f32
    }

    /// Whether it has no shape of its own in this frame.
    pub(super) fn is_unsure(&self) -> bool {
        self.missed > 0 || self.contact.overlapping > 0
    }

    /// A counted object that has long been out of sight is looked for where it last was.
    pub(super) fn stop(&mut self) {
        self.motion = Motion::default();
    }

    /// It is dropped before the next frame.
    pub(super) fn end(&mut self) {
        self.missed = u32::MAX / 2;
    }

    /// How far its hull has moved, if it is now in `bounds`.
    pub fn shift_to(&self, bounds: Rect) -> [f32; 2] {
        self.motion.shift_between(self.hull.bounds(), bounds)
    }

    /// Moves on to the next frame, which comes `intervals` after the last.
    pub(super) fn advance(&mut self, intervals: u32) {
        self.motion.advance(intervals);
        self.missed += 1;
        self.age += 1;
    }

    /// Moves with the camera.
    pub(super) fn jolt(&mut self, shift: [i32; 2]) {
        (self.shape, self.hull) = (self.shape.moved(shift), self.hull.moved(shift));
    }

    /// Where it should be by now.
    pub(super) fn expected(&self) -> Octagon {
        self.motion.carry(self.shape)
    }

    pub(super) fn forecast(&self, place: usize, keeps_label: bool) -> Forecast {
        let (shape, label) = (self.motion.carry(self.hull), keeps_label.then_some(self.label));
        Forecast { shape, whole_mass: self.whole_mass, label, track: place }
    }

    /// Stops missing a `mass` that has turned out to be another object's.
    pub(super) fn give_up(&mut self, mass: u32) {
        self.whole_mass -= mass as f32;
    }

    /// Stops missing a `share` of the mass that it lacks, now that it has been `seen`.
    pub(super) fn fade(&mut self, seen: &Piece, share: f32) {
        self.whole_mass += share * (seen.mass as f32 - self.whole_mass);
    }

    /// Takes on a hull that is all its own.
    pub(super) fn see(&mut self, seen: &Piece) {
        if self.hits > 0 {
            let success = self.expected().likeness(seen.shape) / self.missed as f32;
            let (start, frames) = self.streak;
            self.streak = if success < LEAST_SUCCESS {
                (seen.shape, 0)
            } else {
                (start, frames.saturating_add(1))
            };
            if self.streak.1 >= LEAST_STREAK {
                self.travel = self.travel.max(start.travel(seen.shape) / seen.shape.size());
            }
            self.steadiness += STEADINESS_GAIN * (success - self.steadiness);
            self.motion.measure(self.shape.bounds(), seen.shape.bounds(), self.hits == 1);
        }
        self.mass = seen.mass as f32;
        self.take(seen, seen.shape);
    }

    /// Takes on a hull that it shares with others, or its part of one that `is_divided`. It is
    /// thought to be at `own`.
    pub(super) fn share(&mut self, seen: &Piece, own: Octagon, is_divided: bool) {
        self.motion.steer(self.shape.bounds(), own.bounds(), GUESS_GAIN);
        self.take(seen, if is_divided { own.towards(seen.shape, GUESS_GAIN) } else { own });
    }

    /// Goes on at `own`, within another object's hull.
    pub(super) fn hide(&mut self, own: Octagon) {
        self.motion.steer(self.shape.bounds(), own.bounds(), GUESS_GAIN);
        (self.shape, self.hull, self.state) = (own, own, None);
        self.merged += 1;
    }

    fn take(&mut self, seen: &Piece, own: Octagon) {
        self.whole_mass = self.whole_mass.max(seen.mass as f32);
        (self.shape, self.hull, self.label) = (own, seen.shape, seen.label);
        (self.missed, self.merged) = (0, 0);
        self.hits = self.hits.saturating_add(1);
    }
}
