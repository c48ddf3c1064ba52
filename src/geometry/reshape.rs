//! Makes polygons of outlines that are not on whole pixels.

use std::f64::consts::TAU;

use super::rings::clip;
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

    /// The part of a convex outline within `frame`, with its corners rounded to whole pixels. One
    /// that is too thin for that becomes the pixels that its corners are in.
    pub(crate) fn rounded_within(mut outline: Vec<[f64; 2]>, frame: Rect) -> Option<Self> {
        let mut spare = Vec::new();
        for (axis, [low, high]) in
            [[frame.left, frame.right], [frame.top, frame.bottom]].into_iter().enumerate()
        {
            if outline.iter().all(|at| at[axis] <= low.into())
                || outline.iter().all(|at| at[axis] >= high.into())
            {
                return None;
            }
            clip(&mut outline, &mut spare, |at| at[axis] - f64::from(low));
            clip(&mut outline, &mut spare, |at| f64::from(high) - at[axis]);
        }
        let touched = outline.iter().flat_map(|&[x, y]| {
            let (x, y) = ((x as i32).min(frame.right - 1), (y as i32).min(frame.bottom - 1));
            [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]]
        });
        let nearest = outline.iter().map(|corner| corner.map(|at| at.round() as i32));
        Self::around(nearest).or_else(|| Self::around(touched))
    }

    /// The corners of the smallest rectangle around it, clockwise. One side lies along an edge.
    pub(crate) fn rotated_box(&self) -> [[f64; 2]; 4] {
        let along = |(from, to): ([i32; 2], [i32; 2])| {
            let [dx, dy] = [0, 1].map(|axis| f64::from(to[axis] - from[axis]));
            let [x, y] = [dx, dy].map(|part| part / dx.hypot(dy));
            let [back, up, ahead, down] =
                [[-x, -y], [y, -x], [x, y], [-y, x]].map(|direction| self.reach(direction));
            let corners = [[-back, -up], [ahead, -up], [ahead, down], [-back, down]];
            ((back + ahead) * (up + down), corners.map(|[u, v]| [u * x - v * y, u * y + v * x]))
        };
        let smallest = self.edges().map(along).min_by(|a, b| a.0.total_cmp(&b.0));
        smallest.expect("a polygon has edges").1
    }

    /// How far it reaches along a unit vector.
    pub(crate) fn reach(&self, [dx, dy]: [f64; 2]) -> f64 {
        let along = self.vertices().iter().map(|&[x, y]| f64::from(x) * dx + f64::from(y) * dy);
        along.fold(f64::MIN, f64::max)
    }
}
