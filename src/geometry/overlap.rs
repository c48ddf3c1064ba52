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
            clip(&mut outline, &mut clipped, |point| rings::side(edge, point));
        }
        rings::area(&outline).max(0.0)
    }
}

/// Cuts off the part of `outline` where `depth` is negative. `spare` is scratch.
pub(super) fn clip(
    outline: &mut Vec<[f64; 2]>,
    spare: &mut Vec<[f64; 2]>,
    depth: impl Fn([f64; 2]) -> f64,
) {
    spare.clear();
    for (a, b) in rings::edges(outline) {
        let (depth_a, depth_b) = (depth(a), depth(b));
        if depth_a >= 0.0 {
            spare.push(a);
        }
        if depth_a * depth_b < 0.0 {
            let share = depth_a / (depth_a - depth_b);
            spare.push([0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis])));
        }
    }
    std::mem::swap(outline, spare);
}
