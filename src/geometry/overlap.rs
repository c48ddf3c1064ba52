//! How much two polygons share.

use super::{Polygon, rings};

impl Polygon {
    /// Intersection over union, from 0 to 1.
    #[doc(hidden)]
    pub fn iou(&self, other: &Self) -> f64 {
        let shared = self.shared_area(other);
        shared / (self.area() + other.area() - shared)
    }

    /// Clips `self` by each edge of `other` in turn.
    pub(crate) fn shared_area(&self, other: &Self) -> f64 {
        if !self.bounds().overlaps(other.bounds()) {
            return 0.0;
        }
        let mut outline = self.ring();
        let mut clipped = Vec::with_capacity(outline.len() + 4);
        for (from, to) in other.edges() {
            let edge = (from.map(f64::from), to.map(f64::from));
            rings::clip(&mut outline, &mut clipped, |point| rings::side(edge, point));
        }
        rings::area(&outline).max(0.0)
    }
}
