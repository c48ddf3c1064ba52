//! Pairs a frame's detections with tracks. Distances are in sizes of the object.

use super::Track;
use crate::geometry::{Octagon, RectIndex};
use crate::mask::Piece;
use crate::settings::Objects;

/// Any detection may be this far from a track's forecast.
const NEAR: f32 = 1.1;
/// An object that is fast or darts may be this far, if its mass is alike.
const FAR: f32 = 2.5;
/// Masses are alike within this factor.
const ALIKE: f32 = 1.5;
/// What it costs for an object to stop dead, or for a track to be new.
const SURPRISE: f32 = 0.2;
/// What it costs for an instance's length to change by a factor of e. A detector gives whole objects,
/// so a small one far off is not the large one that has just passed it.
const STRETCH: f32 = 0.6;
/// Each half of an object that has divided has at most this share of its mass.
const HALF: f32 = 0.8;
/// Bounds the work where thousands of boxes overlap.
const MOST_CANDIDATES: usize = 32;

/// Each detection's track. The best pairs are fixed first: an optimal assignment would give up one
/// sure pair for two poor ones. `index` has the detections.
pub fn assign<State>(
    detections: &[Piece],
    tracks: &[Track<State>],
    index: &RectIndex,
    objects: Objects,
) -> Vec<Option<usize>> {
    let has_classes = objects == Objects::Classes;
    let stretch_weight = if objects == Objects::Instances { STRETCH } else { 0.0 };
    let (mut assigned, mut taken) = (vec![None; detections.len()], vec![false; tracks.len()]);
    // Only what is left over after the near pairs is looked for further off.
    for reach in [NEAR, FAR] {
        let mut pairs = Vec::new();
        for (number, track) in tracks.iter().enumerate().filter(|&(number, _)| !taken[number]) {
            let area = track.expected().union(track.shape).bounds();
            // A track that another object covers has not darted off.
            let may_dart = reach > NEAR
                && track.missed == 1
                && index.near(area).all(|seen| assigned[seen].is_none());
            // A sideways move of one size is a difference of 0.6, and two boxes meet at that.
            let near =
                index.near(area.grown(((reach / 0.6 - 1.0) * track.shape.size()) as i32 + 2));
            for seen in near.filter(|&seen| assigned[seen].is_none()).take(MOST_CANDIDATES) {
                let (detection, distance) = (&detections[seen], distance(&detections[seen], track));
                let ratio = detection.mass as f32 / track.mass;
                let is_alike = may_dart && ratio.max(ratio.recip()) <= ALIKE;
                let distance = distance
                    + stretch_weight * (detection.shape.length() / track.shape.length()).ln().abs();
                if distance <= if is_alike { reach } else { NEAR } {
                    // Networks do mistake one class for another.
                    let mistake = NEAR * f32::from(has_classes && detection.label != track.label);
                    let youth = SURPRISE / track.hits.max(1) as f32;
                    pairs.push((distance + youth + mistake, seen, number));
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

/// The tracks that have split into two like halves, as a cell does. Neither half is the old object,
/// so both are left without a track.
pub fn divided<State>(
    detections: &[Piece],
    tracks: &[Track<State>],
    index: &RectIndex,
    assigned: &mut [Option<usize>],
) -> Vec<usize> {
    let mut parents = Vec::new();
    for seen in 0..detections.len() {
        let Some(place) = assigned[seen].filter(|&place| tracks[place].missed == 1) else {
            continue;
        };
        let (track, own) = (&tracks[place], &detections[seen]);
        let is_half = |piece: &Piece| piece.mass as f32 <= HALF * track.mass;
        let is_twin = |other: usize| {
            let ratio = detections[other].mass as f32 / own.mass as f32;
            assigned[other].is_none()
                && ratio.max(ratio.recip()) <= ALIKE
                && is_half(&detections[other])
        };
        let around = track.shape.bounds().grown(track.shape.size() as i32);
        if is_half(own) && index.near(around).take(MOST_CANDIDATES).any(is_twin) {
            assigned[seen] = None;
            parents.push(place);
        }
    }
    parents
}

/// How far a detection is from where a track should be if it went on, or else if it stopped. The gap
/// between them counts in sizes of the smaller, or a large shape could be any speck far from it.
fn distance<State>(seen: &Piece, track: &Track<State>) -> f32 {
    let from = |shape: Octagon| {
        let (gap, sizes) = (shape.gap(seen.shape).max(0.0), [shape.size(), seen.shape.size()]);
        (shape.difference(seen.shape) - gap) / sizes[0].max(sizes[1]) + gap / sizes[0].min(sizes[1])
    };
    from(track.expected()).min(from(track.shape) + SURPRISE)
}
