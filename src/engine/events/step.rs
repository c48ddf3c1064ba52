//! How an object's anchor moves from one detection to the next.

use crate::geometry::rings;
use crate::results::Object;

/// An object has passed a boundary for good once it is beyond it by this share of its own
/// reach across it,
const MARGIN: f64 = 0.25;
/// and by this many pixels. So one that dithers there gives a single event.
const LEAST_MARGIN: f64 = 4.0;

pub struct Step {
    pub id: u64,
    pub from: [f64; 2],
    pub to: [f64; 2],
    pub bounds: Bounds,
    /// Of the object's box.
    size: [f64; 2],
}

impl Step {
    pub fn new(object: &Object, from: [f64; 2], to: [f64; 2]) -> Self {
        let size = [object.bbox[2], object.bbox[3]].map(f64::from);
        Self { id: object.id, from, to, bounds: Bounds::around([from, to]), size }
    }

    /// Whether the object is for good on its side of `edge`, which is `distance` pixels away.
    pub fn is_clear_of(&self, (from, to): ([f64; 2], [f64; 2]), distance: f64) -> bool {
        let [dx, dy] = [0, 1].map(|axis| (to[axis] - from[axis]).abs());
        distance > LEAST_MARGIN
            && distance * dx.hypot(dy) >= MARGIN * (dy * self.size[0] + dx * self.size[1])
    }

    /// Whether the step's line passes between the ends of `edge`.
    pub fn heads_through(&self, edge: ([f64; 2], [f64; 2])) -> bool {
        let [one, other] = [edge.0, edge.1].map(|end| rings::side((self.from, self.to), end));
        one * other <= 0.0
    }

    pub fn crosses(&self, edge: ([f64; 2], [f64; 2])) -> bool {
        rings::side(edge, self.from) * rings::side(edge, self.to) < 0.0 && self.heads_through(edge)
    }
}

/// The least and the greatest `[x, y]` of some points.
#[derive(Clone, Copy)]
pub struct Bounds([f64; 2], [f64; 2]);

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        points.into_iter().fold(Self([f64::MAX; 2], [f64::MIN; 2]), |Self(low, high), [x, y]| {
            Self([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)])
        })
    }

    pub fn meets(self, other: Self) -> bool {
        (0..2).all(|axis| self.0[axis] <= other.1[axis] && other.0[axis] <= self.1[axis])
    }
}
