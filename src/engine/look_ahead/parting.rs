//! Divides a hull that two objects shared, backwards from where they part.

use super::fill::add;
use super::window::{Window, find};
use crate::geometry::{Moments, Octagon, Polygon, Rect};
use crate::results::Object;

/// With less than this share of the other's area, an object may be a piece of that.
const LEAST_SHARE: f32 = 0.4;
/// The hull that two shared is at least this much like the hull of both.
const LEAST_LIKENESS: f32 = 0.6;
/// They are side by side while their hull has this share of their summed areas.
const SIDE_BY_SIDE: f64 = 0.7;

/// Takes `own`, which is new or back at `place`, out of the hull that it shared until then with one
/// of the frame's `others`. All have their final ids. Returns the number of frames.
pub fn divide(window: &mut Window, place: usize, own: &Object, others: &[Object]) -> u64 {
    let Some(before) = place.checked_sub(1).map(|place| &window[place].hulls) else { return 0 };
    let shape = |object: &Object| Octagon::of_polygon(&object.polygon);
    let has_shared = |other: &&Object| {
        let ratio = (own.area / other.area) as f32;
        let shared =
            find(before, other.id).filter(|_| other.id != own.id && other.class == own.class);
        ratio.min(ratio.recip()) >= LEAST_SHARE
            && shared.is_some_and(|shared| {
                shape(shared).likeness(shape(own).union(shape(other))) > LEAST_LIKENESS
            })
    };
    let Some(other) = others.iter().find(has_shared) else { return 0 };
    let both = own.polygon.bounds().union(other.polygon.bounds());
    let mut frames = 0;
    for held in window.range_mut(..place).rev() {
        let is_back = find(&held.hulls, own.id).is_some();
        let Some(shared) = held.hulls.objects.iter_mut().find(|shared| shared.id == other.id)
        else {
            break;
        };
        // Where one of them explains the hull, nothing tells on which side the other was.
        if is_back || shared.area < SIDE_BY_SIDE * (own.area + other.area) {
            break;
        }
        let parts = [own, other].map(|part| within(&part.polygon, both, &shared.polygon));
        let [Some(first), Some(second)] = parts else { break };
        shared.inliers = held.mask.count_within(&second);
        shared.weigh(Moments::of_polygon(&second));
        shared.shape.clear();
        shared.reshape(second);
        add(held, first, 0, own);
        frames += 1;
    }
    frames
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
