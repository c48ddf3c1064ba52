//! One object's history.

use super::{Group, Strays};
use crate::geometry::{Octagon, Rect};
use crate::stream::fit::Memory;

/// The share of the way that the velocity moves towards each new measurement.
const VELOCITY_GAIN: f32 = 0.35;
/// The same for the usual mass.
const MASS_GAIN: f32 = 0.1;
/// The share of its support that a track keeps from frame to frame.
const SUPPORT_DECAY: f32 = 0.88;
/// A track that was reported at first sight earns this much more from its second, as the stream's
/// strays only become known then.
const HEAD_START: f32 = 5.0;
/// A stray-sized group with less than this share of a track's mass is not that object.
const LEAST_REMNANT: f32 = 0.25;

#[derive(Debug)]
pub struct Track {
    /// Given when the track is first reported.
    pub id: Option<u64>,
    /// Frames since then.
    pub age: u64,
    /// This frame's pieces, if the object is to be reported.
    pub group: Option<Group>,
    /// The model's state when the object was last reported.
    pub memory: Option<Box<Memory>>,
    pub(super) mass: f32,
    pub(super) usual_mass: f32,
    pub(super) bulk: f32,
    pub(super) sightings: u32,
    /// Of those, the ones well clear of any larger object.
    pub(super) clear_sightings: u32,
    /// Frames since the last sighting.
    pub(super) missed: u32,
    /// Of those, the frames spent merged with another object.
    pub(super) hidden: u32,
    /// Grows with each sighting that is where, and as large as, it was expected to be.
    pub(super) support: f32,
    /// Whether the last frame had something larger elsewhere.
    pub(super) was_outweighed: bool,
    /// Whether other objects have merged into this one's hull.
    pub(super) is_host: bool,
    shape: Octagon,
    /// The motion expected since `shape` was seen, and the time that has passed, in frames.
    drift: [f32; 2],
    elapsed: u32,
    velocity: [f32; 2],
    expected: Octagon,
}

impl Track {
    pub(super) fn new(group: &Group) -> Self {
        Self {
            id: None,
            age: 0,
            group: None,
            memory: None,
            mass: group.mass as f32,
            usual_mass: group.mass as f32,
            bulk: group.bulk,
            sightings: 0,
            clear_sightings: 0,
            missed: 0,
            hidden: 0,
            support: 0.0,
            was_outweighed: false,
            is_host: false,
            shape: group.shape,
            drift: [0.0; 2],
            elapsed: 0,
            velocity: [0.0; 2],
            expected: group.shape,
        }
    }

    /// Moves on to the next frame, which comes `intervals` after the last.
    pub(super) fn advance(&mut self, intervals: u32) {
        self.drift_by(self.velocity.map(|velocity| velocity * intervals as f32));
        self.elapsed = self.elapsed.saturating_add(intervals);
        self.missed += 1;
        self.age += u64::from(self.id.is_some());
        self.support *= SUPPORT_DECAY;
        self.group = None;
    }

    pub fn expected_shift(&self) -> [i32; 2] {
        self.drift.map(|drift| drift.round() as i32)
    }

    pub(super) fn expected(&self) -> Octagon {
        self.expected
    }

    pub(super) fn speed(&self) -> f32 {
        (self.velocity[0].powi(2) + self.velocity[1].powi(2)).sqrt()
    }

    /// The usual mass over `mass`. Above 1, some of the object is missing and may turn up nearby.
    pub(super) fn room_for(&self, mass: u32) -> f32 {
        (self.usual_mass / mass as f32).min(2.0)
    }

    /// Whether `group` is likelier to be a stray than what is left of the object.
    pub(super) fn disowns(&self, group: &Group, strays: &Strays) -> bool {
        (group.mass as f32) < LEAST_REMNANT * self.mass && !strays.trusts(group.bulk)
    }

    /// Whether the track has been reported, and has lasted.
    pub(super) fn is_proven(&self) -> bool {
        self.id.is_some() && self.sightings > 2
    }

    /// Whether the track has just vanished without ever having amounted to an object.
    pub(super) fn was_fleeting(&self) -> bool {
        self.missed == 1 && (self.id.is_none() || self.sightings == 1)
    }

    pub(super) fn sight(&mut self, group: Group) {
        if self.sightings > 0 {
            let gain = if self.sightings == 1 && self.id.is_some() { HEAD_START } else { 1.0 };
            self.support += gain * self.expected.likeness(group.shape).powi(2);
        }
        self.sightings = self.sightings.saturating_add(1);
        self.clear_sightings = self.clear_sightings.saturating_add(group.is_clear.into());
        (self.missed, self.hidden, self.bulk) = (0, 0, group.bulk);
        self.group = Some(group);
    }

    /// Takes on the shape that was seen. Without a measured `shift`, its centre's is used.
    pub fn settle(&mut self, shape: Octagon, mass: u32, shift: Option<[i32; 2]>) {
        // A merged hull says little about any one of its objects.
        if self.is_host {
            return;
        }
        if self.elapsed > 0 {
            let (from, to) = (self.shape.bounds().centre(), shape.bounds().centre());
            let gain = if self.sightings > 2 { VELOCITY_GAIN } else { 1.0 };
            for axis in 0..2 {
                let moved = shift.map_or(to[axis] - from[axis], |shift| shift[axis] as f32);
                self.velocity[axis] += gain * (moved / self.elapsed as f32 - self.velocity[axis]);
            }
        }
        (self.shape, self.mass) = (shape, mass as f32);
        self.usual_mass +=
            MASS_GAIN.max(1.0 / self.sightings as f32) * (self.mass - self.usual_mass);
        (self.drift, self.elapsed) = ([0.0; 2], 0);
    }

    /// Keeps the expected position within the blob that the object has merged into.
    pub(super) fn confine(&mut self, blob: Rect) {
        let own = self.expected.bounds();
        let push = |low: i32, high: i32| (low.max(0) + high.min(0)) as f32;
        self.drift_by([
            push(blob.left - own.left, blob.right - own.right),
            push(blob.top - own.top, blob.bottom - own.bottom),
        ]);
    }

    fn drift_by(&mut self, step: [f32; 2]) {
        // Far outside any frame, yet far from overflowing a coordinate.
        self.drift = [0, 1].map(|axis| (self.drift[axis] + step[axis]).clamp(-1e6, 1e6));
        self.expected = self.shape.moved(self.expected_shift());
    }
}
