//! Decides which tracks are objects, and which of them are one and the same.

use std::collections::BTreeMap;

use super::brief::Brief;
use super::window::{Window, find, velocity};
use super::{fill, parting};
use crate::engine::tracks::MERGED_PATIENCE;
use crate::geometry::Octagon;
use crate::results::Object;
use crate::settings::Settings;

/// A new track's course is taken from this many frames, and one that parts must last as many.
const TRIAL: usize = 14;
/// Two tracks are joined across at most this many frames.
const LONGEST_BREAK: u64 = 50;
/// Two tracks are joined if one begins within this share of its size of where the other leads.
const NEAR: f32 = 0.5;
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
    brief: Brief,
}

impl Lives {
    /// Settles the frame at `place`. Those before it are settled, and may gain hulls.
    pub fn settle(&mut self, window: &mut Window, place: usize, settings: &Settings) {
        let hulls = &window[place].hulls;
        let (frame, size) = (hulls.frame, [hulls.width, hulls.height]);
        let memory = u64::from(MERGED_PATIENCE * settings.keep_lost) + LONGEST_BREAK;
        let is_same_size = std::mem::replace(&mut self.size, size) == size;
        self.all.retain(|_, life| is_same_size && frame - life.last_frame <= memory);
        // Otherwise the mask, or `count`, has said which objects there are.
        let is_open = settings.objects.is_matched() && settings.count.is_none();
        let may_split = is_open && !settings.objects.is_single();
        if is_open {
            self.brief.judge(window, place, memory, may_split);
        }

        let tracked = window[place].hulls.objects.clone();
        let mut lives = Vec::new();
        for object in &tracked {
            let known = self.all.remove(&object.id);
            lives.push(
                known.unwrap_or_else(|| {
                    self.begin(window, place, object, is_open.then_some(settings))
                }),
            );
        }
        let named = |(object, life): (&Object, &Life)| Object { id: life.id, ..object.clone() };
        let mut objects: Vec<_> = tracked.iter().zip(&lives).map(named).collect();
        for (index, mut life) in lives.into_iter().enumerate() {
            let (object, is_new) = (&objects[index], life.first_frame == frame);
            let lasts = || {
                window
                    .range(place..)
                    .take(TRIAL)
                    .all(|held| find(&held.hulls, tracked[index].id).is_some())
            };
            let has_parted = may_split && life.last_frame + 1 != frame && lasts();
            let divided =
                if has_parted { parting::divide(window, place, object, &objects) } else { 0 };
            if is_new {
                let leads_in = is_open && divided == 0;
                let earlier = if leads_in {
                    fill::lead_in(window, place, object, life.velocity)
                } else {
                    divided
                };
                life.first_frame -= earlier;
            } else {
                if divided == 0 && life.miss(frame, object, life.velocity) <= ON_COURSE {
                    fill::gap(window, place, (life.last_frame, &life.last), object);
                }
                let now = velocity((life.last_frame, &life.last), (frame, object));
                let gain = (1.0 / (frame - life.first_frame) as f32).max(VELOCITY_GAIN);
                life.velocity = [0, 1]
                    .map(|axis| life.velocity[axis] + gain * (now[axis] - life.velocity[axis]));
            }
            for held in window.range_mut(place - divided as usize..place) {
                let own = held.hulls.objects.iter_mut().filter(|own| own.id == life.id);
                own.for_each(|own| own.age = held.hulls.frame.saturating_sub(life.first_frame));
            }
            objects[index].age = frame - life.first_frame;
            self.all.insert(
                tracked[index].id,
                Life { last_frame: frame, last: objects[index].clone(), ..life },
            );
        }
        window[place].hulls.objects = objects;
    }

    /// The ids that may be reported again, now that the frames up to `settled` are settled.
    pub fn ids(&self, settled: u64, settings: &Settings) -> impl Iterator<Item = u64> {
        let patience = u64::from(MERGED_PATIENCE * settings.keep_lost).max(LONGEST_BREAK);
        self.all
            .values()
            .filter(move |life| life.last_frame + patience >= settled)
            .map(|life| life.id)
    }

    /// The life that a track's first hull begins. With `settings`, it may take up an earlier one.
    fn begin(
        &mut self,
        window: &Window,
        place: usize,
        first: &Object,
        settings: Option<&Settings>,
    ) -> Life {
        let frame = window[place].hulls.frame;
        let mut ahead = window.range(place..).take(TRIAL).rev();
        let later = ahead.find_map(|held| Some((held.hulls.frame, find(&held.hulls, first.id)?)));
        let velocity = velocity((frame, first), later.unwrap_or((frame, first)));
        let life = Life {
            id: first.id,
            first_frame: frame,
            last_frame: frame,
            last: first.clone(),
            velocity,
        };
        let earlier =
            settings.and_then(|settings| self.forerunner(window, place, &life, settings.keep_lost));
        earlier.and_then(|earlier| self.all.remove(&earlier)).unwrap_or(life)
    }

    /// The track that has ended where and as `life` begins. The tracker has judged shorter breaks itself.
    fn forerunner(
        &self,
        window: &Window,
        place: usize,
        life: &Life,
        keep_lost: u32,
    ) -> Option<u64> {
        let distance = |earlier: &Life| earlier.miss(life.first_frame, &life.last, life.velocity);
        let has_ended = |track: u64, earlier: &Life| {
            (1 + u64::from(keep_lost)..=LONGEST_BREAK)
                .contains(&(life.first_frame - earlier.last_frame))
                && earlier.last.class == life.last.class
                && window.range(place..).all(|held| find(&held.hulls, track).is_none())
        };
        let near = self.all.iter().map(|(&track, earlier)| (distance(earlier), track, earlier));
        let fitting = near
            .filter(|&(distance, track, earlier)| distance <= NEAR && has_ended(track, earlier));
        fitting.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, track, _)| track)
    }
}
