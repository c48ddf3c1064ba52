//! How much two polygons share.

use super::Polygon;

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
        let mut outline: Vec<[f64; 2]> = self.vertices().iter().map(|v| v.map(f64::from)).collect();
        let mut clipped = Vec::with_capacity(outline.len() + 4);
        for (from, to) in other.edges() {
            let (from, to) = (from.map(f64::from), to.map(f64::from));
            clip(&mut outline, &mut clipped, |[x, y]| {
                (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
            });
        }
        (around(&outline).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() / 2.0).max(0.0)
    }
}

/// Cuts off the part of `outline` where `depth` is negative. `spare` is scratch.
pub(super) fn clip(
    outline: &mut Vec<[f64; 2]>,
    spare: &mut Vec<[f64; 2]>,
    depth: impl Fn([f64; 2]) -> f64,
) {
    spare.clear();
    for (a, b) in around(outline) {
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

fn around(outline: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> + '_ {
    outline.iter().copied().zip(outline.iter().copied().cycle().skip(1))
}
