//! The `hulls` pad: keeps each buffer's meta until its picture comes, and lets the pixels go.

use std::sync::{Arc, PoisonError};

use gst::subclass::prelude::*;

use super::pairing::{Entry, Pairing};
use super::properties::PairBy;
use super::state::{Flow, HullOverlay, Shared};
use crate::plugin::meta::Drawn;
use crate::plugin::{lock, pictures};

const NO_META: &str = "a buffer on the `hulls` pad has no hulls: link robusthull to that pad, \
    and flip, crop or pad the masks before it, not after it";

impl HullOverlay {
    pub(super) fn hulls_chain(
        &self,
        pad: &gst::Pad,
        buffer: gst::Buffer,
    ) -> Result<gst::FlowSuccess, gst::FlowError> {
        let hulls = Drawn::from_buffer(&buffer).map(Arc::new);
        if hulls.is_none() && !pictures::is_empty_gap(&buffer) {
            self.warn("meta", NO_META);
        }
        let timing = self.timing(pad, buffer.pts(), buffer.duration());
        drop(buffer);
        self.add(Entry { timing, hulls })
    }

    /// Waits for room, unless the hulls are live.
    fn add(&self, entry: Entry) -> Result<gst::FlowSuccess, gst::FlowError> {
        let is_live = self.hulls_latency().is_some();
        let is_full = |shared: &mut Shared| {
            let is_running = !shared.is_stopping && shared.hulls == Flow::Running;
            !is_live && is_running && shared.output != Flow::Ended && shared.pairing.is_full()
        };
        let mut shared = self
            .changed
            .wait_while(lock(&self.shared), is_full)
            .unwrap_or_else(PoisonError::into_inner);
        if shared.is_stopping || shared.hulls == Flow::Flushing {
            return Err(gst::FlowError::Flushing);
        }
        // During a seek, the video's end is about to be undone.
        if shared.hulls == Flow::Ended || shared.output == Flow::Ended && !shared.is_seeking {
            return Err(gst::FlowError::Eos);
        }
        shared.stats.late +=
            u64::from(is_live && entry.hulls.is_some() && shared.pairing.is_past(entry.timing));
        shared.pairing.add(entry);
        shared.is_stalled = false;
        self.changed.notify_all();
        Ok(gst::FlowSuccess::Ok)
    }

    /// No event goes on from here: the output is the video's stream.
    pub(super) fn hulls_event(&self, pad: &gst::Pad, event: gst::Event) -> bool {
        let is_timed = lock(&self.properties).pair_by == PairBy::Time;
        match event.view() {
            gst::EventView::StreamStart(_) => self.liveness[1].forget(),
            gst::EventView::Caps(caps) => {
                let info = gst_video::VideoInfo::from_caps(caps.caps()).ok();
                lock(&self.shared).mask_format =
                    info.map(|info| ([info.width(), info.height()], pictures::pixel_aspect(&info)));
            }
            gst::EventView::Gap(gap) if is_timed => {
                let timing = self.timing(pad, Some(gap.get().0), gap.get().1);
                // A refusal shows in the next buffer's result.
                let _ = self.add(Entry { timing, hulls: None });
            }
            _ => {}
        }
        self.update(|shared| {
            shared.hulls = shared.hulls.after(&event);
            if matches!(event.type_(), gst::EventType::FlushStart | gst::EventType::FlushStop) {
                (shared.pairing, shared.hulls_flushes) =
                    (Pairing::default(), shared.hulls_flushes + 1);
            }
        });
        true
    }

    pub(super) fn hulls_query(&self, pad: &gst::Pad, query: &mut gst::QueryRef) -> bool {
        match query.view_mut() {
            // Any layout will do, as the pixels are never read.
            gst::QueryViewMut::Allocation(allocation) => {
                allocation.add_allocation_meta::<gst_video::VideoMeta>(None);
                true
            }
            gst::QueryViewMut::Drain(_) => true,
            _ => gst::Pad::query_default(pad, Some(&*self.obj()), query),
        }
    }
}
