//! Picks the stream to decode, and says why if there is none.

use std::sync::{Arc, OnceLock};

use gst::prelude::*;
use gstrobusthull::internal::mask::check_size;

/// Links the first video stream to `sink`, and leaves the others undecoded.
pub fn choose_stream(decoder: &gst::Element, sink: gst::Pad, refusal: &Arc<OnceLock<String>>) {
    let structure = |values: &[gst::glib::Value]| {
        Some(values.get(2)?.get::<gst::Caps>().ok()?.structure(0)?.to_owned())
    };
    let refused = Arc::clone(refusal);
    decoder.connect("autoplug-continue", false, move |values| {
        let stream = structure(values);
        let reason = stream.as_deref().and_then(reason_to_refuse);
        let is_sound =
            stream.is_some_and(|s| s.name().starts_with("audio/") && s.has_field("rate"));
        let goes_on = reason.is_none() && !is_sound;
        reason.map(|reason| refused.set(reason));
        Some(goes_on.to_value())
    });
    let refused = Arc::clone(refusal);
    decoder.connect("unknown-type", false, move |values| {
        let stream = structure(values)?;
        if stream.name().starts_with("video/") || stream.name().starts_with("image/") {
            let _ = refused.set(format!(
                "no GStreamer element reads {}: install the package {}",
                stream.name(),
                package_for(stream.name())
            ));
        }
        None
    });
    decoder.connect("element-added", false, |values| {
        let element = values.get(1)?.get::<gst::Element>().ok()?;
        // Otherwise Motion JPEG shows nothing until a queue has overflowed.
        (element.factory()?.name() == "multipartdemux")
            .then(|| element.set_property("single-stream", true));
        None
    });
    let wanted = sink.clone();
    decoder.connect_pad_added(move |_, pad| {
        // Fails for a stream that is not raw video, or not the first.
        let _ = pad.link(&wanted);
    });
    decoder.connect_no_more_pads(move |decoder| {
        if !sink.is_linked() {
            gst::element_error!(decoder, gst::StreamError::Failed, ("the file has no video"));
        }
    });
}

fn reason_to_refuse(stream: &gst::StructureRef) -> Option<String> {
    const PLAYLISTS: [&str; 4] =
        ["application/x-hls", "application/dash+xml", "application/sdp", "application/vnd.ms-sstr"];
    if PLAYLISTS.iter().any(|name| stream.name().starts_with(name)) {
        return Some("a playlist, not a video: save the stream to a file first".into());
    }
    let [width, height] = ["width", "height"].map(|side| stream.get::<i32>(side).ok());
    let (width, height) = (width?.max(1), height?.max(1));
    check_size(width as u32, height as u32).err().map(|error| error.to_string())
}

fn package_for(stream: &str) -> &'static str {
    match stream.trim_start_matches("video/").trim_start_matches("image/") {
        "quicktime" | "x-matroska" | "webm" | "x-msvideo" | "x-flv" | "x-vp8" | "x-vp9"
        | "jpeg" | "png" => "gstreamer1.0-plugins-good",
        "mpegts" | "x-av1" | "x-ivf" | "webp" => "gstreamer1.0-plugins-bad",
        "x-theora" => "gstreamer1.0-plugins-base",
        "x-ms-asf" => "gstreamer1.0-plugins-ugly",
        _ => "gstreamer1.0-libav",
    }
}
