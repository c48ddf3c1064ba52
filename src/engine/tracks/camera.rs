//! Notices a jolt of the camera, which moves all objects at once.
//!
//! Steady camera motion needs no such care: it is part of each object's own velocity.

use super::Track;
use crate::geometry::{Octagon, RectIndex};
use crate::mask::Piece;

/// A shape fits a detection if their sides differ by less than this share of its size.
const CLOSE: f32 = 0.2;
/// Fewer objects than this may move alike by chance.
const FEWEST_WITNESSES: usize = 3;
/// Only this many tracks are asked, which bounds the work.
const MOST_WITNESSES: usize = 12;
/// Each of the first witnesses tries this many detections as its own.
const MOST_TRIALS: usize = 8;

/// The shift that puts most tracks on a detection, if few are on one without it. `index` has the
/// detections.
pub fn jolt<State>(
    detections: &[Piece],
    tracks: &[Track<State>],
    index: &RectIndex,
) -> Option<[i32; 2]> {
    let known =
        tracks.iter().filter(|track| track.missed == 1 && track.hits > 1 && track.id.is_some());
    let witnesses: Vec<Octagon> = known.map(Track::expected).take(MOST_WITNESSES).collect();
    let fits = |shape: Octagon, seen: &Piece| shape.difference(seen.shape) < CLOSE * shape.size();
    let agreeing = |shift: [i32; 2]| {
        let moved = witnesses.iter().map(|shape| shape.moved(shift));
        moved
            .filter(|&shape| index.near(shape.bounds()).any(|seen| fits(shape, &detections[seen])))
            .count()
    };
    if witnesses.len() < FEWEST_WITNESSES || 3 * agreeing([0, 0]) > witnesses.len() {
        return None;
    }
    let mut shifts = Vec::new();
    for &shape in &witnesses[..FEWEST_WITNESSES] {
        let shift_to = |seen: &Piece| {
            let [from, to] = [shape, seen.shape].map(|shape| shape.bounds().centre());
            let shift = [0, 1].map(|axis| (to[axis] - from[axis]).round() as i32);
            fits(shape.moved(shift), seen).then_some(shift)
        };
        let mut own: Vec<_> = detections.iter().filter_map(shift_to).collect();
        own.sort_by_key(|[dx, dy]| dx.abs() + dy.abs());
        shifts.extend(own.into_iter().take(MOST_TRIALS));
    }
    let (count, shift) = shifts
        .into_iter()
        .rev()
        .map(|shift| (agreeing(shift), shift))
        .max_by_key(|trial| trial.0)?;
    (count >= FEWEST_WITNESSES && 3 * count > 2 * witnesses.len()).then_some(shift)
}
