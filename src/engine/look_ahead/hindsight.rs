//! The one decision again, by a track's scores in the frames around.

use super::window::{Candidate, Held, Window, find};
use crate::engine::stream::Engine;
use crate::geometry::RowExtents;
use crate::mask::MAX_OBJECTS;
use crate::results::{Object, Reason, Withheld};

/// A verdict is the mean of the scores within this many seconds,
const AROUND: f32 = 0.5;
/// of which none counts for more than this.
const SURE: f32 = 2.0;
/// What dies young is still an object if it has this share of the frame's largest one's area.
const SLIGHT: f32 = 0.4;
/// It has then been seen for under this many seconds.
const BRIEF: f32 = 0.13;

/// The tracks that the engine's last frame had.
pub fn candidates(Engine { tracker, evidence, .. }: &Engine) -> Vec<Candidate> {
    let mut all = Vec::new();
    for track in tracker.tracks.iter().filter(|track| track.missed == 0) {
        let (case, mut spare) = (&track.state, None);
        // Under `min-area`, an object may only be on its way in.
        let is_final =
            |reason| reason == Reason::TooMany || reason == Reason::MinArea && track.id.is_some();
        if let Some(reason) = case.fate.filter(|&reason| !is_final(reason)) {
            let runs = case.members.iter().flat_map(|&piece| evidence.pieces.runs(piece).flatten());
            let set: Vec<_> = runs.filter_map(|&run| evidence.mask.trim(run)).collect();
            spare = RowExtents::default().fit(set.into_iter()).hull().map(|hull| {
                let (inliers, filled) =
                    (evidence.mask.count_within(&hull), reason == Reason::MinArea);
                let object = Object { inliers, filled, confidence: 0.1, ..Object::new(0, hull) };
                (Withheld::new(case.bounds, reason).bbox, object)
            });
        }
        let score = if case.fate.is_some() { case.score.min(0.0) } else { case.score };
        let is_young = track.is_young() && case.seen_for < BRIEF;
        all.push(Candidate { serial: track.serial, id: track.id, score, is_young, spare });
    }
    all.sort_unstable_by_key(|candidate| candidate.serial);
    all
}

/// Shows what turns out to be an object in the frame at `place`, and withholds what does not.
pub fn judge(window: &mut Window, place: usize) {
    let now = window[place].seconds;
    let largest = window[place].hulls.objects.iter().map(|own| own.area).fold(0.0, f64::max);
    for number in 0..window[place].candidates.len() {
        let own = &window[place].candidates[number];
        let same = |held: &'_ Held| {
            held.candidates.binary_search_by_key(&own.serial, |other| other.serial).ok()
        };
        let near = window.iter().filter(|held| (held.seconds - now).abs() <= f64::from(AROUND));
        let life: Vec<_> = near.filter_map(|held| Some(&held.candidates[same(held)?])).collect();
        let Some(id) = life.iter().find_map(|own| own.id) else { continue };
        let verdict: f32 =
            life.iter().map(|own| own.score.clamp(-SURE, SURE) / life.len() as f32).sum();
        let has_ended = window.range(place..).rev().take(2).all(|held| same(held).is_none());
        let dies_young = has_ended && life.iter().all(|own| own.is_young);
        let like = window.iter().find_map(|held| find(&held.hulls, id)).map(|own| own.class);
        let Held { hulls, candidates, .. } = &mut window[place];
        if let Some((bbox, object)) = candidates[number].spare.take() {
            let is_object =
                verdict > SURE / 4.0 && !dies_young && hulls.objects.len() < MAX_OBJECTS;
            if let Some(class) = like.filter(|_| is_object) {
                hulls.objects.push(Object { id, class, ..object });
                hulls.withheld.iter_mut().for_each(|all| all.retain(|own| own.bbox != bbox));
            }
        } else {
            let is_slight = |own: &Object| dies_young && own.area < f64::from(SLIGHT) * largest;
            for own in hulls
                .objects
                .extract_if(.., |own| own.id == id && (verdict < -SURE / 2.0 || is_slight(own)))
            {
                let withheld = Withheld::new(own.polygon.bounds(), Reason::Noise);
                hulls.withheld.iter_mut().for_each(|all| all.push(withheld));
            }
        }
    }
}
