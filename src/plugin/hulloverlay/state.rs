//! The element's fields, and what its threads share.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex};
use std::time::{Duration, Instant};

use gst::prelude::*;
use gst::subclass::prelude::*;

use super::pairing::{Pairing, Timing};
use super::properties::{PairBy, Properties, Stats};
use super::stale::StaleFilter;
use crate::draw::Painter;
use crate::plugin::liveness::Liveness;
use crate::plugin::lock;
use crate::plugin::pictures::Spares;

pub struct HullOverlay {
    pub(super) video: gst::GhostPad,
    pub(super) hulls: gst::Pad,
    pub(super) src: gst::GhostPad,
    /// Of `video` and of `hulls`.
    pub(super) liveness: [Liveness; 2],
    pub(super) properties: Mutex<Properties>,
    pub(super) shared: Mutex<Shared>,
    /// Signalled whenever `shared` changes.
    pub(super) changed: Condvar,
    pub(super) drawing: Mutex<(Painter, Option<Spares>)>,
    pub(super) stale_filter: Mutex<Option<StaleFilter>>,
}

#[derive(Default)]
pub struct Shared {
    pub pairing: Pairing,
    /// The pictures that have come in and not yet gone out: their times, arrivals and bytes.
    pub queued: VecDeque<(Timing, Instant, usize)>,
    /// Whether the first of them is waiting for its hulls.
    pub is_waiting: bool,
    /// The video as it enters the queue and as it leaves, and the hulls.
    pub input: Flow,
    pub output: Flow,
    pub hulls: Flow,
    pub hulls_flushes: u64,
    /// Downstream has refused a picture, which the queue tells upstream.
    pub is_refused: bool,
    pub is_stopping: bool,
    /// A flushing seek has not reached both inputs yet, so their times cannot be compared.
    pub is_seeking: bool,
    /// Offline, the longest wait that has ended in hulls, and whether they have stalled since.
    pub longest_wait: Option<Duration>,
    pub is_stalled: bool,
    pub bare_in_a_row: u64,
    /// The width and height of the `hulls` pad's frames, and their pixel aspect ratio.
    pub mask_format: Option<([u32; 2], f64)>,
    pub stats: Stats,
    warned_of: Vec<&'static str>,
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
        use gst::EventType::{Eos, FlushStart, FlushStop, Segment, SegmentDone, StreamStart};
        match (self, event.type_()) {
            (_, FlushStart) => Self::Flushing,
            (_, FlushStop) | (Self::Ended, StreamStart | Segment) => Self::Running,
            (Self::Running, Eos | SegmentDone) => Self::Ended,
            _ => self,
        }
    }
}

impl HullOverlay {
    pub(super) fn update<T>(&self, change: impl FnOnce(&mut Shared) -> T) -> T {
        let result = change(&mut lock(&self.shared));
        self.changed.notify_all();
        result
    }

    /// Gives each `kind` of warning once.
    pub(super) fn warn(&self, kind: &'static str, text: &str) {
        if !lock(&self.shared).warned_of.contains(&kind) {
            lock(&self.shared).warned_of.push(kind);
            gst::element_imp_warning!(self, gst::StreamError::Failed, ("{text}"));
        }
    }

    /// Whether both inputs come from one element, as far as their streams tell.
    pub(super) fn has_one_source(&self) -> bool {
        let group = |pad: &gst::Pad| pad.sticky_event::<gst::event::StreamStart>(0)?.group_id();
        group(self.video.upcast_ref()).is_some_and(|video| group(&self.hulls) == Some(video))
    }

    pub(super) fn hulls_latency(&self) -> Option<gst::ClockTime> {
        self.liveness[1].latency(&self.hulls)
    }

    /// If the video is live, how long a picture may wait: this is the latency that the element adds.
    pub(super) fn live_wait(&self) -> Option<gst::ClockTime> {
        let video = self.liveness[0].latency(self.video.upcast_ref())?;
        let lag = self.hulls_latency().unwrap_or_default().saturating_sub(video);
        Some(lag + lock(&self.properties).max_wait)
    }

    /// The place in running time of something on `pad`, unless times are not to count.
    pub(super) fn timing(
        &self,
        pad: &gst::Pad,
        pts: Option<gst::ClockTime>,
        duration: Option<gst::ClockTime>,
    ) -> Timing {
        let is_timed = lock(&self.properties).pair_by == PairBy::Time;
        let event = pad.sticky_event::<gst::event::Segment>(0).filter(|_| is_timed);
        Timing::new(event.as_ref().map(|event| event.segment()), pts, duration)
    }
}
