//! One object and one line.

use super::step::Step;
use crate::geometry::rings;
use crate::results::{Direction, Event};
use crate::settings::Line;

#[derive(Clone, Default)]
pub struct Crossing {
    /// The side that the object was last well on, or else the one that it was first seen on.
    settled: Option<Direction>,
    /// Whether it has ever been well on a side.
    was_clear: bool,
    /// The side that it is on now.
    side: Option<Direction>,
    /// Whether it came there through the segment, and not around an end.
    went_through: bool,
}

impl Crossing {
    #[inline]
    pub fn follow(&mut self, line: &Line, step: &Step, events: &mut Vec<Event>) {
        let offset = rings::side(line.ends, step.to);
        let side = Some(if offset < 0.0 { Direction::Left } else { Direction::Right });
        if self.side != side {
            (self.side, self.went_through) = (side, step.heads_through(line.ends));
            self.settled = self.settled.or(side);
        }
        if self.settled != side || !self.was_clear {
            let (from, to) = line.ends;
            if step.is_clear_of(line.ends, offset.abs() / (to[0] - from[0]).hypot(to[1] - from[1]))
            {
                self.was_clear = true;
                self.settle(line, step.id, events);
            }
        }
    }

    /// Takes the side that the object is on as final. One that never left the margin has crossed nothing.
    pub fn settle(&mut self, line: &Line, id: u64, events: &mut Vec<Event>) {
        let before = std::mem::replace(&mut self.settled, self.side);
        if let Some(direction) = self.side
            && before != self.side
            && self.went_through
            && self.was_clear
        {
            events.push(Event::Cross { id, line: line.name.clone(), direction });
        }
    }
}
