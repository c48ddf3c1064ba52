//! Starts, continues and ends tracks.

use std::cmp::Reverse;

use super::clock::Clock;
use super::many::Grouping;
use super::single::Gathering;
use super::{Group, Strays, Track, matching};
use crate::geometry::{Rect, RectIndex};
use crate::mask::Piece;
use crate::stream::{MAX_OBJECTS, Model, Objects, Settings, Solver};

/// Only the largest pieces are looked at, which bounds the work on any frame.
const MOST_PIECES: usize = 4 * MAX_OBJECTS;
/// The support that a track needs, per e-fold of the rate of strays as large as it.
const SUPPORT_PER_DOUBT: f32 = 0.8;
/// A track that has been reported needs only this share of it.
const REPORTED_DISCOUNT: f32 = 0.6;
/// An object is merged with another if this share of it is expected within that one.
const MERGED_SHARE: f32 = 0.6;
/// A merged object outlasts a lost one by this factor, as it is known to be there.
const MERGED_PATIENCE: u32 = 4;

const CLEAR_GAP: f32 = 0.4;
const BIRTH_SIMILAR: f32 = 0.4;
const BIRTH_RATE: f32 = 0.1;
const RAGGED_BULK: f32 = 3.0;
const RAGGED_RATE: f32 = 0.3;
const NO_DOUBT: f32 = 0.3;

/// What the tracker needs to know of a frame.
pub struct Scene<'a> {
    pub pieces: &'a [Piece],
    pub frame: Rect,
    pub pts: Option<f64>,
    /// Lighter pieces are what noise leaves behind.
    pub speck_mass: f32,
    /// The least mass of an object.
    pub least_mass: f32,
    /// Whether objects may be expected to come in fragments.
    pub is_ragged: bool,
}

#[derive(Debug, Default)]
pub struct Tracker {
    pub tracks: Vec<Track>,
    pub strays: Strays,
    /// Whether a frame has had more objects than are kept.
    pub has_overflowed: bool,
    last_id: u64,
    clock: Clock,
    order: Vec<usize>,
    track_index: RectIndex,
    group_index: RectIndex,
}

impl Tracker {
    /// Forgets everything but the ids that are used up.
    pub fn reset(&mut self) {
        *self = Self { last_id: self.last_id, ..Self::default() };
    }

    /// Gives a [`Group`] to each track that is to be reported in this frame.
    pub fn update(&mut self, scene: &Scene, settings: &Settings) {
        let frames = self.clock.advance(scene.pts);
        self.tracks.retain(|track| {
            let lost = track.missed - track.hidden + track.hidden / MERGED_PATIENCE;
            lost <= if track.id.is_some() { settings.keep_lost } else { 0 }
        });
        if self.tracks.len() > 2 * MAX_OBJECTS {
            self.tracks.retain(|track| track.missed == 0);
        }
        self.tracks.iter_mut().for_each(|track| track.advance(frames));

        let takes_all = settings.model == Model::Exact || settings.solver == Solver::Full;
        self.sort_pieces(scene, takes_all, settings.objects);
        match settings.objects {
            Objects::Many => self.update_many(scene, settings, takes_all),
            Objects::One | Objects::Labels => self.update_singles(scene, settings, takes_all),
        }
    }

    fn sort_pieces(&mut self, scene: &Scene, takes_all: bool, objects: Objects) {
        let pieces = scene.pieces;
        let largest_first = |&index: &usize| (Reverse(pieces[index].mass), index);
        self.order.clear();
        self.order.extend(
            (0..pieces.len()).filter(|&index| pieces[index].mass as f32 >= scene.speck_mass),
        );
        if self.order.len() > MOST_PIECES && (objects == Objects::Many || !takes_all) {
            self.order.select_nth_unstable_by_key(MOST_PIECES, largest_first);
            self.order.truncate(MOST_PIECES);
        }
        self.order.sort_unstable_by_key(|index| (pieces[*index].label, largest_first(index)));
    }

    fn update_singles(&mut self, scene: &Scene, settings: &Settings, takes_all: bool) {
        let Scene { pieces, least_mass, .. } = *scene;
        let mut labels: Vec<_> =
            self.order.chunk_by(|&a, &b| pieces[a].label == pieces[b].label).collect();
        let mass_of = |order: &[usize]| order.iter().map(|&index| pieces[index].mass).sum::<u32>();
        labels.retain(|order| pieces[order[0]].mass as f32 >= least_mass);
        if labels.len() > MAX_OBJECTS {
            labels.sort_by_cached_key(|order| Reverse(mass_of(order)));
            labels.truncate(MAX_OBJECTS);
            self.has_overflowed = true;
        }
        let max_gap = settings.max_gap.map(|gap| gap as f32);
        if self.strays.is_unmeasured() && !takes_all {
            // The first frame's own strays must tell how far to trust it.
            let none = Strays::default();
            for &order in &labels {
                Gathering { pieces, order, strays: &none, max_gap }
                    .note_strays(None, &mut self.strays);
            }
            self.strays.close_frame();
        }

        self.tracks.sort_by_key(|track| track.id);
        let (known, strays) = (self.tracks.len(), self.strays.clone());
        for order in labels {
            let label = u64::from(pieces[order[0]].label);
            let id = Some(if settings.objects == Objects::Labels { label } else { 1 });
            let place = self.tracks[..known].binary_search_by_key(&id, |track| track.id).ok();
            let gathering = Gathering { pieces, order, strays: &strays, max_gap };
            let found = if takes_all {
                Some((gathering.everything(), true))
            } else {
                gathering.gather(place.map(|place| &mut self.tracks[place]))
            };
            let followed = place.filter(|_| matches!(found, Some((_, true))));
            if !takes_all {
                gathering.note_strays(followed.map(|place| &self.tracks[place]), &mut self.strays);
            }
            let Some((group, continues)) = found else { continue };
            let place = place.unwrap_or_else(|| {
                self.tracks.push(Track::new(&group));
                self.tracks.len() - 1
            });
            let track = &mut self.tracks[place];
            if !continues {
                let age = track.age;
                *track = Track::new(&group);
                track.age = age;
            }
            track.id = id;
            track.sight(&group);
            track.group = Some(group);
        }
        self.strays.close_frame();
    }

    fn update_many(&mut self, scene: &Scene, settings: &Settings, takes_all: bool) {
        self.track_index.reset(scene.frame, self.tracks.len());
        for (number, track) in self.tracks.iter().enumerate() {
            self.track_index.insert(number, matching::search_area(track));
        }
        let groups = self.group(scene, settings, takes_all);
        let assigned = matching::assign(&groups, &self.tracks, &self.track_index);
        let known = self.tracks.len();
        let apart: Vec<bool> = (groups.iter())
            .map(|group| {
                !self.is_ragged(scene)
                    || groups
                        .iter()
                        .take_while(|other| !std::ptr::eq(*other, group))
                        .all(|other| other.shape.gap(group.shape) > CLEAR_GAP * other.shape.size())
            })
            .collect();
        for ((group, number), is_apart) in groups.into_iter().zip(assigned).zip(apart) {
            let number = number.unwrap_or_else(|| {
                self.tracks.push(Track::new(&group));
                self.tracks.len() - 1
            });
            self.tracks[number].sight(&group);
            self.tracks[number].apart += u32::from(is_apart);
            self.tracks[number].group = Some(group);
        }
        self.find_merged(known);

        for track in &mut self.tracks {
            let has_just_gone = track.group.is_none() && track.missed == 1 && track.hidden == 0;
            if has_just_gone && (track.id.is_none() || track.sightings == 1) && !takes_all {
                self.strays.note(track.bulk);
            }
        }
        self.strays.close_frame();
        for track in &mut self.tracks {
            let Some(group) = track.group.take() else { continue };
            let doubt = (1.0 + self.strays.rate(group.bulk * BIRTH_SIMILAR) / BIRTH_RATE).ln();
            let discount = if track.id.is_some() { REPORTED_DISCOUNT } else { 1.0 };
            if doubt < NO_DOUBT || track.credit() >= SUPPORT_PER_DOUBT * doubt * discount {
                track.id.get_or_insert_with(|| {
                    self.last_id += 1;
                    self.last_id
                });
                track.group = Some(group);
            } else {
                track.settle(group.shape, group.mass, None);
                track.memory = None;
            }
        }
    }

    fn is_ragged(&self, scene: &Scene) -> bool {
        scene.is_ragged || self.strays.rate(RAGGED_BULK * scene.least_mass) > RAGGED_RATE
    }

    fn group(&mut self, scene: &Scene, settings: &Settings, takes_all: bool) -> Vec<Group> {
        let Scene { pieces, frame, least_mass, .. } = *scene;
        let is_ragged = self.is_ragged(scene);
        let (mut groups, left_over) = if settings.solver == Solver::Full {
            // The model has already said what is one object.
            (self.order.iter().map(|&index| Group::seeded(index, &pieces[index])).collect(), vec![])
        } else {
            let grouping = Grouping {
                pieces,
                tracks: &self.tracks,
                track_index: &self.track_index,
                strays: &self.strays,
                frame,
                max_gap: settings.max_gap.map(|gap| gap as f32),
                least_mass,
                is_ragged,
            };
            grouping.run(&self.order, &mut self.group_index, MAX_OBJECTS + 1)
        };
        let least_area = i64::from(settings.min_area.unwrap_or(0));
        let is_object = |group: &Group| {
            group.mass as f32 >= least_mass && group.shape.bounds().area() >= least_area
        };
        if !takes_all {
            let too_small = groups.iter().filter(|group| !is_object(group)).map(|group| group.bulk);
            let left_over = left_over
                .iter()
                .map(|&index| &pieces[index])
                .filter(|piece| (piece.mass as f32) < least_mass);
            too_small.chain(left_over.map(Piece::bulk)).for_each(|bulk| self.strays.note(bulk));
        }
        groups.retain(is_object);
        self.has_overflowed |= groups.len() > MAX_OBJECTS;
        groups.truncate(MAX_OBJECTS);
        groups
    }

    /// An object that has no group, and is expected within another's, has merged with it. Both
    /// then coast inside the blob, so that each finds its own piece when they part.
    fn find_merged(&mut self, known: usize) {
        let mut is_merged = vec![false; known];
        for host in 0..known {
            let Some(blob) = self.tracks[host].group.as_ref().map(|group| group.shape) else {
                continue;
            };
            let mut is_host = false;
            for guest in self.track_index.near(blob.bounds()) {
                let least_mass = 0.25 * self.tracks[host].mass;
                let track = &mut self.tracks[guest];
                let is_missing = track.group.is_none() && track.id.is_some() && track.sightings > 2;
                if is_missing
                    && track.missed - track.hidden <= 2
                    && track.expected().share_within(blob) >= MERGED_SHARE
                    && !std::mem::replace(&mut is_merged[guest], true)
                {
                    (track.hidden, track.memory) = (track.missed, None);
                    track.confine(blob.bounds());
                    is_host |= track.mass >= least_mass;
                }
            }
            let track = &mut self.tracks[host];
            if is_host {
                track.confine(blob.bounds());
            }
            if std::mem::replace(&mut track.is_host, is_host) != is_host {
                track.memory = None;
            }
        }
    }
}
