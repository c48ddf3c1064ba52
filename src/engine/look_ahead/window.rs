//! The frames that are waiting.

use std::collections::VecDeque;

use crate::mask::BitMask;
use crate::results::{FrameHulls, Object};

pub type Window = VecDeque<Held>;

pub struct Held {
    pub hulls: FrameHulls,
    pub mask: BitMask,
    /// The size that the hulls are reported at.
    pub size: [u32; 2],
}

pub fn find(hulls: &FrameHulls, id: u64) -> Option<&Object> {
    hulls.objects.iter().find(|object| object.id == id)
}

/// How far an object's box moves in a frame, from one of its detections to a later one.
pub fn velocity((from, first): (u64, &Object), (to, last): (u64, &Object)) -> [f32; 2] {
    let [first, last] = [first, last].map(|object| object.polygon.bounds().centre());
    [0, 1].map(|axis| (last[axis] - first[axis]) / (to - from).max(1) as f32)
}
