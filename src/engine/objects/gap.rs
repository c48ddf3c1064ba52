//! The distance between two pieces' pixels.

use crate::geometry::Octagon;
use crate::mask::Pieces;

/// Whether the narrowest gap between two pieces is at most `limit`. No gap is under a pixel.
///
/// Each piece's own pixels are measured against the other's hull. So a piece that lies in the bay
/// of another is as far from it as it looks, although their hulls overlap.
pub fn is_within(pieces: &Pieces, [a, b]: [usize; 2], limit: f32) -> bool {
    let [shape_a, shape_b] = [a, b].map(|index| pieces.all()[index].shape);
    let reaches = |piece: usize, other: Octagon| {
        let mut runs =
            pieces.runs_touching(piece, other.bounds().grown(limit as i32 + 1)).flatten();
        runs.any(|&run| Octagon::of_span(run).gap(other) <= limit)
    };
    shape_a.gap(shape_b).max(1.0) <= limit && reaches(a, shape_b) && reaches(b, shape_a)
}
