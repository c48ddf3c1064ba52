//! Follows objects while they overlap. Those that are known to be separate keep their own hulls for
//! a time, and all have their own ids when they part.

use super::Track;
use crate::geometry::{Octagon, Rect, RectIndex};
use crate::mask::Piece;

/// Bounds the work in a crowd.
const MOST_OCCLUDED: usize = 7;
/// An object has merged into a shape if this share of it is expected there.
const MERGED_SHARE: f32 = 0.25;
/// With less than this share of the heaviest one's mass, it may be a fragment of that.
const LEAST_SHARE: f32 = 0.33;
/// Objects keep their own hulls for at most this many seconds of overlap.
const LONGEST_OVERLAP: f32 = 2.4;
/// The share of the way that the outermost shape is drawn to a side of the whole in each frame.
const PULL: f32 = 0.2;

/// One of the tracks that a shape shows.
pub struct Member {
    pub place: usize,
    /// Where it is within the shape.
    pub shape: Octagon,
    /// Whether it is to have a part of the shape as its own.
    pub is_separate: bool,
}

/// For each shape, the tracks that it shows: its match, and then those that have vanished into it.
/// An unshown track comes after the others, and simply ends if it is not the first.
pub fn gather<State>(
    shapes: &[Piece],
    tracks: &mut [Track<State>],
    index: &RectIndex,
    matches: &[Option<usize>],
    is_counted: bool,
) -> Vec<Vec<usize>> {
    let mut is_open = vec![true; tracks.len()];
    matches.iter().flatten().for_each(|&matched| is_open[matched] = false);
    let mut all: Vec<_> = matches.iter().copied().map(Vec::from_iter).collect();
    for (place, track) in
        tracks.iter().enumerate().filter(|&(place, own)| is_open[place] && !own.has_dwindled())
    {
        let expected = track.expected();
        let near =
            index.near(expected.bounds()).filter(|&seen| shapes[seen].label == track.own.label);
        let shares = near.map(|seen| (expected.share_within(shapes[seen].shape), seen));
        if let Some((share, seen)) = shares.max_by(|a, b| a.0.total_cmp(&b.0))
            && share >= MERGED_SHARE
            && all[seen].len() <= MOST_OCCLUDED
        {
            all[seen].push(place);
        }
    }
    for (places, matched) in all.iter_mut().zip(matches).filter(|(places, _)| places.len() > 1) {
        let is_slight = |track: &Track<State>| track.id.is_none() || track.hits <= 2 && !is_counted;
        places.sort_by_key(|&place| {
            (tracks[place].id.is_none(), Some(place) != *matched, !tracks[place].own.mass)
        });
        let slight: Vec<_> = places.extract_if(1.., |place| is_slight(&tracks[*place])).collect();
        slight.into_iter().for_each(|place| tracks[place].end());
    }
    all
}

/// Places the tracks that share the shape `seen`. Counted ones are always separate.
pub fn members<State>(
    tracks: &[Track<State>],
    seen: &Piece,
    places: Vec<usize>,
    is_counted: bool,
) -> Vec<Member> {
    let mut shapes: Vec<_> = places.iter().map(|&place| tracks[place].expected()).collect();
    arrange(&mut shapes, seen.shape.bounds());
    let heaviest = places.iter().map(|&place| tracks[place].own.mass).max().unwrap_or(0);
    let member = |(place, shape): (usize, Octagon)| {
        let track = &tracks[place];
        let is_like = track.own.mass as f32 >= LEAST_SHARE * heaviest as f32;
        let is_known = track.is_separate() && is_like && track.overlapping < LONGEST_OVERLAP;
        Member { place, shape, is_separate: is_known || is_counted && track.id.is_some() }
    };
    places.into_iter().zip(shapes).map(member).collect()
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
