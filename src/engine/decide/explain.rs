//! `explain`: each shape of a frame that has no hull, and why.

use std::cmp::Reverse;

use super::score::Tracker;
use crate::geometry::Rect;
use crate::mask::{MAX_OBJECTS, Piece};
use crate::results::{Reason, Withheld};

/// The largest come first. `others` are shapes without a track whose reasons are known. Of the `raw`
/// ones, those that no candidate has come of are noise.
pub fn withheld(
    tracker: &Tracker,
    others: impl Iterator<Item = (Rect, Reason)>,
    raw: impl Iterator<Item = Piece>,
) -> Vec<Withheld> {
    let seen = tracker.tracks.iter().filter(|track| track.missed == 0);
    let mut all: Vec<_> = seen.map(|track| (track.state.bounds, track.state.fate)).collect();
    all.extend(others.map(|(bounds, reason)| (bounds, Some(reason))));
    let mut raw: Vec<_> = raw.map(|piece| piece.shape.bounds()).collect();
    raw.sort_by_key(|bounds| Reverse(bounds.area()));
    raw.truncate(2 * MAX_OBJECTS);
    raw.retain(|&bounds| {
        all.iter().all(|known| 4 * known.0.intersection(bounds).area() < bounds.area())
    });
    all.extend(raw.into_iter().map(|bounds| (bounds, Some(Reason::Noise))));
    all.sort_by_key(|(bounds, _)| Reverse(bounds.area()));
    let reasoned = all.into_iter().filter_map(|(bounds, fate)| Some(Withheld::new(bounds, fate?)));
    reasoned.take(MAX_OBJECTS).collect()
}
