//! Distances from polygons.

use super::Polygon;

impl Polygon {
    /// The distance from a point to the outline: negative inside.
    pub(crate) fn signed_distance(&self, [x, y]: [f64; 2]) -> f64 {
        let (mut nearest, mut inside) = (f64::INFINITY, true);
        for (from, to) in self.edges() {
            let (ex, ey) = (f64::from(to[0] - from[0]), f64::from(to[1] - from[1]));
            let (px, py) = (x - f64::from(from[0]), y - f64::from(from[1]));
            let along = ((px * ex + py * ey) / (ex * ex + ey * ey)).clamp(0.0, 1.0);
            nearest = nearest.min((px - along * ex).powi(2) + (py - along * ey).powi(2));
            inside &= ex * py >= ey * px;
        }
        if inside { -nearest.sqrt() } else { nearest.sqrt() }
    }

    /// The Hausdorff distance between two filled polygons.
    #[doc(hidden)]
    pub fn hausdorff_distance(&self, other: &Self) -> f64 {
        // Distance to a convex set is a convex function, so it peaks at a vertex.
        let farthest = |from: &Self, to: &Self| {
            let distances = from.vertices().iter().map(|v| to.signed_distance(v.map(f64::from)));
            distances.fold(0.0, f64::max)
        };
        farthest(self, other).max(farthest(other, self))
    }
}
