//! Leaves out the shapes that CVAT's own interpolation gets right.

use gstrobusthull::internal::geometry::rings::{self, Ring};

use super::interpolation::{Morph, TurnedBox};
use super::tracks::Shape;

/// Bounds the work and the memory of a long, steady track.
const LONGEST_SPAN: usize = 100;
/// In pixels, so that an exact interpolation passes a tolerance of 0.
const ROUNDING: f64 = 1e-6;

/// Thins out a run of shapes in consecutive frames.
pub struct Keyframes {
    tolerance: Option<f64>,
    are_boxes: bool,
    /// The last keyframe, and the shapes since.
    span: Vec<Shape>,
}

impl Keyframes {
    /// Without a `tolerance` in pixels, every shape is a keyframe.
    pub fn new(tolerance: Option<f64>, are_boxes: bool) -> Self {
        Self { tolerance, are_boxes, span: Vec::new() }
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
        let (from, to) = (&self.span[0].vertices, &end.vertices);
        let morph = (!self.are_boxes).then(|| Morph::between(from, to));
        self.span.iter().enumerate().skip(1).all(|(step, Shape { vertices, .. })| {
            let way = step as f64 / self.span.len() as f64;
            let shown = morph.as_ref().map_or_else(
                || TurnedBox::of(from).towards(TurnedBox::of(to), way),
                |morph| morph.at(way),
            );
            let is_near = |own: &Ring, other: &Ring| {
                own.iter().all(|&point| {
                    rings::edges(other)
                        .any(|edge| rings::distance_to_edge(edge, point) <= tolerance + ROUNDING)
                })
            };
            is_near(&shown, vertices) && is_near(vertices, &shown)
        })
    }
}
