//! The polygon type and its invariants.

use serde::{Deserialize, Serialize};

use super::Rect;

/// A pixel corner, as `[x, y]`.
pub type Point = [i32; 2];

/// Keeps every cross product far inside an `i64`.
const LARGEST_COORDINATE: u32 = 1 << 24;

/// A strictly convex polygon whose vertices are pixel corners.
///
/// Vertices run clockwise on the screen, from the leftmost of the top ones.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Point>", into = "Vec<Point>")]
#[non_exhaustive]
pub struct Polygon {
    vertices: Vec<Point>,
}

impl Polygon {
    /// The convex hull of `points`, or `None` if it has no area or a coordinate is beyond ±2²⁴.
    ///
    /// ```
    /// use gstrobusthull::Polygon;
    ///
    /// let triangle = Polygon::around([[0, 4], [1, 1], [4, 0], [0, 0]]).unwrap();
    /// assert_eq!(triangle.vertices(), [[0, 0], [4, 0], [0, 4]]);
    /// assert_eq!(triangle.area(), 8.0);
    /// ```
    pub fn around(points: impl IntoIterator<Item = [i32; 2]>) -> Option<Self> {
        let mut points: Vec<Point> = points.into_iter().collect();
        if points.iter().flatten().any(|value| value.unsigned_abs() > LARGEST_COORDINATE) {
            return None;
        }
        points.sort_unstable_by_key(|&[x, y]| (y, x));
        points.dedup();
        of_chains(points.iter().copied(), points.iter().rev().copied())
    }

    /// The vertices, as `[x, y]`.
    pub fn vertices(&self) -> &[[i32; 2]] {
        &self.vertices
    }

    /// The area in pixels.
    pub fn area(&self) -> f64 {
        let twice: i64 = self.edges().map(|(from, to)| turn([0, 0], from, to)).sum();
        twice as f64 / 2.0
    }

    /// The upright bounding box, as `[x, y, width, height]`.
    pub fn bbox(&self) -> [i32; 4] {
        let bounds = self.bounds();
        [bounds.left, bounds.top, bounds.width(), bounds.height()]
    }

    pub(crate) fn bounds(&self) -> Rect {
        let corners = self.vertices.iter().map(|&[x, y]| Rect::new(x, y, x, y));
        corners.fold(Rect::EMPTY, Rect::union)
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = (Point, Point)> + '_ {
        let next = self.vertices[1..].iter().chain(&self.vertices[..1]);
        self.vertices.iter().copied().zip(next.copied())
    }

    pub(crate) fn ring(&self) -> Vec<[f64; 2]> {
        self.vertices.iter().map(|vertex| vertex.map(f64::from)).collect()
    }

    pub(crate) fn moved(&self, [dx, dy]: Point) -> Self {
        Self { vertices: self.vertices.iter().map(|&[x, y]| [x + dx, y + dy]).collect() }
    }
}

/// The monotone chain: the hull from its right side's candidates going down and its left side's going up.
/// Each sequence must end where the other begins.
pub(super) fn of_chains(
    down: impl Iterator<Item = Point>,
    up: impl Iterator<Item = Point>,
) -> Option<Polygon> {
    let mut vertices = Vec::with_capacity(32);
    append_chain(&mut vertices, down);
    append_chain(&mut vertices, up);
    (vertices.len() >= 3).then_some(Polygon { vertices })
}

fn append_chain(vertices: &mut Vec<Point>, points: impl Iterator<Item = Point>) {
    let base = vertices.len();
    for point in points {
        while let [.., a, b] = vertices[base..]
            && turn(a, b, point) <= 0
        {
            vertices.pop();
        }
        vertices.push(point);
    }
    vertices.pop();
}

/// Twice the signed area of a triangle: positive if it runs clockwise on the screen.
pub(super) fn turn(a: Point, b: Point, c: Point) -> i64 {
    i64::from(b[0] - a[0]) * i64::from(c[1] - a[1])
        - i64::from(b[1] - a[1]) * i64::from(c[0] - a[0])
}

impl TryFrom<Vec<Point>> for Polygon {
    type Error = &'static str;

    fn try_from(points: Vec<Point>) -> Result<Self, Self::Error> {
        Self::around(points).ok_or("a polygon needs an area, and coordinates within ±16777216")
    }
}

impl From<Polygon> for Vec<Point> {
    fn from(polygon: Polygon) -> Self {
        polygon.vertices
    }
}
