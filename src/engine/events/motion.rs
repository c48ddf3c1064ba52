//! Spells of motion, in each zone or else in the whole frame.

use crate::results::Event;

/// The zone of each spell that is under way, and when it last had an object.
#[derive(Default)]
pub struct Motion(Vec<(Option<String>, f64)>);

impl Motion {
    pub fn note(&mut self, zone: Option<&str>, now: f64, events: &mut Vec<Event>) {
        match self.0.iter_mut().find(|spell| spell.0.as_deref() == zone) {
            Some((_, last)) => *last = now,
            None => {
                self.0.push((zone.map(String::from), now));
                events.push(Event::MotionBegin { zone: zone.map(String::from) });
            }
        }
    }

    pub fn end(&mut self, is_over: impl Fn(Option<&str>, f64) -> bool, events: &mut Vec<Event>) {
        let ended = self.0.extract_if(.., |(zone, last)| is_over(zone.as_deref(), *last));
        events.extend(ended.map(|(zone, _)| Event::MotionEnd { zone }));
    }

    pub fn is_under_way(&self) -> bool {
        !self.0.is_empty()
    }
}
