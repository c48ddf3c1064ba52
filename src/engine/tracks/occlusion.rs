//! Follows objects while they overlap. Those that are known to be separate keep their own hulls for
//! a time, and all have their own ids when they part.

use super::Track;
use super::track::Contact;
use crate::geometry::{Octagon, Rect, RectIndex};
use crate::mask::Piece;

/// An object has merged into a detection if this share of it is expected there.
const MERGED_SHARE: f32 = 0.25;
/// Bounds the work in a crowd.
const MOST_OCCLUDED: usize = 7;
/// An object is known to be separate once it has been alone in this many frames.
pub const FRAMES_ALONE: u32 = 3;
/// With less than this share of the heaviest one's mass, it may be a fragment of that.
const LEAST_SHARE: f32 = 0.33;
/// Objects keep their own hulls for at most this many frames of overlap.
const LONGEST_OVERLAP: u32 = 60;
/// The share of the way that the outermost shape is drawn to a detection's side in each frame.
const PULL: f32 = 0.3;

/// The tracks that one detection shows.
pub struct Association {
    /// The place of the track that it was matched with.
    pub matched: usize,
    /// If others have merged into it: all of them, that one first.
    members: Vec<Member>,
    /// Whether no other detection is near, while that still matters.
    is_alone: bool,
}

struct Member {
    place: usize,
    /// Where it is within the detection.
    shape: Octagon,
    is_separate: bool,
}

/// For each detection, the unmatched tracks that have vanished into it. A detection without a match
/// gets the heaviest of them as one. `index` has the detections.
pub fn find_occluded<State>(
    detections: &[Piece],
    tracks: &[Track<State>],
    index: &RectIndex,
    matches: &mut [Option<usize>],
) -> Vec<Vec<usize>> {
    let mut is_open: Vec<bool> =
        tracks.iter().map(|track| track.hits > 2 || track.reported.is_some()).collect();
    matches.iter().flatten().for_each(|&matched| is_open[matched] = false);
    let mut occluded = vec![Vec::new(); detections.len()];
    for (place, track) in tracks.iter().enumerate().filter(|&(place, _)| is_open[place]) {
        let expected = track.expected();
        let near =
            index.near(expected.bounds()).filter(|&seen| detections[seen].label == track.label);
        let shares = near.map(|seen| (expected.share_within(detections[seen].shape), seen));
        if let Some((MERGED_SHARE.., seen)) = shares.max_by(|a, b| a.0.total_cmp(&b.0))
            && occluded[seen].len() < MOST_OCCLUDED
        {
            occluded[seen].push(place);
        }
    }
    for (matched, occluded) in matches.iter_mut().zip(&mut occluded) {
        occluded.sort_by(|&a, &b| tracks[a].mass.total_cmp(&tracks[b].mass));
        *matched = matched.or_else(|| occluded.pop());
    }
    occluded
}

impl Association {
    pub(super) fn new<State>(
        tracks: &[Track<State>],
        seen: &Piece,
        matched: usize,
        occluded: Vec<usize>,
        is_alone: bool,
        is_counted: bool,
    ) -> Self {
        if occluded.is_empty() {
            return Self { matched, members: Vec::new(), is_alone };
        }
        let places: Vec<usize> = [matched].into_iter().chain(occluded).collect();
        let mut shapes: Vec<_> = places.iter().map(|&place| tracks[place].expected()).collect();
        arrange(&mut shapes, seen.shape.bounds());
        let heaviest = places.iter().map(|&place| tracks[place].mass).fold(0.0, f32::max);
        let member = |(place, shape): (usize, Octagon)| {
            let Track { contact, mass, id, .. } = tracks[place];
            let is_separate = is_counted && id.is_some()
                || !is_counted
                    && contact.alone >= FRAMES_ALONE
                    && mass >= LEAST_SHARE * heaviest
                    && contact.overlapping < LONGEST_OVERLAP;
            Member { place, shape, is_separate }
        };
        let members = places.into_iter().zip(shapes).map(member).collect();
        Self { matched, members, is_alone }
    }

    /// The place and shape of each track that is to have a part of the detection as its own.
    pub fn sharers(&self) -> impl Iterator<Item = (usize, Octagon)> {
        let separate = self.members.iter().filter(|member| member.is_separate);
        separate.map(|member| (member.place, member.shape))
    }

    /// Updates its tracks, given the hull that the track at each place got.
    pub(super) fn settle<State>(&self, tracks: &mut [Track<State>], hulls: &[Option<&Piece>]) {
        if let Some(hull) = hulls[self.matched].filter(|_| self.members.is_empty()) {
            let contact = &mut tracks[self.matched].contact;
            *contact = Contact {
                alone: contact.alone.saturating_add(self.is_alone.into()),
                overlapping: 0,
            };
            tracks[self.matched].see(hull);
        }
        let is_divided = self.sharers().count() > 1;
        for member in &self.members {
            let track = &mut tracks[member.place];
            let Some(hull) = hulls[member.place] else {
                track.hide(member.shape);
                continue;
            };
            track.contact.overlapping = track.contact.overlapping.saturating_add(1);
            track.share(hull, member.shape, is_divided);
        }
    }
}

/// Moves `shapes` into `blob`, and draws the outermost ones towards its sides.
fn arrange(shapes: &mut [Octagon], blob: Rect) {
    let sides = |rect: Rect, axis: usize| [[rect.left, rect.right], [rect.top, rect.bottom]][axis];
    for axis in 0..2 {
        // The room between a shape and the blob's two sides.
        let room = |shape: &Octagon| {
            let ([low, high], [least, most]) = (sides(shape.bounds(), axis), sides(blob, axis));
            [low - least, most - high]
        };
        let nearest =
            [0, 1].map(|side| (0..shapes.len()).min_by_key(|&index| room(&shapes[index])[side]));
        for (index, shape) in shapes.iter_mut().enumerate() {
            let [before, after] = room(shape);
            let inwards = after.min(0) - before.min(0);
            let to_side = match nearest.map(|nearest| nearest == Some(index)) {
                [true, true] => (after - before) / 2,
                [true, false] => -before,
                [false, true] => after,
                [false, false] => inwards,
            };
            let step = inwards + (PULL * (to_side - inwards) as f32).round() as i32;
            *shape = shape.moved(if axis == 0 { [step, 0] } else { [0, step] });
        }
    }
}
