//! Follows every candidate from frame to frame, shown or not: predict, match and update.
//!
//! Tracks never make an object of nothing. They tell the earlier stages what they expect, and how to
//! divide a shape in which they overlap.

mod camera;
mod forecast;
mod matching;
mod motion;
mod occlusion;
mod track;

pub use self::forecast::{Forecast, Forecasts};
pub use self::matching::distance;
pub use self::occlusion::Member;
pub use self::track::Track;
use crate::geometry::{Rect, RectIndex};
use crate::mask::{MAX_OBJECTS, Piece};
use crate::settings::{Objects, Settings};

/// The seconds for which a lost track keeps its id, unless `keep-lost` is given.
const PATIENCE: f32 = 0.6;
/// An object is alone if no other is within this share of its size.
const ROOM: f32 = 0.1;
/// A merged object outlasts a lost one by this factor, as it is known to be there.
const MERGED_PATIENCE: u32 = 4;

/// The tracks of one stream. Each owns a `State` that it knows nothing about.
#[derive(Debug, Default)]
pub struct Tracker<State> {
    pub tracks: Vec<Track<State>>,
    pub forecasts: Forecasts,
    /// The seconds since the last frame.
    pub elapsed: f32,
    pub frame: Rect,
    serials: u64,
    index: RectIndex,
}

impl<State: Default> Tracker<State> {
    /// Ends the tracks that have been lost too long, and moves the others on to a new frame.
    pub fn predict(&mut self, elapsed: f32, frame: Rect, settings: &Settings) {
        let is_crowded = self.tracks.len() > 2 * MAX_OBJECTS;
        self.tracks.retain_mut(|track| {
            let lost = track.missed - track.merged + track.merged.div_ceil(MERGED_PATIENCE);
            let patience = match settings.keep_lost {
                Settings::AUTO => ((PATIENCE / self.elapsed).round() as u32).clamp(3, 100_000),
                frames => frames,
            };
            if settings.count.is_some() && track.id.is_some() {
                // One that has long been out of sight is looked for where it last was.
                track.motion = if lost > patience { Default::default() } else { track.motion };
                return true;
            }
            // Where one has gone out over the edge, or into the distance, others come in.
            let bounds = track.expected().bounds();
            let has_left = 2 * bounds.intersection(frame).area() < bounds.area();
            let most = if has_left || track.has_dwindled() {
                1
            } else {
                track.id.map_or(track.hits - 1, |_| patience)
            };
            lost <= if is_crowded { 0 } else { most.min(patience) }
        });
        for track in &mut self.tracks {
            (track.missed, track.age) = (track.missed.saturating_add(1), track.age + 1);
            track.motion.elapsed += elapsed;
        }
        (self.elapsed, self.frame) = (elapsed, frame);
        self.forecasts.renew(frame, &self.tracks);
    }

    /// In place of [`predict`](Self::predict), for a frame in which nothing can be seen.
    pub fn wait(&mut self) {
        for track in self.tracks.iter_mut().filter(|track| track.missed == 0) {
            (track.missed, track.merged) = (1, 1);
        }
    }

    /// The tracks that each of `shapes` shows. One that shows none starts a track. Those that the
    /// network doubts are `weak`.
    pub fn assign(
        &mut self,
        shapes: &[Piece],
        weak: &[bool],
        settings: &Settings,
    ) -> Vec<Vec<Member>> {
        let (Self { tracks, index, serials, frame, .. }, objects) = (self, settings.objects);
        index.reset(*frame);
        (0..).zip(shapes).for_each(|(number, seen)| index.insert(number, seen.shape.bounds()));
        let mut matches = if objects.is_matched() {
            if let Some(shift) = camera::jolt(shapes, tracks, index) {
                for Track { own, hull, .. } in tracks.iter_mut() {
                    (own.shape, *hull) = (own.shape.moved(shift), hull.moved(shift));
                }
            }
            matching::assign((shapes, weak), tracks, index, objects)
        } else {
            tracks.sort_by_key(|track| track.own.label);
            let find =
                |seen: &Piece| tracks.binary_search_by_key(&seen.label, |t| t.own.label).ok();
            shapes.iter().map(find).collect()
        };
        if objects == Objects::Instances && settings.count.is_none() {
            matching::end_divided(shapes, tracks, index, &mut matches);
        }
        let mut all = match objects.is_single() {
            true => matches.into_iter().map(Vec::from_iter).collect(),
            false => occlusion::gather(shapes, tracks, index, &matches, settings.count.is_some()),
        };
        for (places, &own) in all.iter_mut().zip(shapes).filter(|(places, _)| places.is_empty()) {
            *serials += 1;
            places.push(tracks.len());
            tracks.push(Track {
                serial: *serials,
                own,
                hull: own.shape,
                steadiness: 1.0 / 3.0,
                ..Track::default()
            });
        }
        for (number, seen) in shapes.iter().enumerate() {
            let around = seen.shape.bounds().grown((ROOM * seen.shape.size()) as i32);
            let is_other = |other: usize| {
                other != number
                    && (tracks[all[other][0]].id.is_some() || shapes[other].mass > seen.mass)
            };
            if let [place] = all[number][..]
                && !tracks[place].is_separate()
                && !index.near(around).any(is_other)
            {
                tracks[place].alone += 1;
            }
        }
        let members =
            |(places, seen)| occlusion::members(tracks, seen, places, settings.count.is_some());
        all.into_iter().zip(shapes).map(members).collect()
    }

    /// Updates the `members` of one shape, given the `parts` of it that some have, by their places.
    pub fn update(&mut self, members: &[Member], parts: &[(usize, Piece)]) {
        for Member { place, shape, .. } in members {
            let part = parts.iter().find(|part| part.0 == *place).map(|(_, part)| part);
            match (part, members.len()) {
                (Some(seen), 1) => self.tracks[*place].see(seen, self.frame),
                _ => self.tracks[*place].share(*shape, part, parts.len() > 1),
            }
        }
    }

    /// The ids that may be reported again.
    pub fn ids(&self) -> impl Iterator<Item = u64> {
        self.tracks.iter().filter_map(|track| track.id)
    }
}
