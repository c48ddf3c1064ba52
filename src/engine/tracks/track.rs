//! One candidate's place, size and past.

use super::motion::Motion;
use crate::engine::clock::gain;
use crate::geometry::{Octagon, Rect};
use crate::mask::Piece;

/// The share of the way that steadiness moves towards each forecast's success.
const STEADINESS_GAIN: f32 = 0.25;
/// How much less a track learns from a place that is partly a guess.
const GUESS: f32 = 0.2;
/// A streak is broken by a shape that is less like its forecast than this,
const LEAST_SUCCESS: f32 = 0.65;
/// which leaves this share of its travel.
const KEPT_TRAVEL: f32 = 0.8;
/// The seconds over which its usual length is a mean.
const LENGTH_MEMORY: f32 = 0.3;
/// It has dwindled if that has lately been this many times as great.
const DWINDLED: f32 = 3.0;
/// It takes this many frames to tell a course from chance.
const LEAST_STREAK: u32 = 3;
/// An object is known to be separate once it has been alone in this many frames.
const ALONE: u32 = 5;

#[derive(Debug, Default)]
pub struct Track<State> {
    /// Tells it from every other track of the stream.
    pub serial: u64,
    /// It has none until it is first shown.
    pub id: Option<u64>,
    /// Frames since it got its id.
    pub age: u64,
    /// What the later stages keep with it.
    pub state: State,
    /// Its own shape where it was last known to be, its mass and its label.
    pub own: Piece,
    /// What it was last reported as. Others may have been merged into it, or outliers cut off.
    pub hull: Octagon,
    /// How far that has moved in this frame.
    pub shift: [f32; 2],
    /// Its mass when nothing hides it.
    pub whole_mass: f32,
    /// The frames in which it was seen.
    pub hits: u32,
    /// Frames since it was seen,
    pub missed: u32,
    /// and of those, the ones that it spent in another's shape.
    pub merged: u32,
    /// The frames in which no other object was near.
    pub alone: u32,
    /// The seconds for which it has shared its shape, up to now.
    pub overlapping: f32,
    /// From 0 to 1: how well it has lately matched its forecasts.
    pub steadiness: f32,
    /// The furthest that it has gone in one streak, in its own sizes.
    pub travel: f32,
    /// Where it has been followed from without a break, and for how many frames.
    pub streak: (Octagon, u32),
    pub motion: Motion,
    /// Its usual length, and the greatest that this has lately been.
    pub lengths: [f32; 2],
}

impl<State> Track<State> {
    /// Whether it is noise if it ends now.
    pub fn is_young(&self) -> bool {
        self.hits <= LEAST_STREAK
    }

    /// Whether it has been shown, and seen apart from all others.
    pub fn is_separate(&self) -> bool {
        self.id.is_some() && self.alone >= ALONE
    }

    /// Whether it has shrunk as one that goes off into the distance does. What then comes is another.
    pub fn has_dwindled(&self) -> bool {
        DWINDLED * self.lengths[0] < self.lengths[1]
    }

    /// It is dropped before the next frame.
    pub fn end(&mut self) {
        (self.missed, self.merged, self.id) = (u32::MAX / 2, 0, None);
    }

    /// Where it should be by now.
    pub fn expected(&self) -> Octagon {
        self.motion.carry(self.own.shape)
    }

    /// Takes on a shape that is all its own.
    pub(super) fn see(&mut self, seen: &Piece, frame: Rect) {
        let success = self.expected().likeness(seen.shape) / self.missed.max(1) as f32;
        let (start, frames) = self.streak;
        self.streak = match self.hits > 0 && success >= LEAST_SUCCESS {
            true => (start, frames.saturating_add(1)),
            false => (seen.shape, 0),
        };
        if self.streak.1 >= LEAST_STREAK {
            // What comes in over the frame's edge moves with one side alone.
            let (from, to) = (start.bounds(), seen.shape.bounds());
            let advances = [
                (to.left == 0, to.right - from.right),
                (to.right == frame.right, from.left - to.left),
                (to.top == 0, to.bottom - from.bottom),
                (to.bottom == frame.bottom, from.top - to.top),
            ];
            let inwards =
                advances.into_iter().filter(|side| side.0).map(|side| side.1).min().unwrap_or(0);
            self.travel = self
                .travel
                .max(start.travel(seen.shape).max(2.0 * inwards as f32) / seen.shape.size());
        }
        self.travel = self.travel.min(2.0) * if self.streak.1 == 0 { KEPT_TRAVEL } else { 1.0 };
        self.steadiness += STEADINESS_GAIN * (success - self.steadiness);
        let ([usual, longest], elapsed) = (&mut self.lengths, self.motion.elapsed);
        *usual += if self.hits > 0 { gain(elapsed, LENGTH_MEMORY) } else { 1.0 }
            * (seen.shape.length() - *usual);
        *longest = usual.max(*longest * (1.0 - gain(elapsed, 100.0 * LENGTH_MEMORY)));
        self.take(seen, seen.shape, if self.hits == 1 { f32::INFINITY } else { 1.0 });
        (self.own.mass, self.overlapping) = (seen.mass, 0.0);
    }

    /// Goes on at about `own`, in a shape that it shares. It may have `seen` that, or its part of it.
    pub(super) fn share(&mut self, own: Octagon, seen: Option<&Piece>, is_divided: bool) {
        self.overlapping += self.motion.elapsed;
        let Some(seen) = seen else {
            self.motion.measure(self.own.shape.bounds(), own.bounds(), GUESS);
            (self.own.shape, self.hull, self.merged) = (own, own, self.merged + 1);
            return;
        };
        self.take(seen, own, GUESS);
        self.own.shape = if is_divided { own.towards(seen.shape, GUESS) } else { own };
    }

    fn take(&mut self, seen: &Piece, own: Octagon, trust: f32) {
        self.shift = self.motion.shift_between(self.hull.bounds(), seen.shape.bounds());
        if self.hits > 0 {
            self.motion.measure(self.own.shape.bounds(), own.bounds(), trust);
        }
        (self.own.shape, self.own.label, self.hull) = (own, seen.label, seen.shape);
        (self.missed, self.merged, self.hits) = (0, 0, self.hits.saturating_add(1));
    }
}
