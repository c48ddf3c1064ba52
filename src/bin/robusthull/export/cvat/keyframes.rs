//! Leaves out the shapes that CVAT's own interpolation gets right.

use super::tracks::Shape;
use gstrobusthull::Polygon;
use gstrobusthull::internal::geometry::Point;

/// Bounds the work and the memory of a long, steady track.
const LONGEST_SPAN: usize = 100;

/// Thins out a run of shapes in consecutive frames.
pub struct Keyframes {
    tolerance: Option<f64>,
    /// The last keyframe, and the shapes since.
    span: Vec<Shape>,
}

impl Keyframes {
    /// Without a `tolerance` in pixels, every shape is a keyframe.
    pub fn new(tolerance: Option<f64>) -> Self {
        Self { tolerance, span: Vec::new() }
    }

    /// Takes the next shape, and returns those that have turned out to be keyframes.
    pub fn add(&mut self, shape: Shape, is_last: bool) -> Vec<Shape> {
        let mut keyframes = Vec::new();
        if self.span.len() > 1 && !self.reaches(&shape) {
            self.span.drain(..self.span.len() - 1);
            keyframes.push(self.span[0].clone());
        }
        if self.span.is_empty() || is_last {
            keyframes.push(shape.clone());
        }
        self.span.push(shape);
        if is_last {
            self.span.clear();
        }
        keyframes
    }

    /// Whether every shape since the last keyframe lies on the way from that to `end`.
    fn reaches(&self, end: &Shape) -> bool {
        let Some(tolerance) = self.tolerance.filter(|_| self.span.len() <= LONGEST_SPAN) else {
            return false;
        };
        let moves = paired(&self.span[0].vertices, &end.vertices);
        self.span.iter().enumerate().skip(1).all(|(step, shape)| {
            let way = step as f64 / self.span.len() as f64;
            // In finer units, so that rounding does not count.
            let between = moves.iter().map(|[from, to]| {
                [0, 1].map(|axis| {
                    (FINE * (f64::from(from[axis]) + way * f64::from(to[axis] - from[axis])))
                        .round() as i32
                })
            });
            let truth = Polygon::around(
                shape.vertices.iter().map(|vertex| vertex.map(|at| at * FINE as i32)),
            );
            Polygon::around(between)
                .zip(truth)
                .is_some_and(|(a, b)| a.hausdorff_distance(&b) <= FINE * tolerance)
        })
    }
}

/// Steps per pixel.
const FINE: f64 = 16.0;

/// CVAT moves each vertex of either outline to or from the vertex of the other that is nearest to
/// the same share of the way round.
fn paired(from: &[Point], to: &[Point]) -> Vec<[Point; 2]> {
    let [from, to] = [from, to].map(shares_of_the_way);
    let nearest = |outline: &[(f64, Point)], share: f64| {
        let distance = |index: &usize| (outline[*index].0 - share).abs();
        (0..outline.len()).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    };
    let mut pairs: Vec<_> =
        (0..from.len()).map(|start| [start, nearest(&to, from[start].0)]).collect();
    let left_over: Vec<_> =
        (0..to.len()).filter(|&end| pairs.iter().all(|pair| pair[1] != end)).collect();
    pairs.extend(left_over.into_iter().map(|end| [nearest(&from, to[end].0), end]));
    pairs.into_iter().map(|[start, end]| [from[start].1, to[end].1]).collect()
}

/// The first vertex comes again at the end.
fn shares_of_the_way(vertices: &[Point]) -> Vec<(f64, Point)> {
    let (mut way, mut last) = (0.0, vertices[0]);
    let step = |&vertex: &Point| {
        way += f64::from(vertex[0] - last[0]).hypot(f64::from(vertex[1] - last[1]));
        last = vertex;
        (way, vertex)
    };
    let ways: Vec<_> = vertices.iter().chain(&vertices[..1]).map(step).collect();
    ways.iter().map(|&(so_far, vertex)| (so_far / way, vertex)).collect()
}
