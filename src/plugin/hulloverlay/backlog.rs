//! Pictures that are set aside until their hulls come.
//!
//! A picture that blocks its pad also blocks the `tee` before it, and with that the very frames
//! that would show its hulls to be missing. So the pad goes on taking pictures, up to a limit.

use std::collections::VecDeque;

use super::pairing::Timing;

/// The backlog is full at this many bytes of pictures.
const MOST_BYTES: usize = 256 << 20;
/// The backlog is also full at this many items.
const MOST_ITEMS: usize = 1000;

pub enum Item {
    Picture(gst::Buffer, Timing),
    /// With a gap's time.
    Event(gst::Event, Timing),
}

#[derive(Default)]
pub struct Backlog {
    items: VecDeque<Item>,
    bytes: usize,
}

impl Backlog {
    pub fn push(&mut self, item: Item) {
        self.bytes += item.bytes();
        self.items.push_back(item);
    }

    pub fn pop(&mut self) -> Option<Item> {
        self.items.pop_front().inspect(|item| self.bytes -= item.bytes())
    }

    pub fn first(&self) -> Option<&Item> {
        self.items.front()
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.items.back(), Some(Item::Event(event, _)) if event.type_() == gst::EventType::Eos)
    }

    /// Whether it takes no more.
    pub fn is_full(&self) -> bool {
        self.has_ended() || self.bytes >= MOST_BYTES || self.items.len() >= MOST_ITEMS
    }

    /// Gives the latest picture's memory back, if upstream has only a few buffers to fill.
    pub fn free_upstream(&mut self) {
        if let Some(Item::Picture(buffer, _)) = self.items.back_mut()
            && let Ok(copy) = buffer.copy_deep()
        {
            *buffer = copy;
        }
    }

    /// Drops the pictures, as at a flush, and returns the events that outlast one.
    pub fn flush(&mut self) -> Vec<gst::Event> {
        use gst::EventType::{Eos, Segment};
        let lasting = |item| match item {
            Item::Event(event, _)
                if event.is_sticky() && !matches!(event.type_(), Eos | Segment) =>
            {
                Some(event)
            }
            _ => None,
        };
        std::mem::take(self).items.into_iter().filter_map(lasting).collect()
    }
}

impl Item {
    fn bytes(&self) -> usize {
        if let Self::Picture(buffer, _) = self { buffer.size() } else { 0 }
    }
}
