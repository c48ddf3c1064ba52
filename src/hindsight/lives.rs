//! Decides which tracks are objects, and which of them are one and the same.

use std::collections::BTreeMap;

use super::fill;
use super::window::{Window, find, velocity};
use crate::geometry::Octagon;
use crate::record::Object;
use crate::stream::Engine;
use crate::tracks::MERGED_PATIENCE;

/// A new track is judged by at most this many frames.
const TRIAL: usize = 14;
/// An object has at least this mean confidence during its trial, with 0 where it is missing.
const LEAST_CONFIDENCE: f64 = 0.1;
/// The least mean confidence in a noisy mask, whose false objects last longer.
const LEAST_CONFIDENCE_IN_NOISE: f64 = 0.25;
/// Two tracks are joined across at most this many frames.
const LONGEST_BREAK: u64 = 50;
/// Two tracks are joined if one begins within this share of its size of where the other leads.
const NEAR: f32 = 0.75;
/// A gap is filled if the object comes out within this share of its size of where it was heading.
const ON_COURSE: f32 = 0.3;
/// A change of velocity across the break counts as this share of the distance that it makes.
const TURN: f32 = 0.1;
/// The share of the way that a velocity moves towards each frame's. It must last through a break.
const VELOCITY_GAIN: f32 = 0.15;

/// An object as it was last seen.
struct Life {
    /// The id that it is reported with: its first track's.
    id: u64,
    first_frame: u64,
    last_frame: u64,
    last: Object,
    velocity: [f32; 2],
}

impl Life {
    /// How far it is from `object`, in sizes, if it goes on until `frame` and ends up at `velocity`.
    fn miss(&self, frame: u64, object: &Object, velocity: [f32; 2]) -> f32 {
        let (gap, shape) = ((frame - self.last_frame) as f32, Octagon::of_polygon(&object.polygon));
        let shift = [0, 1].map(|axis| gap * (self.velocity[axis] + velocity[axis]) / 2.0);
        let turn = (self.velocity[0] - velocity[0]).hypot(self.velocity[1] - velocity[1]);
        let expected = Octagon::of_polygon(&self.last.polygon).carried(1.0, shift);
        (expected.difference(shape) + TURN * gap * turn) / shape.size().max(expected.size())
    }
}

/// The objects that may yet be seen again, by their latest track's id.
#[derive(Default)]
pub struct Lives {
    all: BTreeMap<u64, Life>,
    size: [u32; 2],
}

impl Lives {
    /// Settles the frame at `place`. Those before it are settled, and may gain hulls.
    pub fn settle(&mut self, window: &mut Window, place: usize, engine: &Engine) {
        let hulls = &mut window[place].hulls;
        let (frame, size) = (hulls.frame, [hulls.width, hulls.height]);
        let memory = u64::from(MERGED_PATIENCE * engine.settings().keep_lost) + LONGEST_BREAK;
        let is_same_size = std::mem::replace(&mut self.size, size) == size;
        self.all.retain(|_, life| is_same_size && frame - life.last_frame <= memory);

        let mut kept = Vec::new();
        for object in hulls.objects.clone() {
            let life = match self.all.remove(&object.id) {
                Some(life) => Some(life),
                None => self.begin(window, place, &object, engine),
            };
            let Some(mut life) = life else { continue };
            let track = object.id;
            let object = Object { id: life.id, age: frame - life.first_frame, ..object };
            if life.last_frame < frame {
                if life.miss(frame, &object, life.velocity) <= ON_COURSE {
                    fill::gap(window, place, (life.last_frame, &life.last), &object);
                }
                let now = velocity((life.last_frame, &life.last), (frame, &object));
                let gain = (1.0 / object.age as f32).max(VELOCITY_GAIN);
                life.velocity = [0, 1]
                    .map(|axis| life.velocity[axis] + gain * (now[axis] - life.velocity[axis]));
            }
            self.all.insert(track, Life { last_frame: frame, last: object.clone(), ..life });
            kept.push(object);
        }
        window[place].hulls.objects = kept;
    }

    /// The life that a track's first hull begins or takes up again, unless it is no object.
    fn begin(
        &mut self,
        window: &mut Window,
        place: usize,
        first: &Object,
        engine: &Engine,
    ) -> Option<Life> {
        let frame = window[place].hulls.frame;
        let ahead = window.range(place..).take(TRIAL);
        let frames = ahead.len();
        let seen: Vec<_> = ahead
            .filter_map(|held| Some((held.hulls.frame, find(&held.hulls, first.id)?)))
            .collect();
        let velocity = velocity(seen[0], seen[seen.len() - 1]);
        let mut life = Life {
            id: first.id,
            first_frame: frame,
            last_frame: frame,
            last: first.clone(),
            velocity,
        };
        if !engine.settings().objects.is_matched() {
            return Some(life);
        }
        let weight: f64 = seen.iter().map(|(_, object)| object.confidence).sum();
        let least = if engine.is_noisy() { LEAST_CONFIDENCE_IN_NOISE } else { LEAST_CONFIDENCE };
        if weight < least * (frames - 1) as f64 || seen.len() == 1 && frames > 2 {
            return None;
        }
        if let Some(earlier) = self.forerunner(window, place, &life) {
            return self.all.remove(&earlier);
        }
        life.first_frame -= fill::lead_in(window, place, first, velocity);
        Some(life)
    }

    /// The track that has ended where and as `life` begins.
    fn forerunner(&self, window: &Window, place: usize, life: &Life) -> Option<u64> {
        let distance = |earlier: &Life| earlier.miss(life.first_frame, &life.last, life.velocity);
        let has_ended = |track: u64, earlier: &Life| {
            (1..=LONGEST_BREAK).contains(&(life.first_frame - earlier.last_frame))
                && earlier.last.class == life.last.class
                && window.range(place..).all(|held| find(&held.hulls, track).is_none())
        };
        let near = self.all.iter().map(|(&track, earlier)| (distance(earlier), track, earlier));
        let fitting = near
            .filter(|&(distance, track, earlier)| distance <= NEAR && has_ended(track, earlier));
        fitting.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, track, _)| track)
    }
}
