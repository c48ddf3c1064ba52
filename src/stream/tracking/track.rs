//! One object's history.

use super::Group;
use crate::geometry::{Octagon, Rect};
use crate::stream::fit::Memory;

/// The share of the way that the velocity moves towards each new measurement.
const VELOCITY_GAIN: f32 = 0.5;
/// The share of its support that a track keeps from frame to frame.
const SUPPORT_LOSS: f32 = 0.15;

const MASS_GAIN: f32 = 0.1;

const HEAD_START: f32 = 5.0;
const STILL_CREDIT: f32 = 0.25;
const FULL_TRAVEL: f32 = 1.0;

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
    pub(super) sightings: u32,
    /// Frames since the last sighting.
    pub(super) missed: u32,
    /// Of those, the frames spent merged with another object.
    pub(super) hidden: u32,
    /// Grows with each sighting that is where, and as large as, it was expected to be.
    pub(super) support: f32,
    /// Sightings well clear of any larger object.
    pub(super) apart: u32,
    pub(super) bulk: f32,
    /// Frames in a row in which something larger was seen elsewhere.
    pub(super) outweighed: u32,
    /// Whether other objects have merged into this one's hull.
    pub(super) is_host: bool,
    /// Where the object was first seen, and the farthest that it has been from there.
    origin: [f32; 2],
    travel: f32,
    shape: Octagon,
    /// The motion expected since `shape` was seen, and the frames that have passed.
    drift: [f32; 2],
    elapsed: u32,
    velocity: [f32; 2],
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
            sightings: 0,
            missed: 0,
            hidden: 0,
            support: 0.0,
            outweighed: 0,
            apart: 0,
            bulk: group.bulk,
            is_host: false,
            origin: group.shape.bounds().centre(),
            travel: 0.0,
            shape: group.shape,
            drift: [0.0; 2],
            elapsed: 0,
            velocity: [0.0; 2],
        }
    }

    /// Moves on by some frames.
    pub(super) fn advance(&mut self, frames: u32) {
        self.drift = [0, 1].map(|axis| self.drift[axis] + self.velocity[axis] * frames as f32);
        self.elapsed = self.elapsed.saturating_add(frames);
        self.missed = self.missed.saturating_add(frames);
        self.age += u64::from(self.id.is_some());
        self.support *= 1.0 - SUPPORT_LOSS;
        self.group = None;
    }

    pub fn expected_shift(&self) -> [i32; 2] {
        self.drift.map(|drift| drift.round() as i32)
    }

    pub(super) fn expected(&self) -> Octagon {
        self.shape.moved(self.expected_shift())
    }

    pub(super) fn sight(&mut self, group: &Group) {
        if self.sightings > 0 {
            let head_start =
                if self.sightings == 1 && self.id.is_some() { HEAD_START } else { 1.0 };
            self.support += head_start * self.expected().likeness(group.shape).powi(2);
        }
        let [x, y] = group.shape.bounds().centre();
        self.travel =
            self.travel.max((x - self.origin[0]).hypot(y - self.origin[1]) / group.shape.size());
        self.sightings = self.sightings.saturating_add(1);
        (self.missed, self.hidden, self.bulk) = (0, 0, group.bulk);
    }

    /// The support, less for something that has never moved.
    pub(super) fn credit(&self) -> f32 {
        self.support * (STILL_CREDIT + (1.0 - STILL_CREDIT) * (self.travel / FULL_TRAVEL).min(1.0))
    }

    /// Takes on the shape that was seen. Without a measured `shift`, its centre's is used.
    pub fn settle(&mut self, shape: Octagon, mass: u32, shift: Option<[i32; 2]>) {
        // A merged hull says little about any one of its objects.
        if self.is_host {
            return;
        }
        if self.elapsed > 0 {
            let (from, to) = (self.shape.bounds().centre(), shape.bounds().centre());
            let gain = VELOCITY_GAIN.max(1.0 / (self.sightings.max(2) - 1) as f32);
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
        let own = self.expected().bounds();
        let push = |low: i32, high: i32| (low.max(0) + high.min(0)) as f32;
        self.drift[0] += push(blob.left - own.left, blob.right - own.right);
        self.drift[1] += push(blob.top - own.top, blob.bottom - own.bottom);
    }
}
