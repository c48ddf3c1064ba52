//! Follows objects from frame to frame, in three steps: predict, match and update.
//!
//! Tracks never make an object of nothing. They tell the earlier stages what they expect, and how to
//! divide a shape in which they overlap.

mod camera;
mod clock;
mod count;
mod forecast;
mod matching;
mod motion;
mod occlusion;
mod track;

use self::clock::Clock;
pub use self::forecast::{Forecast, Forecasts};
pub use self::occlusion::Association;
use self::occlusion::FRAMES_ALONE;
pub use self::track::Track;
use crate::geometry::{Polygon, Rect, RectIndex};
use crate::mask::MAX_OBJECTS;
use crate::mask::Piece;
use crate::results::{Object, rounded};
use crate::settings::{Objects, Settings};

/// The share of an object's missing mass that is given up in each frame.
const FADING: f32 = 0.07;
/// The share that is given up while an object is in pieces, which must outlast passing a post.
const HIDDEN_FADING: f32 = 0.005;
/// A merged object outlasts a lost one by this factor, as it is known to be there.
pub const MERGED_PATIENCE: u32 = 4;
/// An object is alone if no other is within this share of its size.
const ROOM: f32 = 0.4;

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
            let lost = track.missed - track.merged + track.merged.div_ceil(MERGED_PATIENCE);
            let is_counted = settings.count.is_some() && track.id.is_some();
            is_counted || lost <= if track.has_left(frame) { patience.min(1) } else { patience }
        });
        let intervals = self.clock.advance(pts);
        for track in &mut self.tracks {
            if track.missed > settings.keep_lost && track.reported.is_some() {
                track.stop();
            }
            track.advance(intervals);
        }
        self.frame = frame;
        let just_seen = self.tracks.iter().enumerate().filter(|(_, track)| track.missed == 1);
        let keeps_labels = settings.objects != Objects::Instances;
        self.forecasts
            .replace(frame, just_seen.map(|(place, track)| track.forecast(place, keeps_labels)));
    }

    /// Matches each detection with the tracks that it shows. One that shows none starts a track.
    pub fn assign(&mut self, detections: &[Piece], settings: &Settings) -> Vec<Association> {
        let objects = settings.objects;
        let mut occluded = vec![Vec::new(); detections.len()];
        let mut matches: Vec<Option<usize>>;
        if objects.is_matched() {
            self.index.reset(self.frame);
            for (number, seen) in detections.iter().enumerate() {
                self.index.insert(number, seen.shape.bounds());
            }
            if let Some(shift) = camera::jolt(detections, &self.tracks, &self.index) {
                self.tracks.iter_mut().for_each(|track| track.jolt(shift));
            }
            matches = matching::assign(detections, &self.tracks, &self.index, objects);
            if objects == Objects::Instances && settings.count.is_none() {
                for place in matching::divided(detections, &self.tracks, &self.index, &mut matches)
                {
                    self.tracks[place].end();
                }
            }
            if objects != Objects::Instances {
                occluded =
                    occlusion::find_occluded(detections, &self.tracks, &self.index, &mut matches);
            }
        } else {
            self.tracks.sort_by_key(|track| track.label);
            let find = |seen: &Piece| {
                self.tracks.binary_search_by_key(&seen.label, |track| track.label).ok()
            };
            matches = detections.iter().map(find).collect();
        }
        let mut associations = Vec::with_capacity(detections.len());
        for (number, (seen, occluded)) in detections.iter().zip(occluded).enumerate() {
            let matched = matches[number].unwrap_or_else(|| self.start(seen));
            let around = seen.shape.bounds().grown((ROOM * seen.shape.size()) as i32);
            let may_be_fragment =
                objects.is_matched() && self.tracks[matched].contact.alone < FRAMES_ALONE;
            let is_alone = may_be_fragment && self.index.near(around).all(|other| other == number);
            associations.push(Association::new(
                &self.tracks,
                seen,
                matched,
                occluded,
                is_alone,
                settings.count.is_some(),
            ));
        }
        associations
    }

    /// Keeps each track from missing the `detections` that have left it as objects of their own.
    pub fn note_partings(&mut self, detections: &[Piece], associations: &[Association]) {
        for (seen, association) in detections.iter().zip(associations) {
            let owner = self.forecasts.owner(seen.shape).map(|forecast| forecast.track);
            if let Some(owner) = owner.filter(|&owner| owner != association.matched) {
                self.tracks[owner].give_up(seen.mass);
            }
        }
    }

    /// Takes in the frame's `associations`, and the hull that was `seen` of the track at each place.
    pub fn update(
        &mut self,
        associations: &[Association],
        seen: &[(usize, Piece)],
        settings: &Settings,
    ) {
        let mut hulls = vec![None; self.tracks.len()];
        seen.iter().for_each(|(place, seen)| hulls[*place] = Some(seen));
        for association in associations {
            association.settle(&mut self.tracks, &hulls);
        }
        if let Some(count) = settings.count {
            count::take(&mut self.tracks, count as usize);
        }
    }

    /// The ids that may be reported again.
    pub fn ids(&self) -> impl Iterator<Item = u64> {
        self.tracks.iter().filter_map(|track| track.id)
    }

    /// The number of tracks that have an id.
    pub fn named(&self) -> usize {
        self.tracks.iter().filter(|track| track.id.is_some()).count()
    }

    /// Whether the track at `place` is to be reported, given whether its evidence `is_clear` of noise.
    pub fn is_object(&self, place: usize, is_clear: bool, settings: &Settings) -> bool {
        let track = &self.tracks[place];
        if settings.count.is_some() {
            track.id.is_some()
        } else {
            is_clear || track.has_travelled()
        }
    }

    /// Lets the track at `place` forget some of the mass that it had before it was `seen`. That
    /// takes longer if it `is_hidden` in part.
    pub fn fade(&mut self, place: usize, seen: &Piece, is_hidden: bool) {
        self.tracks[place].fade(seen, if is_hidden { HIDDEN_FADING } else { FADING });
    }

    /// The track at `place` as an object, whose evidence has this `clarity`. It gets its id now.
    pub fn report(
        &mut self,
        place: usize,
        hull: Polygon,
        clarity: f32,
        settings: &Settings,
    ) -> Object {
        if self.tracks[place].id.is_none() {
            (self.tracks[place].id, self.tracks[place].age) =
                (Some(self.next_id(place, settings)), 0);
        }
        let track = &mut self.tracks[place];
        track.reported = settings.count.map(|_| hull.clone());
        let value_in = |mode| (settings.objects == mode).then(|| value(track.label, settings));
        let (class, value) = (value_in(Objects::Classes), value_in(Objects::Instances));
        let confidence = rounded(f64::from(clarity * track.steadiness), 3);
        Object {
            age: track.age,
            confidence,
            class,
            value,
            ..Object::new(track.id.unwrap_or(0), hull)
        }
    }

    /// With `count`, the objects that this frame does not show are where they last were.
    pub fn report_unseen(&mut self, settings: &Settings) -> Vec<Object> {
        let places = 0..self.tracks.len();
        let report = |place: usize| {
            let track = &mut self.tracks[place];
            let hull = track.reported.take_if(|_| track.missed > 0 && track.id.is_some())?;
            Some(Object { filled: true, value: None, ..self.report(place, hull, 0.0, settings) })
        };
        places.filter_map(report).collect()
    }

    fn next_id(&mut self, place: usize, settings: &Settings) -> u64 {
        match settings.objects {
            Objects::One => 1,
            Objects::Labels => value(self.tracks[place].label, settings).into(),
            _ => {
                self.last_id += 1;
                self.last_id
            }
        }
    }

    fn start(&mut self, seen: &Piece) -> usize {
        self.tracks.push(Track::new(seen));
        self.tracks.len() - 1
    }
}

/// A subtracted mask is read without labels, and has a single value.
fn value(label: u32, settings: &Settings) -> u32 {
    if settings.subtract_background { 255 } else { label }
}
