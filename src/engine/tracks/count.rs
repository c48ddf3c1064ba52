//! `count`: hands a fixed number of ids to the tracks that deserve them most.
//!
//! All shapes are tracked as ever. A track with an id never ends, but it gives its id up to a
//! better candidate.

use super::Track;

/// A candidate has at least this share of the mass of the object whose id it takes.
const LEAST_SHARE: f32 = 0.3;
/// One that has travelled needs only this share to oust a shape that never has.
const LEAST_SHARE_IF_TRAVELLED: f32 = 0.05;
/// A shape has travelled once it has gone this share of its size.
const LEAST_TRAVEL: f32 = 0.2;
/// A candidate may be the missing object if it came at most this many frames before that was lost.
const YOUTH: u64 = 5;
/// Only the heaviest candidates are looked at, which bounds the work.
const MOST_CANDIDATES: usize = 32;

/// Gives the ids from 1 to `count` to tracks that this frame shows.
pub fn take<State>(tracks: &mut [Track<State>], count: usize) {
    let (mut holders, mut candidates): (Vec<_>, Vec<_>) =
        (0..tracks.len()).partition(|&place| tracks[place].id.is_some());
    candidates.retain(|&place| tracks[place].missed == 0);
    candidates.sort_by(|&a, &b| tracks[b].mass.total_cmp(&tracks[a].mass));
    candidates.truncate(count - holders.len() + MOST_CANDIDATES);
    for place in candidates {
        if holders.len() < count {
            holders.push(place);
            tracks[place].id = Some(holders.len() as u64);
            continue;
        }
        let claims = holders
            .iter_mut()
            .filter_map(|holder| Some((claim(&tracks[place], &tracks[*holder])?, holder)));
        if let Some((_, holder)) = claims.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let ousted = &mut tracks[std::mem::replace(holder, place)];
            let (id, age) = (ousted.id.take(), ousted.age);
            if ousted.is_unsure() {
                // It is the same object, found again.
                ousted.end();
                let travel = ousted.travel;
                tracks[place].travel = tracks[place].travel.max(travel);
            }
            (tracks[place].id, tracks[place].age) = (id, age);
        }
    }
}

/// What it costs for `candidate` to take the id of `holder`, if it may.
fn claim<State>(candidate: &Track<State>, holder: &Track<State>) -> Option<f32> {
    let (share, distance) =
        (candidate.mass / holder.mass, holder.expected().difference(candidate.shape));
    let is_alive = |track: &Track<State>| track.travel >= LEAST_TRAVEL;
    let may_be_it = candidate.age < u64::from(holder.missed) + YOUTH || is_alive(candidate);
    if holder.is_unsure() && may_be_it && share >= LEAST_SHARE {
        return Some(distance);
    }
    let is_livelier = is_alive(candidate) && share >= LEAST_SHARE_IF_TRAVELLED;
    let is_heavier = share * LEAST_SHARE > 1.0;
    // These come last: what is seen, however doubtful, may still be an object.
    (!is_alive(holder) && (is_livelier || is_heavier)).then_some(1e6 + holder.mass)
}
