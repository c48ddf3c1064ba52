//! How much of a stream belongs to no object, where each label has a single one.
//!
//! This sets how far fragments are trusted. With no strays, a mask comes out exact.

use super::Group;
use crate::engine::evidence::Evidence;
use crate::engine::tracks::Forecasts;
use crate::mask::Piece;

/// The rates are means over about this many frames.
const MEMORY: f32 = 33.0;
/// A fragment this share of its object's size from where that was expected counts as a stray too.
/// Otherwise a hull that had swallowed the strays would never learn of them.
const UNEXPECTED_GAP: f32 = 0.3;
/// A stray with this share of its object's mass does full harm to a hull that it touches.
const HARMFUL_SHARE: f32 = 0.03;

/// Counts per frame and object.
#[derive(Clone, Copy, Debug, Default)]
pub struct Strays {
    /// The pieces that were no part of it.
    pub all: f32,
    /// Those that were new and large: blobs that come and go, and so may touch it in any frame.
    pub blobs: f32,
    frames: f32,
}

impl Strays {
    pub fn is_unmeasured(self) -> bool {
        self.frames == 0.0
    }

    /// Takes in a frame's `objects`, one for each label, and the groups that were `left_out`.
    pub fn note(
        &mut self,
        objects: &[Group],
        left_out: &[Group],
        evidence: &Evidence,
        forecasts: &Forecasts,
    ) {
        let (pieces, is_first) = (evidence.pieces.all(), self.is_unmeasured());
        let (mut all, mut blobs) = (0.0, 0.0);
        let mut count = |piece: &Piece, object: &Group| {
            all += (piece.mass as f32 / evidence.quality.least_mass).min(1.0);
            if is_first || evidence.is_new(piece) {
                blobs += (piece.mass as f32 / (HARMFUL_SHARE * object.seen.mass as f32)).min(1.0);
            }
        };
        for stray in left_out {
            if let Ok(place) =
                objects.binary_search_by_key(&stray.seen.label, |object| object.seen.label)
            {
                count(&pieces[stray.members[0]], &objects[place]);
            }
        }
        for object in objects {
            let main = pieces[object.members[0]].shape;
            let Some(forecast) = forecasts.owner(main) else { continue };
            let (around, limit) =
                (forecast.shape.union(main), UNEXPECTED_GAP * forecast.shape.size());
            let fragments = object.members.iter().map(|&member| &pieces[member]);
            fragments
                .filter(|piece| piece.shape.gap(around) > limit)
                .for_each(|piece| count(piece, object));
        }

        self.frames = (self.frames + 1.0).min(MEMORY);
        // A first frame is judged with no trust at all, so a stray or two there prove nothing.
        let allowance = if is_first { 2.0 } else { 0.0 };
        for (mean, count) in [(&mut self.all, all), (&mut self.blobs, blobs)] {
            *mean +=
                ((count / objects.len().max(1) as f32 - allowance).max(0.0) - *mean) / self.frames;
        }
    }
}
