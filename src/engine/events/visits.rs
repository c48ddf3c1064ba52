//! One object and the zones.

use super::step::{Bounds, Step};
use crate::geometry::rings;
use crate::results::{Event, rounded};
use crate::settings::Zone;

/// A zone, and the box that rules most objects out.
pub struct Area {
    pub zone: Zone,
    pub bounds: Bounds,
}

impl Area {
    pub fn new(zone: &Zone) -> Self {
        Self { zone: zone.clone(), bounds: Bounds::around(zone.ring.iter().copied()) }
    }
}

/// The zones that an object is in.
#[derive(Default)]
pub struct Visits(Vec<Visit>);

struct Visit {
    zone: String,
    since: f64,
    /// When it was last inside.
    until: f64,
}

impl Visits {
    /// An object enters as soon as its path touches a zone, and exits once it is well outside.
    pub fn follow(&mut self, areas: &[Area], step: &Step, now: f64, events: &mut Vec<Event>) {
        for Area { zone: Zone { name, ring, .. }, bounds } in areas {
            let (is_near, id) = (bounds.meets(step.bounds), step.id);
            let visit = self.0.iter_mut().find(|visit| visit.zone == *name);
            let is_inside = is_near && rings::contains(ring, step.to);
            match visit {
                Some(visit) if is_inside => visit.until = now,
                Some(_) => {}
                None if is_inside
                    || is_near && rings::edges(ring).any(|edge| step.crosses(edge)) =>
                {
                    self.0.push(Visit { zone: name.clone(), since: now, until: now });
                    events.push(Event::Enter { id, zone: name.clone() });
                }
                None => continue,
            }
            let is_far = |edge| step.is_clear_of(edge, rings::distance_to_edge(edge, step.to));
            if !is_inside && rings::edges(ring).all(is_far) {
                self.end(id, |zone| zone == name, events);
            }
        }
    }

    pub fn end(&mut self, id: u64, is_over: impl Fn(&str) -> bool, events: &mut Vec<Event>) {
        for Visit { zone, since, until } in self.0.extract_if(.., |visit| is_over(&visit.zone)) {
            events.push(Event::Exit { id, zone, dwell: rounded(until - since, 3) });
        }
    }

    pub fn zones(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|visit| &*visit.zone)
    }
}
