//! Reads hulls from the buffers of a pipeline.
//!
//! `cargo run --example read_hulls -- [MASK SOURCE]`

use anyhow::{Context, Result, bail};
use gst::prelude::*;
use gstrobusthull::FrameHulls;

fn main() -> Result<()> {
    gst::init()?;
    gstrobusthull::plugin_register_static()?;

    let source = std::env::args().nth(1);
    let source = source.as_deref().unwrap_or("videotestsrc pattern=ball num-buffers=30");
    let description = format!("{source} ! videoconvert ! robusthull ! fakesink name=sink");
    let pipeline = gst::parse::launch(&description)?;

    let sink = pipeline.downcast_ref::<gst::Bin>().and_then(|bin| bin.by_name("sink"));
    let pad = sink.and_then(|sink| sink.static_pad("sink")).context("no sink pad")?;
    pad.add_probe(gst::PadProbeType::BUFFER, |_, info| {
        if let Some(hulls) = info.buffer().and_then(|buffer| FrameHulls::from_buffer(buffer)) {
            for object in &hulls.objects {
                let corners = object.polygon.vertices().len();
                println!(
                    "frame {}: id {}, {corners} corners, box {:?}",
                    hulls.frame, object.id, object.bbox
                );
            }
        }
        gst::PadProbeReturn::Ok
    });

    // If this fails, the bus has the cause.
    let _ = pipeline.set_state(gst::State::Playing);
    let ends = [gst::MessageType::Eos, gst::MessageType::Error];
    let end = pipeline.bus().and_then(|bus| bus.timed_pop_filtered(gst::ClockTime::NONE, &ends));
    pipeline.set_state(gst::State::Null)?;
    if let gst::MessageView::Error(error) = end.context("no bus")?.view() {
        bail!(error.error());
    }
    Ok(())
}
