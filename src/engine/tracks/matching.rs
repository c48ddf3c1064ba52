//! Pairs a frame's shapes with tracks. Distances are in sizes of the object.

use super::Track;
use crate::geometry::{Octagon, RectIndex};
use crate::mask::Piece;
use crate::settings::Objects;

/// Any shape may be this far from a track's forecast.
const NEAR: f32 = 1.1;
/// One of like mass may be this far,
const FAR: f32 = 2.3;
/// and this much further for each second that has passed, up to one.
const DARTING: f32 = 5.0;
/// Masses are alike within this factor.
const ALIKE: f32 = 1.5;
/// An object is not a weak shape that differs by more than this, or specks would lead it astray.
const UNLIKE: f32 = 2.5;
/// What it costs for an object to stop dead, or for a track to be new or unshown.
const SURPRISE: f32 = 0.2;
/// What it costs for an instance's length to change by a factor of e. A detector gives whole objects,
/// so a small one far off is not the large one that has just passed it.
const STRETCH: f32 = 0.6;
/// Bounds the work where thousands of boxes overlap.
const MOST_NEAR: usize = 32;

/// Each shape's track. The best pairs are fixed first: an optimal assignment would give up one
/// sure pair for two poor ones. `index` has the shapes.
pub fn assign<State>(
    (shapes, weak): (&[Piece], &[bool]),
    tracks: &[Track<State>],
    index: &RectIndex,
    objects: Objects,
) -> Vec<Option<usize>> {
    let stretch = if objects == Objects::Instances { STRETCH } else { 0.0 };
    let (mut assigned, mut taken) = (vec![None; shapes.len()], vec![false; tracks.len()]);
    // Only what is left over after the near pairs is looked for further off.
    for is_far in [false, true] {
        let mut pairs = Vec::new();
        for (place, track) in tracks.iter().enumerate().filter(|&(place, _)| !taken[place]) {
            let (own, expected) = (&track.own, track.expected());
            let area = expected.union(own.shape).bounds();
            // A track that another object covers has not darted off.
            if is_far && (track.missed > 1 || index.near(area).any(|seen| assigned[seen].is_some()))
            {
                continue;
            }
            let reach = if is_far { FAR + DARTING * track.motion.elapsed.min(1.0) } else { NEAR };
            // A sideways move of one size is a difference of 0.6, and two boxes meet at that.
            let near = index.near(area.grown(((reach / 0.6 - 1.0) * own.shape.size()) as i32 + 2));
            for number in near.filter(|&seen| assigned[seen].is_none()).take(MOST_NEAR) {
                let seen = &shapes[number];
                let stopped = distance(own.shape, seen.shape) + SURPRISE;
                let distance = distance(expected, seen.shape).min(stopped)
                    + stretch * (seen.shape.length() / own.shape.length()).ln().abs();
                let is_wary = track.has_dwindled() || weak[number] && track.id.is_some();
                let most = if is_far {
                    ALIKE
                } else if is_wary {
                    UNLIKE
                } else {
                    f32::MAX
                };
                if distance <= reach && ratio(seen, own) <= most {
                    // Networks do mistake one class for another.
                    let is_mistaken = objects == Objects::Classes && seen.label != own.label;
                    let doubt =
                        SURPRISE * (f32::from(track.id.is_none()) + 1.0 / track.hits as f32);
                    pairs.push((distance + doubt + NEAR * f32::from(is_mistaken), number, place));
                }
            }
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

/// Ends the tracks that have split into two like halves, as a cell does. Neither half is the old
/// object, so both are left without a track.
pub fn end_divided<State>(
    shapes: &[Piece],
    tracks: &mut [Track<State>],
    index: &RectIndex,
    assigned: &mut [Option<usize>],
) {
    for (number, own) in shapes.iter().enumerate() {
        let Some(track) = assigned[number].map(|place| &mut tracks[place]) else { continue };
        let (whole, around) = (track.own, track.own.shape.size() as i32);
        let is_half = |piece: &Piece| 5 * u64::from(piece.mass) <= 4 * u64::from(whole.mass);
        let near = index.near(whole.shape.bounds().grown(around)).take(MOST_NEAR);
        let mut free = near.filter(|&other| assigned[other].is_none()).map(|other| &shapes[other]);
        let is_twin = |other: &Piece| ratio(other, own) <= ALIKE && is_half(other);
        if track.missed == 1 && is_half(own) && free.any(is_twin) {
            drop(free);
            assigned[number] = None;
            track.end();
        }
    }
}

fn ratio(a: &Piece, b: &Piece) -> f32 {
    a.mass.max(b.mass) as f32 / a.mass.min(b.mass) as f32
}

/// The gap between two shapes counts in sizes of the smaller, or a large one could be any speck far from it.
pub fn distance(a: Octagon, b: Octagon) -> f32 {
    let (gap, sizes) = (a.gap(b).max(0.0), [a.size(), b.size()]);
    (a.difference(b) - gap) / sizes[0].max(sizes[1]) + gap / sizes[0].min(sizes[1])
}
