//! Follows the reported objects, and says how fast they go and what happens to them.
//!
//! It reads only final results, so with look-ahead the events are those of the corrected tracks.

mod crossing;
mod motion;
mod step;
mod visits;

use std::collections::BTreeMap;

use self::crossing::Crossing;
use self::motion::Motion;
use self::step::Step;
use self::visits::{Area, Visits};
use crate::engine::clock::{Clock, INSTANT};
use crate::error::Warning;
use crate::results::{Event, FrameHulls, rounded};
use crate::settings::{Anchor, Line, Settings};

/// A velocity is the mean over about this many seconds.
const SMOOTHING: f64 = 0.1;

#[derive(Default)]
pub struct Observer {
    /// By id.
    objects: BTreeMap<u64, Followed>,
    areas: Vec<Area>,
    lines: Vec<Line>,
    anchor: Option<Anchor>,
    motion: Motion,
    /// Seconds, which only ever count up.
    now: f64,
    clock: Clock,
    /// Those that came between two frames. They go with the next.
    events: Vec<Event>,
}

struct Followed {
    first_seen: f64,
    last_seen: f64,
    centroid: [f64; 2],
    velocity: Option<[f64; 2]>,
    /// Where its next step begins.
    anchor: Option<[f64; 2]>,
    visits: Visits,
    /// One for each line, from its first frame with these lines on.
    crossings: Vec<Crossing>,
}

impl Observer {
    /// Takes on the zones and lines. What was under way in a zone that has gone is ended.
    pub fn configure(&mut self, settings: &Settings) {
        if !self.areas.iter().map(|area| &area.zone).eq(&settings.zones) {
            let stays = |name: &str| {
                let old = self.areas.iter().find(|area| area.zone.name == name);
                old.is_some_and(|old| settings.zones.contains(&old.zone))
            };
            for (&id, followed) in &mut self.objects {
                followed.visits.end(id, |zone| !stays(zone), &mut self.events);
            }
            self.motion.end(|zone, _| !zone.is_some_and(stays), &mut self.events);
            self.areas = settings.zones.iter().map(Area::new).collect();
        }
        let has_new_anchor = self.anchor.replace(settings.anchor) != Some(settings.anchor);
        if has_new_anchor || self.lines != settings.lines {
            // The jump from one anchor to another is no step.
            for followed in self.objects.values_mut() {
                followed.anchor.take_if(|_| has_new_anchor);
                followed.crossings.clear();
            }
            self.lines.clone_from(&settings.lines);
        }
    }

    /// Adds velocities and events to the next frame. Of the objects that it lacks, those that are
    /// not among the ids that `may_return` have left.
    pub fn observe(
        &mut self,
        hulls: &mut FrameHulls,
        may_return: impl FnOnce() -> Vec<u64>,
        settings: &Settings,
    ) {
        self.now += self.clock.tick(hulls.pts, settings);
        let (now, events) = (self.now, &mut self.events);
        for object in &mut hulls.objects {
            let (id, anchor) = (object.id, object.anchor(settings.anchor));
            let followed = self.objects.entry(id).or_insert_with(|| {
                events.push(Event::Appear { id });
                Followed::new(now, object.centroid)
            });
            object.velocity = followed.move_to(object.centroid, now).map(|speed| rounded(speed, 1));
            let step = Step::new(object, followed.anchor.replace(anchor).unwrap_or(anchor), anchor);
            followed.visits.follow(&self.areas, &step, now, events);
            followed.crossings.resize(self.lines.len(), Crossing::default());
            for (crossing, line) in followed.crossings.iter_mut().zip(&self.lines) {
                crossing.follow(line, &step, events);
            }
            // With `count`, an object that is out of sight is still reported.
            let is_seen = object.confidence > 0.0 || !object.filled;
            if is_seen && now - followed.first_seen + INSTANT >= settings.min_duration {
                let everywhere = self.areas.is_empty().then_some(None);
                for zone in followed.visits.zones().map(Some).chain(everywhere) {
                    self.motion.note(zone, now, events);
                }
            }
        }
        if self.objects.len() > hulls.objects.len() {
            let mut ids = may_return();
            ids.sort_unstable();
            self.dismiss(|id, followed| {
                followed.last_seen < now && ids.binary_search(&id).is_err()
            });
        }
        let is_over = |last: f64| last < now && now - last + INSTANT >= settings.linger;
        self.motion.end(|_, last| is_over(last), &mut self.events);
        hulls.events = std::mem::take(&mut self.events);
    }

    /// Ends every track and all motion.
    pub fn end(&mut self) {
        self.dismiss(|_, _| true);
        self.motion.end(|_, _| true, &mut self.events);
        self.clock = Clock::default();
    }

    /// The events that no frame has taken yet.
    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    pub fn has_motion(&self) -> bool {
        self.motion.is_under_way()
    }

    /// A zone or line that no object in a frame of this size can meet.
    pub fn out_of_reach(&self, width: u32, height: u32) -> Option<Warning> {
        let frame = step::Bounds::around([[0.0; 2], [width, height].map(f64::from)]);
        let zones = self.areas.iter().map(|area| (&area.zone.name, area.bounds));
        let lines = self
            .lines
            .iter()
            .map(|line| (&line.name, step::Bounds::around(<[_; 2]>::from(line.ends))));
        let (name, _) = zones.chain(lines).find(|(_, bounds)| !bounds.meets(frame))?;
        Some(Warning::OutsideFrame { name: name.clone(), width, height })
    }

    fn dismiss(&mut self, has_left: impl Fn(u64, &Followed) -> bool) {
        for (id, mut followed) in
            self.objects.extract_if(.., |&id, followed| has_left(id, followed))
        {
            for (crossing, line) in followed.crossings.iter_mut().zip(&self.lines) {
                crossing.settle(line, id, &mut self.events);
            }
            followed.visits.end(id, |_| true, &mut self.events);
            self.events.push(Event::Leave { id });
        }
    }
}

impl Followed {
    fn new(now: f64, centroid: [f64; 2]) -> Self {
        let (visits, crossings) = Default::default();
        Self {
            first_seen: now,
            last_seen: now,
            centroid,
            velocity: None,
            anchor: None,
            visits,
            crossings,
        }
    }

    /// Returns the velocity.
    fn move_to(&mut self, centroid: [f64; 2], now: f64) -> [f64; 2] {
        let elapsed = now - std::mem::replace(&mut self.last_seen, now);
        if elapsed > 0.0 {
            let latest = [0, 1].map(|axis| (centroid[axis] - self.centroid[axis]) / elapsed);
            let (last, gain) = (self.velocity.unwrap_or(latest), (elapsed / SMOOTHING).min(1.0));
            self.velocity =
                Some([0, 1].map(|axis| last[axis] + gain * (latest[axis] - last[axis])));
        }
        self.centroid = centroid;
        self.velocity.unwrap_or_default()
    }
}
