//! Tells shapes that do not last from objects that arrive, jump or race.
//!
//! It compares masks, not hulls: a verdict that dropped the objects must not confirm itself.

use super::{Evidence, is_absent};
use crate::geometry::Rect;
use crate::mask::Piece;

/// A shape may move this many of its sizes between two frames.
const FARTHEST_JUMP: f32 = 4.0;
/// A shape keeps its mass within this factor between two frames.
const LIKE_MASS: f32 = 1.25;
/// Only this many shapes of a frame are judged. A sample tells as much as thousands do.
pub const SAMPLE: usize = 256;

/// The shapes of the last frame that was looked at.
#[derive(Default)]
pub struct Fleeting {
    frame: u64,
    shapes: Vec<Shape>,
    before: Vec<Shape>,
}

struct Shape {
    /// Its number among the frame's pieces.
    index: usize,
    piece: Piece,
    bounds: Rect,
    /// Whether nothing in the frame before explains it.
    has_appeared: bool,
}

impl Fleeting {
    /// Takes in a frame's pieces, and returns whether more shapes come and go than in any crowd.
    pub fn note(&mut self, evidence: &Evidence) -> bool {
        std::mem::swap(&mut self.shapes, &mut self.before);
        let is_next = std::mem::replace(&mut self.frame, evidence.frames) + 1 == evidence.frames;
        self.shapes.clear();
        self.shapes.extend(evidence.shapes().take(4 * SAMPLE).map(|(index, &piece)| Shape {
            index,
            piece,
            bounds: piece.shape.bounds(),
            has_appeared: true,
        }));
        if !is_next || evidence.frames == 1 {
            return false;
        }

        let mut fleeting = 0;
        for shape in self.shapes.iter_mut().take(SAMPLE) {
            let is_unexplained = !shape.is_among(&self.before);
            shape.has_appeared = is_unexplained && evidence.is_new(&shape.piece);
            if is_unexplained && !shape.has_appeared {
                fleeting += usize::from(shape.flickers(evidence));
            }
        }
        let has_appeared = |shape: &&Shape| shape.has_appeared;
        let gone = (self.before.iter().take(SAMPLE).filter(has_appeared)).filter(|shape| {
            is_absent(&shape.piece, &evidence.mask) && !shape.is_among(&self.shapes)
        });
        // A burst in a single frame is over when it is noticed.
        fleeting += gone.count().min(self.shapes.iter().take(SAMPLE).filter(has_appeared).count());
        fleeting >= (self.shapes.len().min(SAMPLE) / 16).max(2)
    }
}

impl Shape {
    /// Whether it could be one of another frame's `shapes`.
    fn is_among(&self, shapes: &[Self]) -> bool {
        let around = self.bounds.grown((FARTHEST_JUMP * self.piece.shape.size()) as i32);
        let masses = self.piece.mass as f32 / LIKE_MASS..=self.piece.mass as f32 * LIKE_MASS;
        let is_alike = |other: &Self| masses.contains(&(other.piece.mass as f32));
        shapes.iter().any(|other| other.bounds.overlaps(around) && is_alike(other))
    }

    /// Whether it is like leaves in the wind: a third of it is new, and a third of what was there
    /// is gone. So is an object that comes in over the frame's edge, which does not count.
    fn flickers(&self, evidence: &Evidence) -> bool {
        let last = &evidence.last_mask;
        let runs = evidence.pieces.runs(self.index).flatten();
        let kept: u64 = runs.map(|&run| u64::from(last.count_in(run))).sum();
        3 * kept < 2 * last.count_in_rect(self.bounds).min(self.piece.mass.into())
            && self.bounds.is_well_within(last.bounds())
    }
}
