//! Notices a large solid shape that stays without a hull.

use crate::error::Warning;
use crate::geometry::{Octagon, Rect};
use crate::mask::Piece;
use crate::results::Object;
use crate::settings::Settings;

/// A shape is large from this share of the frame on,
const LARGE_SHARE: f32 = 5e-4;
/// and from this many pixels.
const LARGE_MASS: f32 = 100.0;
/// The frames in a row after which it deserves a warning.
const PATIENCE: u32 = 25;
/// Only this many are followed, which bounds the work.
const MOST_FOLLOWED: usize = 16;

#[derive(Default)]
pub struct Omissions {
    /// The shapes that the last frame left out, and the frames for which each has been.
    left_out: Vec<(Rect, u32)>,
}

impl Omissions {
    /// Takes in a frame's `solid` shapes, and its `objects`.
    pub fn check(
        &mut self,
        solid: impl Iterator<Item = Piece>,
        objects: &[Object],
        frame: Rect,
        settings: &Settings,
    ) -> Option<Warning> {
        let least = (LARGE_SHARE * frame.area() as f32)
            .max(LARGE_MASS)
            .max(settings.min_area.unwrap_or(0) as f32);
        let is_left_out = |piece: &Piece| {
            let near = objects
                .iter()
                .filter(|object| object.polygon.bounds().overlaps(piece.shape.bounds()));
            !near
                .map(|object| Octagon::of_polygon(&object.polygon))
                .any(|hull| piece.shape.share_within(hull) > 0.2)
        };
        let large = solid.filter(|piece| piece.mass as f32 >= least).take(MOST_FOLLOWED);
        let before = std::mem::take(&mut self.left_out);
        for bounds in large.filter(is_left_out).map(|piece| piece.shape.bounds()) {
            let around = bounds.grown(bounds.width().max(bounds.height()));
            let known = before.iter().filter(|(known, _)| known.overlaps(around));
            self.left_out.push((
                bounds,
                known.map(|(_, frames)| frames + 1).max().unwrap_or(1).min(PATIENCE),
            ));
        }
        let (bounds, _) = self.left_out.iter().find(|(_, frames)| *frames == PATIENCE)?;
        let [x, y] = bounds.centre().map(|at| at as u32);
        Some(Warning::ShapeLeftOut { x, y })
    }
}
