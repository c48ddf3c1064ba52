//! The element's fields, and what all of its pads ask of them.

use std::sync::{Condvar, LazyLock, Mutex};

use atomic_refcell::AtomicRefCell;
use gst::prelude::*;
use gst::subclass::prelude::*;

use super::properties::Properties;
use super::stale::StaleFilter;
use super::state::Shared;
use super::streams::{HullsStream, VideoStream};
use crate::plugin::liveness::Liveness;
use crate::plugin::lock;

pub(super) static CAT: LazyLock<gst::DebugCategory> = LazyLock::new(|| {
    gst::DebugCategory::new("hulloverlay", gst::DebugColorFlags::empty(), Some("Hull overlay"))
});

pub struct HullOverlay {
    pub(super) src: gst::Pad,
    pub(super) video: Input<VideoStream>,
    pub(super) hulls: Input<HullsStream>,
    pub(super) properties: Mutex<Properties>,
    pub(super) shared: Mutex<Shared>,
    /// Signalled whenever `shared` changes.
    pub(super) changed: Condvar,
    pub(super) stale_filter: Mutex<Option<StaleFilter>>,
}

pub(super) struct Input<Stream> {
    pub pad: gst::Pad,
    pub liveness: Liveness,
    /// Used under the pad's stream lock.
    pub stream: AtomicRefCell<Stream>,
}

impl<Stream: Default> Input<Stream> {
    pub fn new(pad: gst::Pad) -> Self {
        Self { pad, liveness: Liveness::default(), stream: AtomicRefCell::default() }
    }

    /// Upstream's latency, if it is live.
    pub fn latency(&self) -> Option<gst::ClockTime> {
        self.liveness.latency(&self.pad)
    }

    pub fn reset(&self) {
        let _lock = self.pad.stream_lock();
        self.liveness.forget();
        *self.stream.borrow_mut() = Stream::default();
    }
}

impl HullOverlay {
    pub(super) fn update<T>(&self, change: impl FnOnce(&mut Shared) -> T) -> T {
        let result = change(&mut lock(&self.shared));
        self.changed.notify_all();
        result
    }

    /// Whether both inputs come from one element, as far as their streams tell.
    pub(super) fn has_one_source(&self) -> bool {
        let group = |pad: &gst::Pad| pad.sticky_event::<gst::event::StreamStart>(0)?.group_id();
        group(&self.video.pad).is_some_and(|video| group(&self.hulls.pad) == Some(video))
    }

    /// The pipeline's running time in nanoseconds.
    pub(super) fn now(&self) -> Option<i64> {
        self.obj().current_running_time().map(|time| time.nseconds() as i64)
    }

    /// If the video is live, how long after its running time a picture leaves at the latest.
    pub(super) fn latency(&self) -> Option<gst::ClockTime> {
        let upstream = self.video.latency()?.max(self.hulls.latency().unwrap_or_default());
        Some(upstream + lock(&self.properties).max_wait)
    }
}
