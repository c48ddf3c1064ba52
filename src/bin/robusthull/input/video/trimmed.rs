//! Counts the frames of a trimmed MP4 or QuickTime file as FFmpeg does.
//!
//! An edit list can begin in the middle of a frame. GStreamer shows the rest of that frame, while
//! FFmpeg, and with it CVAT and OpenCV, begins with the next.

use std::fs::File;
use std::sync::{Arc, Mutex, PoisonError};

use gst::prelude::*;

use super::container;

/// The starts of the segments that begin within a frame.
#[derive(Clone, Default)]
pub struct Cuts(Arc<Mutex<Vec<gst::ClockTime>>>);

impl Cuts {
    /// Watches the frames before they are decoded, as their times are then not yet clipped.
    pub fn watch(decoder: &gst::Element) -> Self {
        let cuts = Self::default();
        let Some(bin) = decoder.downcast_ref::<gst::Bin>() else { return cuts };
        let shared = cuts.clone();
        bin.connect_element_added(move |_, element| {
            if element.factory().is_some_and(|factory| factory.name() == "qtdemux") {
                let cuts = shared.clone();
                element.connect_pad_added(move |_, pad| cuts.clone().watch_pad(pad));
            }
        });
        cuts
    }

    fn watch_pad(self, pad: &gst::Pad) {
        if pad.name() != "video_0" {
            return;
        }
        pad.add_probe(gst::PadProbeType::BUFFER, move |pad, probed| {
            let start = pad
                .sticky_event::<gst::event::Segment>(0)
                .and_then(|event| start_of(event.segment()));
            let times = probed.buffer().and_then(|buffer| buffer.pts().zip(buffer.duration()));
            // Times that are converted from the file's units may be off by a nanosecond or two.
            if let Some((start, (pts, duration))) = start.zip(times)
                && pts.saturating_add(gst::ClockTime::USECOND) < start
                && start.saturating_add(gst::ClockTime::USECOND) < pts.saturating_add(duration)
            {
                self.0.lock().unwrap_or_else(PoisonError::into_inner).push(start);
            }
            gst::PadProbeReturn::Ok
        });
    }

    /// Whether `sample` is what is left of a frame that a cut goes through.
    pub fn goes_through(&self, sample: &gst::Sample) -> bool {
        let start = sample.segment().and_then(start_of);
        let is_cut = |start| self.0.lock().unwrap_or_else(PoisonError::into_inner).contains(&start);
        sample.buffer().filter(|buffer| buffer.pts() == start).is_some_and(|buffer| {
            let is_sliver =
                buffer.duration().is_some_and(|left| (1..1000).contains(&left.nseconds()));
            is_sliver || start.is_some_and(is_cut)
        })
    }
}

/// Hides an MP4 file's duration from the demuxer, and returns it in seconds.
///
/// `qtdemux` compares it with the frames' own times, which count from before the cut. So it ends a
/// trimmed file at a key frame that comes too early, with no error.
pub fn hide_duration(source: &gst::Element, file: &File) -> Option<f64> {
    let (place, seconds) = container::movie_duration(file)?;
    source.static_pad("src")?.add_probe(gst::PadProbeType::BUFFER, move |_, probed| {
        if let Some(buffer) = probed.buffer_mut() {
            let held = buffer.offset()..buffer.offset().saturating_add(buffer.size() as u64);
            for at in place.clone().filter(|at| held.contains(at)) {
                let _ = buffer.make_mut().copy_from_slice((at - held.start) as usize, &[0]);
            }
        }
        gst::PadProbeReturn::Ok
    });
    Some(seconds)
}

/// Without an edit list, B-frames make every frame a little late, and `qtdemux` would end its segment
/// before the last ones.
pub fn keep_late_frames(decoder: &gst::Element, file: &File) {
    let Some(bin) = decoder.downcast_ref::<gst::Bin>().filter(|_| container::lacks_edit_list(file))
    else {
        return;
    };
    bin.connect_element_added(|_, element| {
        let is_decoder =
            element.factory().is_some_and(|factory| factory.klass().contains("Decoder"));
        let Some(input) = element.static_pad("sink").filter(|_| is_decoder) else { return };
        input.add_probe(gst::PadProbeType::EVENT_DOWNSTREAM, |_, probed| {
            if let Some(event) = probed.event_mut()
                && let gst::EventView::Segment(old) = event.view()
                && let Ok(mut segment) = old.segment().clone().downcast::<gst::ClockTime>()
            {
                segment.set_stop(gst::ClockTime::NONE);
                *event = gst::event::Segment::builder(&segment).seqnum(event.seqnum()).build();
            }
            gst::PadProbeReturn::Ok
        });
    });
}

fn start_of(segment: &gst::Segment) -> Option<gst::ClockTime> {
    segment.downcast_ref::<gst::ClockTime>()?.start()
}
