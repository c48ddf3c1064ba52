//! What the two streaming threads share.

use super::pairing::Pairing;
use super::properties::Stats;

/// Where the two streaming threads meet.
#[derive(Default)]
pub struct Shared {
    pub pairing: Pairing,
    pub video: Flow,
    pub hulls: Flow,
    pub hulls_flushes: u64,
    /// The element is shutting down, whatever events are still on their way.
    pub is_stopping: bool,
    /// A flushing seek has not reached both inputs yet, so their times cannot be compared.
    pub is_seeking: bool,
    /// The least time that a live picture has taken to get here, in nanoseconds.
    pub least_delay: Option<i64>,
    /// Pictures are set aside, and no thread is due to look whether their hulls have come.
    pub has_idle_backlog: bool,
    /// Offline, the hulls have stalled for so long that pictures go on without them.
    pub is_starved: bool,
    /// The width and height of the `hulls` pad's frames, and their pixel aspect ratio.
    pub mask_format: Option<([u32; 2], f64)>,
    pub stats: Stats,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Flow {
    #[default]
    Running,
    Flushing,
    Ended,
}

impl Flow {
    /// The state after a pad has received `event`.
    pub fn after(self, event: &gst::EventRef) -> Self {
        match (self, event.type_()) {
            (_, gst::EventType::FlushStart) => Self::Flushing,
            (_, gst::EventType::FlushStop) => Self::Running,
            (Self::Ended, gst::EventType::StreamStart) => Self::Running,
            (Self::Running, gst::EventType::Eos) => Self::Ended,
            _ => self,
        }
    }
}
