//! Tells an object from the place that one has left, by whose edges its outline follows.

use super::picture::Picture;
use super::row::Row;
use super::samples::{FOREGROUND, Lesson};
use crate::geometry::Span;

/// Edges are measured between pixels this far to either side of the outline, as they are blurred.
const REACH: u32 = 2;
/// An edge belongs to one of the two pictures if it is this many levels stronger there.
const CLEAR_EDGE: u32 = 10;
/// For a hull that has gone nowhere, a clear edge is also this many times the place's restlessness.
/// Otherwise foliage would shield itself, as it is sharp in any picture and blurred in the usual one.
const CLEAR_SPREADS: f32 = 10.0;
/// An object has at least this share of its outline on the picture's edges.
const OBJECT_SHARE: f32 = 0.4;
/// A ghost has at least this share of its outline on the background's edges.
const GHOST_SHARE: f32 = 0.4;

/// What the pixels of a hull should teach. `spans` are its rows, and `mask` has the picture's stride.
pub fn lesson_for(
    spans: &[Span],
    has_travelled: bool,
    mask: &[u8],
    [seen, usual]: [&Picture; 2],
    rows: &[Row],
) -> Lesson {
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
            let noise = if has_travelled { 0.0 } else { CLEAR_SPREADS * rows[y].spread(x) };
            for_object += u32::from(in_picture > in_background + CLEAR_EDGE.max(noise as u32));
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

#[cfg(test)]
mod tests {
    use super::*;

    /// The lesson for a band that is `contrasts` brighter than its sides in the picture and in the
    /// background, where the spread is a new model's 3 levels.
    fn lesson(contrasts: [u8; 2], has_travelled: bool) -> Lesson {
        let band = Span { y: 0, start: 10, end: 20 };
        let [seen, usual] = contrasts.map(|contrast| {
            let mut picture = Picture::new(32, 1);
            picture.rows_mut().for_each(|[luma, ..]| luma[band.columns()].fill(contrast));
            picture
        });
        let mut row = Row::default();
        row.start_afresh(usual.row(0));
        lesson_for(&[band], has_travelled, &[FOREGROUND; 32], [&seen, &usual], &[row])
    }

    #[test]
    fn a_faint_outline_shields_only_what_has_travelled() {
        assert_eq!(lesson([20, 0], false), Lesson::Usual);
        assert_eq!(lesson([20, 0], true), Lesson::Withheld);
        assert_eq!(lesson([40, 0], false), Lesson::Withheld);
        assert_eq!(lesson([0, 20], true), Lesson::Replace);
    }
}
