//! Follows objects while they overlap. Those that are known to be separate keep their own hulls for
//! a time, and all have their own ids when they part.

use super::Track;
use super::track::Company;
use crate::geometry::{Octagon, Rect, RectIndex};
use crate::mask::Piece;

/// An object has merged into a sighting if this share of it is expected there.
const MERGED_SHARE: f32 = 0.25;
/// Bounds the work in a crowd.
const MOST_GUESTS: usize = 7;
/// An object is known to be separate once it has been alone in this many frames.
pub const FRAMES_ALONE: u32 = 3;
/// With less than this share of the heaviest one's mass, it may be a fragment of that.
const LEAST_SHARE: f32 = 0.33;
/// One object explains a sighting by itself if their shapes are this alike.
const EXPLAINED: f32 = 0.75;
/// Objects keep their own hulls for at most this many frames of overlap.
const LONGEST_OVERLAP: u32 = 60;
/// Overlapping objects share a hull once one alone has explained the sighting in this many frames.
const LONGEST_ECLIPSE: u32 = 7;
/// The share of the way that the outermost shape is drawn to a sighting's side in each frame.
const PULL: f32 = 0.3;

/// The tracks that one sighting shows.
pub struct Claim {
    /// The place of the track that it was matched with.
    pub host: usize,
    /// If others have merged into it: all of them, the host first.
    members: Vec<Member>,
    /// Whether no other sighting is near, while that still matters.
    is_alone: bool,
    /// Whether one of the members would explain it.
    is_eclipse: bool,
}

struct Member {
    place: usize,
    /// Where it is within the sighting.
    shape: Octagon,
    is_separate: bool,
}

/// For each sighting, the unmatched tracks that have vanished into it. A sighting without a host
/// gets the heaviest of them as one. `index` has the sightings.
pub fn find_guests<State>(
    sightings: &[Piece],
    tracks: &[Track<State>],
    index: &RectIndex,
    hosts: &mut [Option<usize>],
) -> Vec<Vec<usize>> {
    let mut is_open: Vec<bool> =
        tracks.iter().map(|track| track.sightings > 2 || track.reported.is_some()).collect();
    hosts.iter().flatten().for_each(|&host| is_open[host] = false);
    let mut guests = vec![Vec::new(); sightings.len()];
    for (place, track) in tracks.iter().enumerate().filter(|&(place, _)| is_open[place]) {
        let expected = track.expected();
        let near =
            index.near(expected.bounds()).filter(|&seen| sightings[seen].label == track.label);
        let shares = near.map(|seen| (expected.share_within(sightings[seen].shape), seen));
        if let Some((MERGED_SHARE.., seen)) = shares.max_by(|a, b| a.0.total_cmp(&b.0))
            && guests[seen].len() < MOST_GUESTS
        {
            guests[seen].push(place);
        }
    }
    for (host, guests) in hosts.iter_mut().zip(&mut guests) {
        guests.sort_by(|&a, &b| tracks[a].mass.total_cmp(&tracks[b].mass));
        *host = host.or_else(|| guests.pop());
    }
    guests
}

impl Claim {
    pub(super) fn new<State>(
        tracks: &[Track<State>],
        seen: &Piece,
        host: usize,
        guests: Vec<usize>,
        is_alone: bool,
        is_counted: bool,
    ) -> Self {
        if guests.is_empty() {
            return Self { host, members: Vec::new(), is_alone, is_eclipse: false };
        }
        let places: Vec<usize> = [host].into_iter().chain(guests).collect();
        let mut shapes: Vec<_> = places.iter().map(|&place| tracks[place].expected()).collect();
        arrange(&mut shapes, seen.shape.bounds());
        let heaviest = places.iter().map(|&place| tracks[place].mass).fold(0.0, f32::max);
        let is_eclipse = shapes.iter().any(|shape| shape.likeness(seen.shape) >= EXPLAINED);
        let member = |(place, shape): (usize, Octagon)| {
            let Track { company, mass, id, .. } = tracks[place];
            let is_separate = is_counted && id.is_some()
                || !is_counted
                    && company.alone >= FRAMES_ALONE
                    && mass >= LEAST_SHARE * heaviest
                    && company.overlapping < LONGEST_OVERLAP
                    && company.eclipsed < LONGEST_ECLIPSE;
            Member { place, shape, is_separate }
        };
        let members = places.into_iter().zip(shapes).map(member).collect();
        Self { host, members, is_alone, is_eclipse }
    }

    /// The place and shape of each track that is to have a part of the sighting as its own.
    pub fn sharers(&self) -> impl Iterator<Item = (usize, Octagon)> {
        let separate = self.members.iter().filter(|member| member.is_separate);
        separate.map(|member| (member.place, member.shape))
    }

    /// Updates its tracks, given the hull that the track at each place got.
    pub(super) fn settle<State>(&self, tracks: &mut [Track<State>], hulls: &[Option<&Piece>]) {
        if let Some(hull) = hulls[self.host].filter(|_| self.members.is_empty()) {
            let company = &mut tracks[self.host].company;
            *company = Company {
                alone: company.alone.saturating_add(self.is_alone.into()),
                ..Company::default()
            };
            tracks[self.host].see(hull);
        }
        let is_divided = self.sharers().count() > 1;
        for member in &self.members {
            let track = &mut tracks[member.place];
            let Some(hull) = hulls[member.place] else {
                track.hide(member.shape);
                continue;
            };
            track.company.overlapping = track.company.overlapping.saturating_add(1);
            track.company.eclipsed = track.company.eclipsed.saturating_add(self.is_eclipse.into());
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
