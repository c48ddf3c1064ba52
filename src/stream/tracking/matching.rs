//! Pairs this frame's groups with tracks.

use super::{Group, Strays, Track};
use crate::geometry::{Rect, RectIndex};

/// An object may turn up this many times its size from where it was expected.
const SEARCH_REACH: f32 = 0.5;
/// And this many times, while its velocity is still unknown.
const FIRST_REACH: f32 = 2.0;
/// Without overlap, masses may differ by no more than this factor.
const MASS_CHANGE: f32 = 2.0;
/// Overlap below this is no better than being near.
const LEAST_LIKENESS: f32 = 0.1;
/// The head start of a track with an id over one without, and of one just seen over a lost one.
const PRECEDENCE: f32 = 0.15;
/// And its head start per unit of support, so that a fragment does not take a steady object over.
const SENIORITY: f32 = 0.05;
/// Bounds the work where thousands of boxes overlap.
const MOST_RIVALS: usize = 32;

/// Where a track's object is looked for.
pub fn search_area(track: &Track) -> Rect {
    track.expected().bounds().grown(reach(track) as i32 + 1)
}

fn reach(track: &Track) -> f32 {
    let share = if track.sightings < 2 { FIRST_REACH } else { SEARCH_REACH };
    // It may also have turned round.
    share * track.expected().size() + 2.0 * track.speed()
}

/// Each group's track. The best pairs are fixed first: an optimal assignment would give up one
/// sure pair for two poor ones, which among stray blobs is the wrong trade.
pub fn assign(
    groups: &[Group],
    tracks: &[Track],
    index: &RectIndex,
    strays: &Strays,
) -> Vec<Option<usize>> {
    let mut pairs = Vec::new();
    for (number, group) in groups.iter().enumerate() {
        let scored = index
            .near(group.shape.bounds())
            .filter_map(|track| Some((affinity(group, &tracks[track], strays)?, number, track)));
        let first = pairs.len();
        pairs.extend(scored);
        if pairs.len() > first + MOST_RIVALS {
            pairs[first..].select_nth_unstable_by(MOST_RIVALS, |a, b| b.0.total_cmp(&a.0));
            pairs.truncate(first + MOST_RIVALS);
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut assigned, mut taken) = (vec![None; groups.len()], vec![false; tracks.len()]);
    for (_, group, track) in pairs {
        if assigned[group].is_none() && !std::mem::replace(&mut taken[track], true) {
            assigned[group] = Some(track);
        }
    }
    assigned
}

fn affinity(group: &Group, track: &Track, strays: &Strays) -> Option<f32> {
    if track.disowns(group, strays) {
        return None;
    }
    let expected = track.expected();
    let likeness = expected.likeness(group.shape);
    let ratio = group.mass as f32 / track.mass;
    let is_alike = ratio.max(1.0 / ratio) <= MASS_CHANGE;
    let closeness = 1.0 - expected.gap(group.shape).max(0.0) / reach(track);
    let is_fresh = track.id.is_some() && track.missed <= 1;
    let is_remnant = is_fresh && group.shape.share_within(expected) > 0.8;
    let precedence = PRECEDENCE * (f32::from(track.id.is_some()) + f32::from(is_fresh));
    if likeness >= LEAST_LIKENESS {
        Some(likeness + precedence + SENIORITY * track.support)
    } else {
        (is_alike && closeness > 0.0 || is_remnant).then_some(LEAST_LIKENESS * closeness)
    }
}
