//! Keeps a slow, live mask branch on its newest frame.
//!
//! QoS events are the usual way, but few slow elements heed them, and they pass the `tee` and cost
//! the other branches their frames. So this drops stale frames as they leave the branch's queues.

use gst::prelude::*;

/// Bounds the search in a pipeline with a loop.
const LONGEST_BRANCH: usize = 64;

/// A probe on each of those queues. They are removed when this is dropped.
pub struct StaleFilter(Vec<(gst::Pad, gst::PadProbeId)>);

impl StaleFilter {
    pub fn new(
        hulls_pad: &gst::Pad,
        is_stale: impl Fn(&gst::Pad, Option<gst::ClockTime>) -> bool + Clone + Send + Sync + 'static,
    ) -> Self {
        let probe = move |pad: &gst::Pad, info: &mut gst::PadProbeInfo| {
            let has_newer = pad
                .parent()
                .is_some_and(|queue| queue.property::<u32>("current-level-buffers") > 0);
            match has_newer && is_stale(pad, info.buffer().and_then(|buffer| buffer.pts())) {
                true => gst::PadProbeReturn::Drop,
                false => gst::PadProbeReturn::Ok,
            }
        };
        let add = |pad: gst::Pad| {
            pad.add_probe(gst::PadProbeType::BUFFER, probe.clone()).map(|id| (pad, id))
        };
        Self(queues(hulls_pad).filter_map(add).collect())
    }
}

impl Drop for StaleFilter {
    fn drop(&mut self) {
        self.0.drain(..).for_each(|(pad, id)| pad.remove_probe(id));
    }
}

/// The source pads of the queues of raw video that feed nothing but `sink_pad`, and do not batch.
fn queues(sink_pad: &gst::Pad) -> impl Iterator<Item = gst::Pad> {
    let only_link = |pad: &gst::Pad| {
        // A pad without a parent has no iterator to give.
        pad.parent()?;
        let links: Vec<_> = pad.iterate_internal_links().into_iter().flatten().take(2).collect();
        <[_; 1]>::try_from(links).ok().map(|[link]| link)
    };
    let upstream =
        move |source: &gst::Pad| only_link(source).filter(|sink| only_link(sink).is_some())?.peer();
    let is_queue = |pad: &gst::Pad| {
        let is_raw = |caps: gst::Caps| caps.iter().all(|format| format.has_name("video/x-raw"));
        let is_plain = |queue: gst::Element| match queue.type_().name() {
            "GstQueue" => queue.property::<u32>("min-threshold-buffers") == 0,
            name => name == "GstQueue2",
        };
        pad.parent_element().is_some_and(is_plain) && pad.current_caps().is_some_and(is_raw)
    };
    std::iter::successors(sink_pad.peer(), upstream).take(LONGEST_BRANCH).filter(is_queue)
}
