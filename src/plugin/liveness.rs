//! Whether a pad's stream is live, which decides if an element may drop or skip anything.

use std::sync::Mutex;

use gst::prelude::*;

use super::lock;

/// What upstream last said of its latency.
#[derive(Default)]
pub struct Liveness(Mutex<Option<Option<gst::ClockTime>>>);

impl Liveness {
    /// Upstream's latency if it is live. Asks once, or until there is an answer.
    pub fn latency(&self, sink_pad: &gst::Pad) -> Option<gst::ClockTime> {
        if let Some(known) = *lock(&self.0) {
            return known;
        }
        let mut query = gst::query::Latency::new();
        if !sink_pad.peer_query(&mut query) {
            return None;
        }
        let (live, least, _) = query.result();
        *lock(&self.0).insert(live.then_some(least))
    }

    /// Call this when the stream or the pipeline's latency changes.
    pub fn forget(&self) {
        *lock(&self.0) = None;
    }
}
