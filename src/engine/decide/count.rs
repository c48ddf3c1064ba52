//! `count`: hands a fixed number of ids to the tracks with the best scores.
//!
//! A track with an id never ends, but it gives its id up to a better candidate.

use super::score::Track;

/// A candidate takes the id of a lost object if it is at most this much lighter,
const LIGHTER: f32 = 1.7;
/// and that of a shape that has never moved if its score is this much higher.
const BETTER: f32 = 1.7;

/// Gives the ids from 1 to `count` to tracks that this frame shows.
pub fn take(tracks: &mut [Track], count: usize) {
    let (mut holders, mut others): (Vec<_>, Vec<_>) =
        (0..tracks.len()).partition(|&place| tracks[place].id.is_some());
    others.retain(|&place| tracks[place].missed == 0 && tracks[place].state.fate.is_none());
    others.sort_by(|&a, &b| tracks[b].state.score.total_cmp(&tracks[a].state.score));
    for place in others.into_iter().take(2 * count + 8) {
        if holders.len() < count {
            holders.push(place);
            (tracks[place].id, tracks[place].age) = (Some(holders.len() as u64), 0);
            continue;
        }
        let claims = holders
            .iter_mut()
            .filter_map(|held| Some((claim(&tracks[place], &tracks[*held])?, held)));
        if let Some((_, holder)) = claims.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let ousted = &mut tracks[std::mem::replace(holder, place)];
            let (id, age, travel) = (ousted.id.take(), ousted.age, ousted.travel);
            if is_unsure(ousted) {
                // It is the same object, found again.
                ousted.end();
                tracks[place].travel = tracks[place].travel.max(travel);
            }
            (tracks[place].id, tracks[place].age) = (id, age);
        }
    }
}

/// What it costs for `candidate` to take the id of `holder`, if it may.
fn claim(candidate: &Track, holder: &Track) -> Option<f32> {
    // What lay there before the object was lost is something else.
    let may_be_it = candidate.hits < holder.missed + 5 || is_alive(candidate);
    if is_unsure(holder) && may_be_it && candidate.state.weight >= holder.state.weight - LIGHTER {
        return Some(holder.expected().difference(candidate.own.shape));
    }
    // These come last: what is seen, however doubtful, may still be an object.
    let is_better = !is_alive(holder)
        && (is_alive(candidate) || candidate.state.score > holder.state.score + BETTER);
    is_better.then_some(1e5 + holder.state.score)
}

/// Whether it has no shape of its own in this frame.
fn is_unsure(track: &Track) -> bool {
    track.missed > 0 || track.overlapping > 0.0
}

/// Among a known number of objects, far less travel tells one from a fixture.
fn is_alive(track: &Track) -> bool {
    track.travel >= 0.2
}
