//! The tracks of one stream.

use std::cmp::Reverse;

use super::clock::Clock;
use super::{Group, Strays, Track, matching};
use crate::geometry::{Octagon, Rect, RectIndex};
use crate::mask::Piece;
use crate::stream::{MAX_OBJECTS, Objects, Settings};

/// Only the largest pieces are looked at, which bounds the work on any frame.
const MOST_PIECES: usize = MAX_OBJECTS * 3 / 2;
/// A merged object outlasts a lost one by this factor, as it is known to be there.
const MERGED_PATIENCE: u32 = 4;
/// A piece is one known object if this share of it lies where that object is expected.
const KNOWN_SHARE: f32 = 0.75;

/// What the tracker needs to know of a frame.
pub struct Scene<'a> {
    pub pieces: &'a [Piece],
    pub frame: Rect,
    /// Lighter pieces are what noise leaves behind.
    pub speck_mass: f32,
    /// The least mass of an object.
    pub least_mass: f32,
    /// Whether the noise is of a kind that breaks objects into fragments.
    pub is_ragged: bool,
    /// Whether every piece belongs to an object.
    pub is_all_true: bool,
}

#[derive(Debug, Default)]
pub struct Tracker {
    pub tracks: Vec<Track>,
    pub strays: Strays,
    /// Whether a frame has had more objects than are kept.
    pub has_overflowed: bool,
    pub(super) last_id: u64,
    /// Where each track is looked for in this frame.
    pub(super) track_index: RectIndex,
    pub(super) group_index: RectIndex,
    clock: Clock,
}

impl Tracker {
    /// Forgets everything but the ids that are used up.
    pub fn reset(&mut self) {
        *self = Self { last_id: self.last_id, ..Self::default() };
    }

    /// Ends the tracks that have been lost too long, and moves the others on to a new frame.
    pub fn begin(&mut self, pts: Option<f64>, frame: Rect, settings: &Settings) {
        self.tracks.retain(|track| {
            let lost = track.missed - track.hidden + track.hidden / MERGED_PATIENCE;
            lost <= if track.id.is_some() { settings.keep_lost } else { 0 }
        });
        if self.tracks.len() > 2 * MAX_OBJECTS {
            self.tracks.retain(|track| track.missed == 0);
        }
        let frames = self.clock.advance(pts);
        self.track_index.reset(frame);
        for (number, track) in self.tracks.iter_mut().enumerate() {
            track.advance(frames);
            self.track_index.insert(number, matching::search_area(track));
        }
    }

    /// Whether a track that was seen in the last frame is expected to cover most of `shape`.
    pub fn knows_as_one(&self, shape: Octagon) -> bool {
        let mut near = self.track_index.near(shape.bounds()).map(|number| &self.tracks[number]);
        near.any(|track| track.missed == 1 && shape.share_within(track.expected()) > KNOWN_SHARE)
    }

    /// Gives a [`Group`] to each track that is to be reported in this frame.
    pub fn update(&mut self, scene: &Scene, settings: &Settings) {
        let order = sorted_pieces(scene, settings.objects);
        match settings.objects {
            Objects::Many => self.update_many(scene, &order, settings),
            Objects::One | Objects::Labels => self.update_singles(scene, &order, settings),
        }
    }

    pub(super) fn start_track(&mut self, group: &Group) -> usize {
        self.tracks.push(Track::new(group));
        self.tracks.len() - 1
    }
}

/// The pieces that matter, by label and then from the largest down.
fn sorted_pieces(scene: &Scene, objects: Objects) -> Vec<usize> {
    let pieces = scene.pieces.iter().zip(0_u32..);
    let pieces = pieces.filter(|(piece, _)| piece.mass as f32 >= scene.speck_mass);
    let mut keys: Vec<_> =
        pieces.map(|(piece, index)| (piece.label, Reverse(piece.mass), index)).collect();
    if keys.len() > MOST_PIECES && (objects == Objects::Many || !scene.is_all_true) {
        keys.select_nth_unstable_by_key(MOST_PIECES, |&(_, mass, index)| (mass, index));
        keys.truncate(MOST_PIECES);
    }
    keys.sort_unstable();
    keys.into_iter().map(|(.., index)| index as usize).collect()
}
