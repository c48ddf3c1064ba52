//! Follows each object across its breaks: fills its gaps, joins its tracks, and mends its jumps.

use std::collections::BTreeMap;

use super::parting;
use super::window::{Window, find, shape, velocity};
use crate::engine::stream::Engine;
use crate::engine::tracks::distance;
use crate::geometry::Octagon;
use crate::results::Object;

/// At most this many frames in a row are filled, and a new track's course is taken from as many.
const LONGEST_GAP: usize = 10;
/// Two tracks are joined across at most this many seconds,
const LONGEST_BREAK: f64 = 2.0;
/// or this many if the object had come to rest.
const LONGEST_WAIT: f64 = 10.0;
/// An object is where it was heading within this share of its size.
const ON_COURSE: f32 = 0.3;
/// Two tracks are joined if one begins within this share of its size of where the other leads.
const NEAR: f32 = 0.5;
/// The share of the way that a velocity moves towards each frame's. It must last through a break.
const VELOCITY_GAIN: f32 = 0.15;

/// An object as it was last seen, under the id of its first track.
struct Life {
    last: Object,
    frame: u64,
    seconds: f64,
    /// The seconds for which it may be unseen.
    patience: f64,
    /// In pixels a frame.
    velocity: [f32; 2],
}

impl Life {
    /// How far `object`, which is seen in `frame`, is from its course, in sizes.
    fn miss(&self, frame: u64, object: &Object) -> f32 {
        let shift = self.velocity.map(|speed| speed * (frame - self.frame) as f32);
        distance(shape(&self.last).carried(1.0, shift), shape(object))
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
        let (hulls, seconds, settings) =
            (&window[place].hulls, window[place].seconds, engine.settings());
        let (frame, size) = (hulls.frame, [hulls.width, hulls.height]);
        let is_same_size = std::mem::replace(&mut self.size, size) == size;
        self.all.retain(|_, life| {
            is_same_size
                && (seconds - life.seconds <= LONGEST_WAIT
                    || frame - life.frame <= LONGEST_GAP as u64 + 1)
        });
        // Otherwise the mask, or `count`, has said which objects there are.
        let is_open = settings.objects.is_matched() && settings.count.is_none();
        if !settings.objects.is_matched() {
            self.all.iter().for_each(|(&id, life)| drop_jump(window, place, id, life));
        }
        let mut met = Vec::new();
        for object in window[place].hulls.objects.clone() {
            let ahead = window.range(place..).take(LONGEST_GAP);
            let later = ahead
                .rev()
                .find_map(|held| Some((held.hulls.frame, find(&held.hulls, object.id)?)));
            let onward = later.map_or([0.0; 2], |later| velocity((frame, &object), later));
            let known = self.all.remove(&object.id);
            let life = known.or_else(|| {
                is_open.then(|| self.forerunner((window, place), &object, onward, engine))?
            });
            met.push((
                object.id,
                Object { id: life.as_ref().map_or(object.id, |life| life.last.id), ..object },
                life,
                onward,
            ));
        }
        window[place].hulls.objects = met.iter().map(|met| met.1.clone()).collect();
        for (track, last, life, mut heading) in met {
            let is_back = life.as_ref().is_none_or(|life| life.frame + 1 != frame);
            let may_part = is_open && is_back && !settings.objects.is_single();
            let has_parted = may_part && parting::mend(window, place, track, &last);
            if let Some(life) = life {
                if is_back && !has_parted && life.miss(frame, &last) <= ON_COURSE {
                    fill_gap(window, place, &life, &last);
                }
                let now = velocity((life.frame, &life.last), (frame, &last));
                heading = [0, 1].map(|axis| {
                    life.velocity[axis] + VELOCITY_GAIN * (now[axis] - life.velocity[axis])
                });
            }
            let rests = heading[0].hypot(heading[1]) * (LONGEST_GAP as f32)
                < ON_COURSE * shape(&last).size();
            let patience = match last.polygon.bounds().is_well_within(window[place].mask.bounds()) {
                true if rests => LONGEST_WAIT,
                is_in_view => LONGEST_BREAK * f64::from(is_in_view),
            };
            self.all.insert(track, Life { last, frame, seconds, patience, velocity: heading });
        }
    }

    /// The ids that may be reported again, after those of the tracks that are `alive`.
    pub fn ids(&self, seconds: f64, alive: impl Fn(u64) -> bool) -> impl Iterator<Item = u64> {
        let open = self
            .all
            .iter()
            .filter(move |(track, life)| seconds - life.seconds <= life.patience || alive(**track));
        open.map(|(_, life)| life.last.id)
    }

    /// The life that has ended where a new track begins, or on a course that leads there.
    fn forerunner(
        &mut self,
        (window, place): (&Window, usize),
        first: &Object,
        onward: [f32; 2],
        engine: &Engine,
    ) -> Option<Life> {
        let (frame, seconds) = (window[place].hulls.frame, window[place].seconds);
        let miss =
            |life: &Life| life.miss(frame, first).min(distance(shape(&life.last), shape(first)));
        let fits = |&(&track, life): &(&u64, &Life)| {
            let [own, new] = [life.velocity, onward]
                .map(|[x, y]| [x, y].map(|speed| speed * LONGEST_GAP as f32 / shape(first).size()));
            // The tracker has had its reasons to end one that it has only just seen.
            seconds - life.seconds <= life.patience
                && frame - life.frame > 3
                && own[0] * new[0] + own[1] * new[1] > -ON_COURSE.powi(2)
                && life.last.class == first.class
                && miss(life) <= NEAR
                && window.range(place..).all(|held| find(&held.hulls, track).is_none())
                && engine.tracker.ids().all(|alive| alive != track)
        };
        let (&track, _) =
            self.all.iter().filter(fits).min_by(|a, b| miss(a.1).total_cmp(&miss(b.1)))?;
        self.all.remove(&track)
    }
}

/// Takes away the hulls of a label that is far off its course from `place` on, and soon back on it.
fn drop_jump(window: &mut Window, place: usize, id: u64, life: &Life) {
    let misses = window.range(place..).take(LONGEST_GAP / 2 + 1).map_while(|held| {
        Some((life.miss(held.hulls.frame, find(&held.hulls, id)?), shape(find(&held.hulls, id)?)))
    });
    let is_wild = |&(miss, own): &(f32, Octagon)| {
        miss > ON_COURSE && own.likeness(shape(&life.last)) < ON_COURSE
    };
    let misses: Vec<_> = misses.collect();
    let wild = misses.iter().take_while(|miss| is_wild(miss)).count();
    if misses.get(wild).is_some_and(|back| back.0 <= ON_COURSE) {
        window
            .range_mut(place..place + wild)
            .for_each(|held| held.hulls.objects.retain(|own| own.id != id));
    }
}

/// Fills the frames between an object's last detection and the one `after`, which is at `place`.
fn fill_gap(window: &mut Window, place: usize, Life { last, frame, .. }: &Life, after: &Object) {
    let steps = (window[place].hulls.frame - frame) as usize;
    for step in (1..steps).filter(|_| steps - 1 <= place.min(LONGEST_GAP)) {
        let (held, way) = (&mut window[place + step - steps], step as f64 / steps as f64);
        let reach =
            |along| (1.0 - way) * last.polygon.reach(along) + way * after.polygon.reach(along);
        if let Some(hull) = last.polygon.reshaped(held.mask.bounds(), reach)
            && held
                .hulls
                .objects
                .iter()
                .all(|own| 2.0 * own.polygon.shared_area(&hull) < hull.area())
        {
            held.fill(hull, last);
        }
    }
}
