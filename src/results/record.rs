//! What the engine reports. Serialised, a [`FrameHulls`] is one line of the JSON lines format.

use serde::{Deserialize, Serialize};

use crate::geometry::Polygon;

/// The most objects reported for a frame. Beyond it, the largest are kept.
pub const MAX_OBJECTS: usize = 1024;

/// The objects of one frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrameHulls {
    /// Counts frames from 0.
    pub frame: u64,
    /// The frame's time in seconds, if it has one.
    pub pts: Option<f64>,
    /// The mask's width in pixels.
    pub width: u32,
    /// The mask's height in pixels.
    pub height: u32,
    /// In order of id.
    pub objects: Vec<Object>,
}

impl FrameHulls {
    /// A record made by hand, such as the truth to score against.
    pub fn new(
        frame: u64,
        pts: Option<f64>,
        width: u32,
        height: u32,
        objects: Vec<Object>,
    ) -> Self {
        Self { frame, pts, width, height, objects }
    }
}

/// One object in one frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Object {
    /// The track's number, from 1; with `objects=labels`, the label.
    pub id: u64,
    /// The convex hull.
    pub polygon: Polygon,
    /// The hull's bounding box, as `[x, y, width, height]`.
    pub bbox: [i32; 4],
    /// The hull's area in pixels.
    pub area: f64,
    /// The set pixels inside the hull.
    #[serde(default)]
    pub inliers: u64,
    /// The set pixels around the object that its hull leaves out.
    #[serde(default)]
    pub outliers: u64,
    /// Frames since the track was first reported: 0 in that frame.
    #[serde(default)]
    pub age: u64,
    /// From 0 to 1: how clear the evidence is, and how steadily the object has been followed.
    #[serde(default = "certain")]
    pub confidence: f64,
    /// With `objects=classes`, the mask's value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<u32>,
    /// With `objects=instances`, the value that it has in this frame's mask.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<u32>,
    /// Whether [`LookAhead`](crate::LookAhead) or `count` took the hull from other frames.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub filled: bool,
}

/// Records of the first release have no confidence.
fn certain() -> f64 {
    1.0
}

/// A confidence as it is reported. Further digits would mean nothing.
pub(crate) fn rounded(confidence: f64) -> f64 {
    (1000.0 * confidence).round() / 1000.0
}

impl Object {
    /// An object with its box and area taken from `polygon`, counts of zero and full confidence.
    pub fn new(id: u64, polygon: Polygon) -> Self {
        let (bbox, area) = (polygon.bbox(), polygon.area());
        Self {
            id,
            polygon,
            bbox,
            area,
            inliers: 0,
            outliers: 0,
            age: 0,
            confidence: certain(),
            class: None,
            value: None,
            filled: false,
        }
    }

    /// Gives it another hull, with that one's box and area.
    pub(crate) fn reshape(&mut self, polygon: Polygon) {
        (self.bbox, self.area) = (polygon.bbox(), polygon.area());
        self.polygon = polygon;
    }
}
