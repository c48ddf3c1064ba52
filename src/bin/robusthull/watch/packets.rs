//! The video as it is recorded: the camera's own H.264 or H.265, or else encoded here.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result};
use crossbeam_channel::Sender;
use gst::prelude::*;

use crate::media;

/// The frames from one keyframe to the next, where we encode them.
const KEYFRAME_INTERVAL: u32 = 30;

/// One coded frame.
#[derive(Clone)]
pub struct Packet {
    pub buffer: gst::Buffer,
    pub caps: gst::Caps,
}

impl Packet {
    pub fn is_keyframe(&self) -> bool {
        !self.buffer.flags().contains(gst::BufferFlags::DELTA_UNIT)
    }

    /// Whether one file can hold both, which it cannot once the camera has changed its format.
    pub fn is_like(&self, other: &Self) -> bool {
        self.caps.structure(0).zip(other.caps.structure(0)).is_some_and(|(own, other)| {
            let is_same = |name| own.get::<i32>(name).ok() == other.get::<i32>(name).ok();
            own.name() == other.name() && is_same("width") && is_same("height")
        })
    }

    /// The element that prepares such packets for a file, if they can be stored as they are.
    pub fn parser(caps: &gst::CapsRef) -> Option<&'static str> {
        match caps.structure(0)?.name().as_str() {
            "video/x-h264" => Some("h264parse"),
            "video/x-h265" => Some("h265parse"),
            _ => None,
        }
    }
}

/// Sends `packets` what `decoder` takes in. If that cannot be stored, an encoder is hung on `tee`,
/// which has the decoded frames.
pub fn tap(decoder: &gst::Element, tee: &gst::Element, packets: Sender<Packet>) -> Result<()> {
    let is_tapped = Arc::new(AtomicBool::new(false));
    let (tapped, sender) = (is_tapped.clone(), packets.clone());
    decoder.downcast_ref::<gst::Bin>().context("decodebin is a bin")?.connect_element_added(
        move |_, element| {
            let Some(factory) = element.factory() else { return };
            if ["h264parse", "h265parse"].contains(&factory.name().as_str()) {
                repeat_headers(element);
            } else if factory.klass().contains("Decoder")
                && let Some(input) = element.static_pad("sink")
            {
                forward(&input, sender.clone(), tapped.clone());
            }
        },
    );
    let encoding = AtomicBool::new(false);
    tee.static_pad("sink").context("tee has no pad")?.add_probe(
        gst::PadProbeType::BUFFER,
        move |pad, _| {
            if !is_tapped.load(Relaxed)
                && !encoding.swap(true, Relaxed)
                && let Some(tee) = pad.parent_element()
                && let Err(error) = encode(&tee, pad, packets.clone())
            {
                gst::element_error!(tee, gst::CoreError::MissingPlugin, ("{error}"));
            }
            gst::PadProbeReturn::Ok
        },
    );
    Ok(())
}

/// Has each keyframe carry what a clip needs to begin with it, unless the caps do. GStreamer 1.26
/// would damage the keyframes of such H.265.
fn repeat_headers(parser: &gst::Element) {
    let Some(output) = parser.static_pad("src") else { return };
    output.connect_caps_notify(|output| {
        let Some((parser, caps)) = output.parent_element().zip(output.current_caps()) else {
            return;
        };
        let format = caps.structure(0).and_then(|caps| caps.get::<&str>("stream-format").ok());
        let caps_have_them = matches!(format, Some("avc" | "hvc1"));
        parser.set_property("config-interval", if caps_have_them { 0 } else { -1 });
    });
}

fn forward(pad: &gst::Pad, packets: Sender<Packet>, is_tapped: Arc<AtomicBool>) {
    pad.add_probe(gst::PadProbeType::BUFFER, move |pad, probed| {
        let caps = pad.current_caps().filter(|caps| Packet::parser(caps).is_some());
        if let Some((buffer, caps)) = probed.buffer().zip(caps) {
            is_tapped.store(true, Relaxed);
            // A camera's driver may have few buffers to lend. Nobody listens once the connection is over.
            let _ = buffer.copy_deep().map(|buffer| packets.send(Packet { buffer, caps }));
        }
        gst::PadProbeReturn::Ok
    });
}

fn encode(tee: &gst::Element, input: &gst::Pad, packets: Sender<Packet>) -> Result<()> {
    let info =
        gst_video::VideoInfo::from_caps(&*input.current_caps().context("a frame has no caps")?)?;
    let [width, height] = [info.width(), info.height()].map(|side| (side as i32).max(16) & !1);
    let names =
        ["videoconvert", "videoscale", "capsfilter", "openh264enc", "h264parse", "fakesink"];
    let chain = names.map(media::element).into_iter().collect::<Result<Vec<_>>>()?;
    let [_, _, filter, encoder, parser, sink] = &chain[..] else {
        unreachable!("there are six names")
    };
    filter.set_property(
        "caps",
        gst_video::VideoCapsBuilder::new().width(width).height(height).build(),
    );
    media::tune_encoder(encoder, width * height);
    encoder.set_property("gop-size", KEYFRAME_INTERVAL);
    parser.set_property("config-interval", -1);
    sink.set_property("async", false);
    forward(&sink.static_pad("sink").context("fakesink has no pad")?, packets, Arc::default());
    tee.parent().and_downcast::<gst::Bin>().context("the pipeline has gone")?.add_many(&chain)?;
    gst::Element::link_many(&chain)?;
    chain.iter().rev().try_for_each(|element| element.sync_state_with_parent())?;
    Ok(tee.link(&chain[0])?)
}
