//! The fates that a user should hear of.

use std::mem::{Discriminant, discriminant};

use super::score::{Track, Tracker, has_moved};
use crate::engine::evidence::Evidence;
use crate::engine::objects::Group;
use crate::error::Warning;
use crate::geometry::{Octagon, Rect};
use crate::mask::Piece;
use crate::results::Reason;
use crate::settings::Settings;

/// The seconds after which a kind of warning may come again.
const LONG_WHILE: f64 = 3600.0;
/// A shape deserves a warning from this share of the frame on.
const LARGE: f32 = 5e-4;
/// The seconds after which a withheld shape is a lasting one, and a place has come to rest.
const PATIENCE: f32 = 2.0;
/// The seconds for which a place must keep changing.
const RESTLESS: f64 = 15.0;
/// Only this many places of each kind are remembered.
const MOST_PLACES: usize = 32;

#[derive(Default)]
pub struct Warnings {
    pub due: Vec<Warning>,
    /// Where objects have rested until they became background.
    pub absorbed: Vec<Rect>,
    /// Where shapes change and go nowhere, with when that began and when it last happened.
    pub restless: Vec<(Rect, f64, f64)>,
    /// Seconds, which only ever count up.
    pub now: f64,
    /// The last frame's large shapes that no object took, and since when each has lain so.
    left_out: Vec<(Octagon, f64)>,
    given: Vec<(Discriminant<Warning>, f64)>,
}

impl Warnings {
    /// Gives a warning, unless one of its kind has come lately.
    pub fn give(&mut self, warning: Warning) {
        self.given.retain(|given| self.now - given.1 < LONG_WHILE);
        if self.given.iter().all(|given| given.0 != discriminant(&warning)) {
            self.given.push((discriminant(&warning), self.now));
            self.due.push(warning);
        }
    }

    /// Takes in a frame's fates, and the groups that were `left_out` of their value's one object.
    pub fn note(
        &mut self,
        tracker: &mut Tracker,
        left_out: &[Group],
        evidence: &Evidence,
        settings: &Settings,
    ) {
        self.now += f64::from(tracker.elapsed);
        self.restless.retain(|place| self.now - place.2 <= PATIENCE.into());
        let large = (LARGE * evidence.mask.bounds().area() as f32).max(50.0);
        self.note_left_out(
            left_out.iter().map(|group| group.seen).filter(|own| own.mass as f32 >= 2.0 * large),
            tracker,
            settings,
        );
        for track in &mut tracker.tracks {
            if settings.subtract_background && track.id.is_some() {
                self.note_rest(track, tracker.elapsed, settings);
            }
            let (bounds, is_large) = (track.hull.bounds(), track.own.mass as f32 >= large);
            let ([x, y], case) = (bounds.centre().map(|at| at as u32), &mut track.state);
            match case.fate {
                _ if track.missed > 0 => continue,
                Some(Reason::TooMany) => self.give(Warning::TooManyObjects),
                Some(reason @ (Reason::Noise | Reason::Still | Reason::Sensitivity)) => {
                    case.withheld_for += tracker.elapsed * track.steadiness;
                    if is_large && case.withheld_for >= PATIENCE / 2.0 && !track.is_young() {
                        self.give(Warning::ShapeLeftOut { x, y, reason });
                    }
                }
                _ => case.withheld_for = 0.0,
            }
            if has_moved(track) {
                self.restless.retain(|place| !place.0.overlaps(bounds));
            } else if track.streak.1 == 0
                && (is_large || track.state.fate.is_none())
                && evidence.beliefs.is_some()
                && !settings.objects.is_single()
            {
                self.note_change(bounds);
            }
        }
    }

    fn note_left_out(
        &mut self,
        large: impl Iterator<Item = Piece>,
        tracker: &Tracker,
        settings: &Settings,
    ) {
        let before = std::mem::take(&mut self.left_out);
        for Piece { shape, mass, label: value } in large.take(MOST_PLACES) {
            let known = before.iter().find(|known| known.0.likeness(shape) > 0.5);
            let ([x, y], since) = (
                shape.bounds().centre().map(|at| at as u32),
                known.map_or(self.now, |known| known.1),
            );
            self.left_out.push((shape, since));
            if settings.objects.tells_values_apart() {
                let mut own = tracker.tracks.iter().filter(|track| track.own.label == value);
                own.any(|own| mass >= own.own.mass / 10)
                    .then(|| self.give(Warning::SeparateShape { value }));
            } else if self.now - since >= f64::from(PATIENCE / 2.0) {
                self.give(Warning::ShapeLeftOut { x, y, reason: Reason::Objects });
            }
        }
    }

    fn note_rest(&mut self, track: &mut Track, elapsed: f32, settings: &Settings) {
        let (place, seconds) = &mut track.state.rest;
        *seconds += elapsed;
        if track.missed == 0 && track.state.fate.is_none() {
            self.absorbed.retain(|place| !place.overlaps(track.hull.bounds()));
            if track.hull.gap(*place) > 0.0 || 4.0 * place.travel(track.hull) > place.size() {
                (*place, *seconds) = (track.hull, 0.0);
            }
        } else if track.merged == 0
            && f64::from(std::mem::take(seconds)) > settings.absorb_after / 2.0 + f64::from(elapsed)
        {
            let [x, y] = place.bounds().centre().map(|at| at as u32);
            self.absorbed.insert(0, place.bounds());
            self.absorbed.truncate(MOST_PLACES);
            self.give(Warning::Absorbed { x, y });
        }
    }

    fn note_change(&mut self, bounds: Rect) {
        let Some((place, began, last)) =
            self.restless.iter_mut().find(|own| own.0.overlaps(bounds))
        else {
            self.restless.push((bounds, self.now, self.now));
            return self.restless.truncate(MOST_PLACES);
        };
        *last = self.now;
        if self.now - *began >= RESTLESS {
            let [x, y] = place.centre().map(|at| at as u32);
            self.give(Warning::Restless { x, y });
        }
    }
}
