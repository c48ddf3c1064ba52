//! The frames that are waiting.

use std::collections::VecDeque;

use ndarray::Array2;

use crate::geometry::{Octagon, Polygon};
use crate::mask::{BitMask, MAX_OBJECTS};
use crate::results::{FrameHulls, Object, rounded};

pub type Window = VecDeque<Held>;

/// All that is kept of a frame.
pub struct Held {
    pub hulls: FrameHulls,
    /// The set pixels.
    pub mask: BitMask,
    /// Empty unless it was asked for.
    pub level_set: Array2<f32>,
    /// The size that the hulls are reported at.
    pub(super) size: [u32; 2],
    pub(super) seconds: f64,
    /// In order of serial.
    pub(super) candidates: Vec<Candidate>,
}

/// A track as one frame shows it, and the engine's verdict.
pub struct Candidate {
    pub serial: u64,
    pub id: Option<u64>,
    pub score: f32,
    /// Whether it has been seen so briefly that it is noise if it ends here.
    pub is_young: bool,
    /// If it is withheld, the box that `explain` has for it, and the hull of its pixels.
    pub spare: Option<([i32; 4], Object)>,
}

impl Held {
    /// Adds a hull that comes from other frames, for the object that it is `like`.
    pub(super) fn fill(&mut self, hull: Polygon, like: &Object) {
        if self.hulls.objects.len() < MAX_OBJECTS {
            let (inliers, confidence) =
                (self.mask.count_within(&hull), rounded(like.confidence / 2.0, 3));
            let object = Object { inliers, confidence, ..Object::new(like.id, hull) };
            self.hulls.objects.push(Object { class: like.class, filled: true, ..object });
        }
    }
}

pub fn find(hulls: &FrameHulls, id: u64) -> Option<&Object> {
    hulls.objects.iter().find(|object| object.id == id)
}

pub fn shape(object: &Object) -> Octagon {
    Octagon::of_polygon(&object.polygon)
}

/// How far an object's box moves in a frame, from one of its detections to a later one.
pub fn velocity((from, first): (u64, &Object), (to, last): (u64, &Object)) -> [f32; 2] {
    let [first, last] = [first, last].map(|object| object.polygon.bounds().centre());
    [0, 1].map(|axis| (last[axis] - first[axis]) / (to - from).max(1) as f32)
}
