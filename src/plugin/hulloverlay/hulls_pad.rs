//! The `hulls` pad: keeps each buffer's meta until its picture comes, and lets the pixels go.

use std::sync::{Arc, PoisonError};

use gst::prelude::*;
use gst::subclass::prelude::*;

use super::element::{CAT, HullOverlay};
use super::pairing::{Entry, Pairing, Timing};
use super::properties::PairBy;
use super::state::Flow;
use crate::plugin::{lock, pictures};
use crate::record::FrameHulls;

impl HullOverlay {
    pub(super) fn hulls_chain(
        &self,
        buffer: gst::Buffer,
    ) -> Result<gst::FlowSuccess, gst::FlowError> {
        let hulls = FrameHulls::from_buffer(&buffer).map(Arc::new);
        let stream = &mut *self.hulls.stream.borrow_mut();
        if hulls.is_none()
            && !pictures::is_empty_gap(&buffer)
            && !std::mem::replace(&mut stream.has_warned_of_no_meta, true)
        {
            let text = "a buffer on the `hulls` pad has no hulls: link robusthull to that pad, \
                        and flip, crop or pad the masks before it, not after it";
            gst::element_imp_warning!(self, gst::StreamError::Format, ("{text}"));
        }
        let timeline = lock(&self.properties).timeline(&stream.segment);
        let timing = Timing::new(timeline, buffer.pts(), buffer.duration());
        drop(buffer);
        if self.hulls.latency().is_some() {
            self.keep_up(timing);
        }
        self.enqueue(Entry { timing, hulls })
    }

    /// Waits for room, unless the hulls are live.
    fn enqueue(&self, entry: Entry) -> Result<gst::FlowSuccess, gst::FlowError> {
        let may_wait = self.hulls.latency().is_none();
        let waited = self.changed.wait_while(lock(&self.shared), |shared| {
            may_wait
                && !shared.is_stopping
                && shared.pairing.is_full()
                && shared.hulls == Flow::Running
                && shared.video != Flow::Ended
        });
        let mut shared = waited.unwrap_or_else(PoisonError::into_inner);
        match (shared.hulls, shared.video) {
            _ if shared.is_stopping => return Err(gst::FlowError::Flushing),
            (Flow::Flushing, _) => return Err(gst::FlowError::Flushing),
            (Flow::Ended, _) => return Err(gst::FlowError::Eos),
            // During a seek, the video's end is about to be undone.
            (_, Flow::Ended) if !shared.is_seeking => return Err(gst::FlowError::Eos),
            _ => shared.pairing.add(entry),
        }
        shared.is_starved = false;
        drop(shared);
        self.changed.notify_all();
        self.resume();
        Ok(gst::FlowSuccess::Ok)
    }

    /// Has a slow branch skip its stale frames. Otherwise its queue fills, and the `tee` before it
    /// stops the pictures too.
    fn keep_up(&self, timing: Timing) {
        let (position, least_delay) = self.update(|shared| {
            shared.stats.late += u64::from(shared.pairing.is_past(timing));
            (shared.pairing.position, shared.least_delay)
        });

        // A mask that has spent half of the wait in a queue is unlikely to make it.
        let upstream = self.hulls.latency().unwrap_or_default().nseconds() as i64;
        let half_wait = lock(&self.properties).max_wait.nseconds() as i64 / 2;
        let half_spent = (self.now().zip(least_delay))
            .map(|(now, delay)| now.saturating_sub(delay.max(upstream)).saturating_sub(half_wait));
        if let (Some(stale), Some(start)) = (half_spent.max(position), timing.start)
            && stale > start.max(0)
        {
            gst::debug!(CAT, imp = self, "asking the hulls to skip to {stale} ns");
            self.hulls.pad.push_event(skip_to(stale));
            // That also reached whatever is before the `tee`, which must not skip any picture.
            self.video.pad.push_event(skip_to(position.unwrap_or(0)));
        }
    }

    /// No event goes on from here: the output is the video's stream.
    pub(super) fn hulls_event(&self, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::StreamStart(_) => self.hulls.liveness.forget(),
            gst::EventView::Segment(segment) => {
                self.hulls.stream.borrow_mut().segment = Some(segment.segment().clone());
            }
            gst::EventView::Caps(caps) => {
                let info = gst_video::VideoInfo::from_caps(caps.caps()).ok();
                lock(&self.shared).mask_format =
                    info.map(|info| ([info.width(), info.height()], pictures::pixel_aspect(&info)));
            }
            gst::EventView::Gap(gap) if lock(&self.properties).pair_by == PairBy::Time => {
                let (pts, duration) = gap.get();
                let timing =
                    Timing::new(self.hulls.stream.borrow().segment.as_ref(), Some(pts), duration);
                // A refusal shows in the next buffer's result.
                let _ = self.enqueue(Entry { timing, hulls: None });
            }
            _ => {}
        }
        self.update(|shared| {
            shared.hulls = shared.hulls.after(&event);
            if matches!(event.type_(), gst::EventType::FlushStart | gst::EventType::FlushStop) {
                shared.pairing = Pairing::default();
                shared.hulls_flushes += 1;
            }
        });
        self.resume();
        true
    }

    pub(super) fn hulls_query(&self, query: &mut gst::QueryRef) -> bool {
        match query.view_mut() {
            // Any layout will do, as the pixels are never read.
            gst::QueryViewMut::Allocation(allocation) => {
                allocation.add_allocation_meta::<gst_video::VideoMeta>(None);
                true
            }
            gst::QueryViewMut::Drain(_) => true,
            _ => gst::Pad::query_default(&self.hulls.pad, Some(&*self.obj()), query),
        }
    }
}

/// Has upstream drop the frames up to a running time.
fn skip_to(nanoseconds: i64) -> gst::Event {
    let time = gst::ClockTime::from_nseconds(nanoseconds.max(0) as u64);
    gst::event::Qos::new(gst::QOSType::Overflow, 1.0, 0, time)
}
