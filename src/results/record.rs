//! What the engine reports. Serialised, a [`FrameHulls`] is one line of the JSON lines format.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize};

use super::{Event, Withheld};
use crate::geometry::{Moments, Polygon, Span, rings};
use crate::settings::{Anchor, Objects, Shape};

/// The objects of one frame.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrameHulls {
    /// Counts frames from 0.
    pub frame: u64,
    /// The frame's time in seconds, if it has one.
    pub pts: Option<f64>,
    /// The time of day in UTC, as in RFC 3339, if the frame came from a live source.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
    /// The mask's width in pixels.
    pub width: u32,
    /// The mask's height in pixels.
    pub height: u32,
    /// In order of id.
    #[serde(deserialize_with = "with_centroids")]
    pub objects: Vec<Object>,
    /// What happened in this frame.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub events: Vec<Event>,
    /// With `explain`, the shapes that have no hull.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub withheld: Option<Vec<Withheld>>,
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
        Self { frame, pts, time: None, width, height, objects, events: Vec::new(), withheld: None }
    }

    /// Gives each object what its value in the mask stands for.
    pub(crate) fn interpret(&mut self, objects: Objects, legend: &BTreeMap<u32, Meaning>) {
        for object in &mut self.objects {
            let label = (objects == Objects::Labels).then_some(object.id as u32);
            if let Some(meaning) =
                object.value.or(object.class).or(label).and_then(|value| legend.get(&value))
            {
                (object.class, object.score) = (meaning.class, meaning.score);
            }
        }
    }
}

/// What a detector said of one value of its mask.
#[derive(Clone, Copy, Debug, Default)]
pub struct Meaning {
    pub class: Option<u32>,
    pub score: Option<f64>,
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
    /// With `objects=classes`, the mask's value; or the class that a detector gave the instance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<u32>,
    /// The score that a detector gave the instance.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub score: Option<f64>,
    /// With `objects=instances`, the value that it has in this frame's mask.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub value: Option<u32>,
    /// Whether [`LookAhead`](crate::LookAhead) or `count` took the hull from other frames.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub filled: bool,
    /// The centre of mass of the inliers, as `[x, y]`.
    #[serde(default)]
    pub centroid: [f64; 2],
    /// How fast the centroid moves, in pixels a second. It is 0 in the object's first frame.
    #[serde(default)]
    pub velocity: [f64; 2],
    /// Of the inliers' long axis: degrees clockwise on the screen from the x axis, from -90 to 90.
    #[serde(default)]
    pub angle: f64,
    /// Empty unless the setting `shape` asks for more than the hull. Then it has the shape's pieces.
    /// Each is a list of rings of `[x, y]`: its outer one, and then its holes.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub shape: Vec<Vec<Vec<[f64; 2]>>>,
}

/// Earlier releases wrote no centroid and no angle, so the hull's stand in.
fn with_centroids<'de, D: Deserializer<'de>>(source: D) -> Result<Vec<Object>, D::Error> {
    let mut objects = Vec::<Object>::deserialize(source)?;
    for object in objects.iter_mut().filter(|object| object.centroid == [0.0; 2]) {
        object.weigh(Moments::of_polygon(&object.polygon));
    }
    Ok(objects)
}

/// Records of the first release have no confidence.
fn certain() -> f64 {
    1.0
}

/// A measure as it is reported. Further digits would mean nothing, nor does the sign of 0.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals);
    (scale * value).round() / scale + 0.0
}

impl Object {
    /// An object at rest, with its box, area, centroid and angle taken from `polygon`, counts of zero and full confidence.
    pub fn new(id: u64, polygon: Polygon) -> Self {
        let (bbox, area, moments) = (polygon.bbox(), polygon.area(), Moments::of_polygon(&polygon));
        let mut object = Self {
            id,
            polygon,
            bbox,
            area,
            inliers: 0,
            outliers: 0,
            age: 0,
            confidence: certain(),
            class: None,
            score: None,
            value: None,
            filled: false,
            centroid: [0.0; 2],
            velocity: [0.0; 2],
            angle: 0.0,
            shape: Vec::new(),
        };
        object.weigh(moments);
        object
    }

    /// Takes its centroid and angle from `moments`.
    pub(crate) fn weigh(&mut self, moments: Moments) {
        self.centroid = moments.centroid().map(|at| rounded(at, 2));
        self.angle = rounded(moments.angle(), 1);
    }

    /// Derives `shape` from the final hull. An outline is there already, unless no pixel showed it.
    pub(crate) fn take_shape(&mut self, shape: Shape) {
        let [x, y, width, height] = self.bbox.map(f64::from);
        let ring = match shape {
            Shape::Outline if self.shape.is_empty() => self.polygon.ring(),
            Shape::Hull | Shape::Outline => return,
            Shape::Box => vec![[x, y], [x + width, y], [x + width, y + height], [x, y + height]],
            Shape::RotatedBox => {
                self.polygon.rotated_box().map(|corner| corner.map(|at| rounded(at, 2))).into()
            }
        };
        self.shape = vec![vec![ring]];
    }

    /// The point of it that meets zones and lines.
    #[doc(hidden)]
    pub fn anchor(&self, anchor: Anchor) -> [f64; 2] {
        match anchor {
            Anchor::Centroid => self.centroid,
            Anchor::Foot => [self.centroid[0], f64::from(self.bbox[1] + self.bbox[3]) - 0.5],
        }
    }

    /// Its `shape`, or else its hull in the same form.
    #[doc(hidden)]
    pub fn pieces(&self) -> Vec<Vec<rings::Ring>> {
        if self.shape.is_empty() { vec![vec![self.polygon.ring()]] } else { self.shape.clone() }
    }

    /// The pixels of its `shape`, or else of its hull.
    #[doc(hidden)]
    pub fn spans(&self, width: u32, height: u32) -> Vec<Span> {
        if self.shape.is_empty() {
            return self.polygon.spans(width, height).collect();
        }
        rings::spans(self.shape.iter().flatten(), width, height)
    }

    /// Gives it another hull, with that one's box and area.
    pub(crate) fn reshape(&mut self, polygon: Polygon) {
        (self.bbox, self.area) = (polygon.bbox(), polygon.area());
        self.polygon = polygon;
    }
}
