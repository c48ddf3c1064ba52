//! Tells an object from the place that one has left, by whose edges its outline follows.

use super::picture::Picture;
use super::samples::{FOREGROUND, Lesson};
use crate::geometry::Span;

/// Edges are measured between pixels this far to either side of the outline, as they are blurred.
const REACH: u32 = 2;
/// An edge belongs to one of the two pictures if it is this many levels stronger there.
const CLEAR_EDGE: u32 = 10;
/// An object has at least this share of its outline on the picture's edges.
const OBJECT_SHARE: f32 = 0.4;
/// A ghost has at least this share of its outline on the background's edges.
const GHOST_SHARE: f32 = 0.4;

/// What the pixels of a hull should teach. `spans` are its rows, and `mask` has the picture's stride.
pub fn lesson_for(spans: &[Span], mask: &[u8], seen: &Picture, usual: &Picture) -> Lesson {
    let (mut for_object, mut for_ghost, mut votes, reach) = (0_u32, 0_u32, 0_u32, REACH as usize);
    for span in spans {
        let y = span.y as usize;
        let row = &mask[y * seen.stride()..][span.columns()];
        // Only the outer ends vote: inner holes follow the texture of either picture.
        let ends = [
            row.iter().position(|&value| value == FOREGROUND),
            row.iter().rposition(|&value| value == FOREGROUND),
        ];
        for x in ends.into_iter().flatten().map(|x| x + span.start as usize) {
            if x < reach || x + reach >= seen.width {
                continue;
            }
            let [in_picture, in_background] = [seen, usual].map(|picture| {
                picture
                    .row(y)
                    .iter()
                    .map(|row| u32::from(row[x - reach].abs_diff(row[x + reach])))
                    .sum::<u32>()
            });
            for_object += u32::from(in_picture > in_background + CLEAR_EDGE);
            for_ghost += u32::from(in_background > in_picture + CLEAR_EDGE);
            votes += 1;
        }
    }
    if for_ghost > for_object && for_ghost as f32 >= GHOST_SHARE * votes as f32 {
        Lesson::Replace
    } else if for_object as f32 >= OBJECT_SHARE * votes as f32 {
        Lesson::Withheld
    } else {
        Lesson::Usual
    }
}
