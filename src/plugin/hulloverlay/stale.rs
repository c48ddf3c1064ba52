//! Keeps a slow, live mask branch on its newest frame.
//!
//! QoS events are the usual way, but a `queue` passes them by, and few slow elements heed them. The
//! queue then stays full, and each frame is too old by its turn. So this drops stale frames as they
//! leave the queue.

use gst::prelude::*;

use super::pairing::Timing;

/// Bounds the search in a pipeline with a loop.
const LONGEST_BRANCH: usize = 64;

/// A probe on the branch's first queue, if it has one. It is removed when this is dropped.
pub struct StaleFilter(Option<(gst::Pad, gst::PadProbeId)>);

impl StaleFilter {
    pub fn new(
        hulls_pad: &gst::Pad,
        is_stale: impl Fn(Timing) -> bool + Send + Sync + 'static,
    ) -> Self {
        let probe = move |pad: &gst::Pad, info: &mut gst::PadProbeInfo| {
            let waiting =
                pad.parent().map_or(0, |queue| queue.property::<u32>("current-level-buffers"));
            let segment = pad.sticky_event::<gst::event::Segment>(0);
            let segment = segment.as_ref().map(|event| event.segment());
            let timing = info.buffer().map(|buffer| Timing::new(segment, buffer.pts(), None));
            match waiting > 0 && timing.is_some_and(&is_stale) {
                true => gst::PadProbeReturn::Drop,
                false => gst::PadProbeReturn::Ok,
            }
        };
        let pad = first_queue(hulls_pad);
        Self(
            pad.and_then(|pad| pad.add_probe(gst::PadProbeType::BUFFER, probe).map(|id| (pad, id))),
        )
    }
}

impl Drop for StaleFilter {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(|(pad, id)| pad.remove_probe(id));
    }
}

/// The source pad of the first `queue` of raw video that feeds nothing but `sink_pad`.
fn first_queue(sink_pad: &gst::Pad) -> Option<gst::Pad> {
    let only_link = |pad: &gst::Pad| {
        // A pad without a parent has no iterator to give.
        pad.parent()?;
        let links: Vec<_> = pad.iterate_internal_links().into_iter().flatten().take(2).collect();
        <[_; 1]>::try_from(links).ok().map(|[link]| link)
    };
    let upstream =
        |source: &gst::Pad| only_link(source).filter(|sink| only_link(sink).is_some())?.peer();
    let is_queue = |pad: &gst::Pad| {
        let factory = pad.parent_element().and_then(|element| element.factory());
        let is_raw = |caps: gst::Caps| caps.iter().all(|format| format.has_name("video/x-raw"));
        factory.is_some_and(|factory| factory.name() == "queue")
            && pad.current_caps().is_some_and(is_raw)
    };
    std::iter::successors(sink_pad.peer(), upstream).take(LONGEST_BRANCH).filter(is_queue).last()
}
