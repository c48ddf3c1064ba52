//! Pairs a frame's sightings with tracks.

use super::Track;
use crate::geometry::{Octagon, Rect, RectIndex};
use crate::mask::Piece;

/// Any sighting may differ from a track's forecast by this many of its sizes.
const NEAR: f32 = 0.6;
/// An object that is fast or darts may differ by this many, if its mass is alike.
const FAR: f32 = 2.5;
/// Masses are alike within this factor.
const ALIKE: f32 = 1.5;
/// The cost, in sizes, of an object's stopping dead, and of a track's being new or lost.
const SURPRISE: f32 = 0.2;
/// Bounds the work where thousands of boxes overlap.
const MOST_RIVALS: usize = 32;

/// Each sighting's track. The best pairs are fixed first: an optimal assignment would give up one
/// sure pair for two poor ones.
pub fn assign<State>(
    sightings: &[Piece],
    tracks: &[Track<State>],
    frame: Rect,
    index: &mut RectIndex,
) -> Vec<Option<usize>> {
    index.reset(frame);
    for (number, seen) in sightings.iter().enumerate() {
        index.insert(number, seen.shape.bounds());
    }
    let (mut assigned, mut taken) = (vec![None; sightings.len()], vec![false; tracks.len()]);
    // Only what is left over after the near pairs is looked for further off.
    for reach in [NEAR, FAR] {
        let mut pairs = Vec::new();
        for (number, track) in tracks.iter().enumerate().filter(|&(number, _)| !taken[number]) {
            let area = track.carried(track.hull).union(track.hull).bounds();
            let near =
                index.near(area.grown((2.0 * (reach - NEAR) * track.shape.size()) as i32 + 2));
            let open = near.filter(|&seen| assigned[seen].is_none()).take(MOST_RIVALS);
            pairs.extend(
                open.filter_map(|seen| Some((cost(&sightings[seen], track, reach)?, seen, number))),
            );
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, seen, track) in pairs {
            if assigned[seen].is_none() && !std::mem::replace(&mut taken[track], true) {
                assigned[seen] = Some(track);
            }
        }
    }
    assigned
}

/// How far a sighting is from what a track expects, in the object's sizes, if that is within reach.
fn cost<State>(seen: &Piece, track: &Track<State>, reach: f32) -> Option<f32> {
    let from = |shape: Octagon| shape.difference(seen.shape) / shape.size().max(seen.shape.size());
    let expected = from(track.carried(track.shape)).min(from(track.carried(track.hull)));
    let cost = expected.min(from(track.shape) + SURPRISE);
    let ratio = seen.mass as f32 / track.mass;
    let is_alike = !track.is_lost() && ratio.max(ratio.recip()) <= ALIKE;
    let doubt = SURPRISE * (f32::from(track.is_lost()) / 2.0 + 1.0 / track.sightings.max(1) as f32);
    (cost <= if is_alike { reach } else { NEAR }).then_some(cost + doubt)
}
