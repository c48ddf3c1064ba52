//! The `src` pad: latency, QoS and seeks, which concern both inputs.

use gst::SeekFlags;
use gst::prelude::*;
use gst::subclass::prelude::*;

use super::pairing::Pairing;
use super::properties::PairBy;
use super::state::{Flow, HullOverlay};
use crate::plugin::{every_frame, lock};

impl HullOverlay {
    pub(super) fn src_query(&self, pad: &gst::GhostPad, query: &mut gst::QueryRef) -> bool {
        let answered = gst::Pad::query_default(pad, Some(&*self.obj()), query);
        if let (true, gst::QueryViewMut::Latency(query)) = (answered, query.view_mut()) {
            self.liveness.iter().for_each(|liveness| liveness.forget());
            if let (Some(wait), (_, least, most)) = (self.live_wait(), query.result()) {
                query.set(true, least + wait, most.map(|most| most.saturating_add(wait)));
            }
        }
        answered
    }

    pub(super) fn src_event(&self, pad: &gst::GhostPad, event: gst::Event) -> bool {
        match event.view() {
            gst::EventView::Seek(seek) => return self.seek(seek),
            gst::EventView::Qos(_) if self.live_wait().is_none() => {
                // One dropped frame would shift all later pairs, or leave a hole in the JSON lines.
                let is_by_order = lock(&self.properties).pair_by == PairBy::Order;
                if is_by_order || every_frame::is_needed(&self.hulls) {
                    return true;
                }
                // A picture waits for its hulls, so they must skip ahead with it.
                self.hulls.push_event(event.clone());
            }
            gst::EventView::Latency(_) => _ = self.hulls.push_event(event.clone()),
            _ => {}
        }
        gst::Pad::event_default(pad, Some(&*self.obj()), event)
    }

    /// Seeks both inputs, or only one if they have the same source.
    fn seek(&self, seek: &gst::event::Seek) -> bool {
        let is_one_source = self.has_one_source();
        let event = if is_one_source { seek.event().to_owned() } else { accurate(seek) };
        let is_flushing = seek.get().1.contains(SeekFlags::FLUSH);

        let flushes = self.update(|shared| {
            shared.is_seeking = is_flushing;
            shared.hulls_flushes
        });
        let is_done = self.video.push_event(event.clone());
        let hulls_have_followed =
            if is_flushing { lock(&self.shared).hulls_flushes != flushes } else { is_one_source };
        let is_out_of_step = is_done
            && !hulls_have_followed
            && self.hulls.is_linked()
            && !self.hulls.push_event(event);
        self.update(|shared| {
            shared.is_seeking = false;
            if is_out_of_step {
                (shared.hulls, shared.pairing) = (Flow::Ended, Pairing::default());
            }
        });
        if is_out_of_step {
            let text = "the source of `hulls` cannot seek, so the video goes on without hulls";
            gst::element_imp_warning!(self, gst::CoreError::Seek, ("{text}"));
        }
        is_done
    }
}

/// `seek` without leave to snap to a key frame, which would be another frame in each source.
fn accurate(seek: &gst::event::Seek) -> gst::Event {
    let (rate, flags, start_type, start, stop_type, stop) = seek.get();
    let flags = (flags - SeekFlags::KEY_UNIT - SeekFlags::SNAP_NEAREST) | SeekFlags::ACCURATE;
    let exact = gst::event::Seek::builder(rate, flags, start_type, start, stop_type, stop);
    exact.seqnum(seek.seqnum()).build()
}
