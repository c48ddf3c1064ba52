//! Follows objects from frame to frame, in three steps: predict, match and update.
//!
//! Tracks never decide what is an object. They only tell the earlier stages what they expect.

mod clock;
mod forecast;
mod matching;
mod merging;
mod track;

use self::clock::Clock;
pub use self::forecast::{Forecast, Forecasts};
pub use self::track::Track;
use crate::geometry::{Octagon, Rect, RectIndex};
use crate::mask::Piece;
use crate::record::MAX_OBJECTS;
use crate::settings::{Objects, Settings};

/// A merged object outlasts a lost one by this factor, as it is known to be there.
const MERGED_PATIENCE: u32 = 4;
/// An object has merged into a hull if this share of it is expected there.
const MERGED_SHARE: f32 = 0.6;
/// A guest with less than this share of its host's mass hardly changes the host's shape.
const TELLING_SHARE: f32 = 0.25;

/// The tracks of one stream. Each owns a `State` that it knows nothing about.
#[derive(Debug)]
pub struct Tracker<State> {
    pub tracks: Vec<Track<State>>,
    pub forecasts: Forecasts,
    frame: Rect,
    last_id: u64,
    clock: Clock,
    index: RectIndex,
}

impl<State> Default for Tracker<State> {
    fn default() -> Self {
        Self {
            tracks: Vec::new(),
            forecasts: Forecasts::default(),
            frame: Rect::EMPTY,
            last_id: 0,
            clock: Clock::default(),
            index: RectIndex::default(),
        }
    }
}

impl<State> Tracker<State> {
    /// Forgets everything but the ids that are used up.
    pub fn reset(&mut self) {
        *self = Self { last_id: self.last_id, ..Self::default() };
    }

    /// Ends the tracks that have been lost too long, and moves the others on to a new frame.
    pub fn predict(&mut self, pts: Option<f64>, frame: Rect, settings: &Settings) {
        let is_crowded = self.tracks.len() > 2 * MAX_OBJECTS;
        let patience = if is_crowded { 0 } else { settings.keep_lost };
        self.tracks.retain(|track| {
            track.missed - track.merged + track.merged.div_ceil(MERGED_PATIENCE) <= patience
        });
        let intervals = self.clock.advance(pts);
        self.tracks.iter_mut().for_each(|track| track.advance(intervals));
        self.frame = frame;
        let just_seen = self.tracks.iter().filter(|track| track.missed == 1);
        self.forecasts.replace(frame, just_seen.map(Track::forecast));
    }

    /// The place in `tracks` of each sighting's track, which may be new.
    pub fn assign(&mut self, sightings: &[Piece], settings: &Settings) -> Vec<usize> {
        let objects = settings.objects;
        let known = match objects {
            Objects::Many => matching::assign(sightings, &self.tracks, self.frame, &mut self.index),
            Objects::One | Objects::Labels => {
                self.tracks.sort_by_key(|track| track.label);
                let find = |seen: &Piece| {
                    self.tracks.binary_search_by_key(&seen.label, |track| track.label).ok()
                };
                sightings.iter().map(find).collect()
            }
        };
        let mut start = |seen: &Piece| {
            self.last_id += u64::from(objects == Objects::Many);
            let id = match objects {
                Objects::Many => self.last_id,
                Objects::One => 1,
                // A subtracted mask has this one value.
                Objects::Labels if settings.subtract_background => 255,
                Objects::Labels => seen.label.into(),
            };
            self.tracks.push(Track::new(id, seen));
            self.tracks.len() - 1
        };
        known
            .into_iter()
            .zip(sightings)
            .map(|(known, seen)| known.unwrap_or_else(|| start(seen)))
            .collect()
    }

    /// Takes in what was seen of the tracks at these places.
    pub fn update(&mut self, sightings: &[(usize, Piece)], objects: Objects) {
        // An object that has just vanished where a hull is has merged into it.
        let mut may_merge: Vec<bool> = self
            .tracks
            .iter()
            .map(|track| objects == Objects::Many && !track.is_lost() && track.sightings > 2)
            .collect();
        sightings.iter().for_each(|&(place, _)| may_merge[place] = false);
        self.index.reset(self.frame);
        for (place, track) in self.tracks.iter().enumerate().filter(|&(place, _)| may_merge[place])
        {
            self.index.insert(place, track.carried(track.shape).bounds());
        }
        for (host, seen) in sightings {
            let expected = |place: usize| self.tracks[place].carried(self.tracks[place].shape);
            let is_within = |&place: &usize| {
                expected(place).share_within(seen.shape) >= MERGED_SHARE
                    && std::mem::take(&mut may_merge[place])
            };
            let guests: Vec<usize> =
                self.index.near(seen.shape.bounds()).filter(is_within).collect();
            if guests.is_empty() {
                self.tracks[*host].see(seen, None);
                continue;
            }
            let mut shapes: Vec<Octagon> =
                guests.iter().chain([host]).map(|&place| expected(place)).collect();
            merging::arrange(&mut shapes, seen.shape.bounds());
            let is_telling = guests
                .iter()
                .any(|&guest| self.tracks[guest].mass >= TELLING_SHARE * self.tracks[*host].mass);
            self.tracks[*host].see(seen, shapes.pop().filter(|_| is_telling));
            for (guest, shape) in guests.into_iter().zip(shapes) {
                let guest = &mut self.tracks[guest];
                guest.move_to(shape);
                (guest.merged, guest.state) = (guest.missed, None);
            }
        }
    }
}
