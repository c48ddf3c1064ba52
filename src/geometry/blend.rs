//! Makes one convex polygon of several, by how far each reaches in each direction.

use std::f64::consts::TAU;

use super::overlap::clip;
use super::{Polygon, Rect};

/// Directions all round, besides those of the leading polygon's edges.
const DIRECTIONS: u32 = 32;

impl Polygon {
    /// The polygon within `frame` that reaches as far as `reach` says, along each unit vector.
    /// If that is as far as `self` does, it is `self`.
    pub(crate) fn reshaped(
        &self,
        frame: Rect,
        mut reach: impl FnMut([f64; 2]) -> f64,
    ) -> Option<Self> {
        let Rect { left, top, right, bottom } = frame;
        let corners = [[left, top], [right, top], [right, bottom], [left, bottom]];
        let (mut outline, mut spare) = (corners.map(|at| at.map(f64::from)).to_vec(), Vec::new());
        let normals = self
            .edges()
            .map(|(from, to)| f64::from(from[0] - to[0]).atan2(f64::from(to[1] - from[1])));
        for angle in
            (0..DIRECTIONS).map(|step| TAU * f64::from(step) / f64::from(DIRECTIONS)).chain(normals)
        {
            let (sine, cosine) = angle.sin_cos();
            let limit = reach([cosine, sine]);
            clip(&mut outline, &mut spare, |[x, y]| limit - x * cosine - y * sine);
        }
        Self::around(outline.iter().map(|corner| corner.map(|at| at.round() as i32)))
    }

    /// How far it reaches along a unit vector.
    pub(crate) fn reach(&self, [dx, dy]: [f64; 2]) -> f64 {
        let along = self.vertices().iter().map(|&[x, y]| f64::from(x) * dx + f64::from(y) * dy);
        along.fold(f64::MIN, f64::max)
    }
}
