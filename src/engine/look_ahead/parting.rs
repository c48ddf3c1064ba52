//! A track that comes out of another's hull. If it lasts, the two were apart all along. If it soon
//! goes back, it was a piece of the other.

use super::window::{Window, find, shape};
use crate::geometry::{Moments, Polygon, Rect};
use crate::results::{Object, rounded};

/// With less than this share of the other's area, an object may be a piece of that.
const LEAST_SHARE: f64 = 0.4;
/// The hull that two shared is at least this much like the hull of both.
const LEAST_LIKENESS: f32 = 0.6;
/// They are side by side while their hull has this share of their summed areas.
const SIDE_BY_SIDE: f64 = 0.7;

/// Mends the frames around `place`, where `own` is new or back. The later ones still have it under the
/// id of its `track`. Returns whether anything has changed.
pub fn mend(window: &mut Window, place: usize, track: u64, own: &Object) -> bool {
    let Some(before) = place.checked_sub(1).map(|place| &window[place].hulls) else { return false };
    let has_shared = |other: &&Object| {
        let shared =
            find(before, other.id).filter(|_| other.id != own.id && other.class == own.class);
        shared.map(shape).is_some_and(|shared| {
            shape(own).share_within(shared) > LEAST_SHARE as f32
                && shared.likeness(shape(own).union(shape(other))) > LEAST_LIKENESS
        })
    };
    let Some(other) = window[place].hulls.objects.iter().find(has_shared).cloned() else {
        return false;
    };
    let mut later = window.range(place + 1..);
    let Some(frames) = later.position(|held| find(&held.hulls, track).is_none()) else {
        return (own.area / other.area).min(other.area / own.area) >= LEAST_SHARE
            && divide(window, place, own, &other);
    };
    let last = find(&window[place + frames].hulls, if frames == 0 { own.id } else { track });
    let whole = find(&window[place + frames + 1].hulls, other.id);
    let is_back = last
        .zip(whole)
        .is_some_and(|(last, whole)| shape(last).share_within(shape(whole)) > LEAST_SHARE as f32);
    for held in window.range_mut(place..=place + frames).filter(|_| is_back) {
        give_back(&mut held.hulls.objects, [own.id, track], other.id);
    }
    is_back
}

/// Takes `own` out of the hull that it shared with `other`, backwards from `place`.
fn divide(window: &mut Window, place: usize, own: &Object, other: &Object) -> bool {
    let (both, mut is_divided) = (own.polygon.bounds().union(other.polygon.bounds()), false);
    for held in
        window.range_mut(..place).rev().take_while(|held| find(&held.hulls, own.id).is_none())
    {
        let shared = held.hulls.objects.iter_mut().find(|shared| shared.id == other.id);
        // Where one of them explains the hull, nothing tells on which side the other was.
        let Some(shared) = shared.filter(|it| it.area >= SIDE_BY_SIDE * (own.area + other.area))
        else {
            break;
        };
        let parts = [own, other].map(|part| within(&part.polygon, both, &shared.polygon));
        let [Some(first), Some(second)] = parts else { break };
        (shared.inliers, shared.shape, is_divided) =
            (held.mask.count_within(&second), Vec::new(), true);
        shared.weigh(Moments::of_polygon(&second));
        shared.reshape(second);
        held.fill(first, own);
    }
    is_divided
}

/// Adds the piece that has one of `ids` to its `whole`, if the frame has both.
fn give_back(objects: &mut Vec<Object>, ids: [u64; 2], whole: u64) -> Option<()> {
    objects.iter().find(|own| own.id == whole)?;
    let piece = objects.extract_if(.., |own| ids.contains(&own.id)).next()?;
    let whole = objects.iter_mut().find(|own| own.id == whole)?;
    whole.reshape(Polygon::around([whole.polygon.vertices(), piece.polygon.vertices()].concat())?);
    whole.inliers += piece.inliers;
    let share = piece.inliers as f64 / whole.inliers.max(1) as f64;
    whole.centroid = [0, 1].map(|axis| {
        rounded(whole.centroid[axis] + share * (piece.centroid[axis] - whole.centroid[axis]), 2)
    });
    whole.shape.extend(piece.shape);
    Some(())
}

/// `part`, as near to each side of the `shared` hull as it is to those of `both`, and cut to fit.
fn within(part: &Polygon, both: Rect, shared: &Polygon) -> Option<Polygon> {
    let (own, to) = (part.bounds(), shared.bounds());
    let shift = |[own, both, to]: [[i32; 2]; 3]| {
        let room = |sides: [i32; 2]| (sides[1] - sides[0] - own[1] + own[0]) as f32;
        let way = if room(both) > 0.0 { (own[0] - both[0]) as f32 / room(both) } else { 0.5 };
        to[0] + (way * room(to)).round() as i32 - own[0]
    };
    let rects = [own, both, to];
    let moved = part
        .moved([shift(rects.map(|r| [r.left, r.right])), shift(rects.map(|r| [r.top, r.bottom]))]);
    moved.reshaped(to, |along| moved.reach(along).min(shared.reach(along)))
}
