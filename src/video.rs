//! What the element and `watch` both read from GStreamer's frames.

use std::time::{Duration, SystemTime};

use gst::prelude::*;
use gst_video::VideoFrameRef;
use gst_video::prelude::*;

use crate::mask::{Frame, FrameError, PixelFormat};

/// From 1900, where NTP counts from, to 1970.
const NTP_TO_UNIX: Duration = Duration::from_secs(2_208_988_800);

/// The first plane of `luma`, read as `format`, with any planes of chroma that `colours` has.
pub fn frame_of<'a>(
    luma: &'a VideoFrameRef<&gst::BufferRef>,
    format: PixelFormat,
    colours: &'a VideoFrameRef<&gst::BufferRef>,
) -> Result<Frame<'a>, FrameError> {
    let (info, stride) = (colours.info(), luma.plane_stride()[0] as usize);
    let frame = Frame::new(luma.planes_data()[0], format, info.width(), info.height(), stride)?;
    if info.n_planes() == 1 {
        return Ok(frame);
    }
    let planes = [1, 2].map(|component| info.comp_plane(component) as usize);
    let planes =
        planes.map(|plane| (colours.planes_data()[plane], colours.plane_stride()[plane] as usize));
    let subsampling = [info.format_info().w_sub()[1], info.format_info().h_sub()[1]];
    frame.with_chroma(planes, info.comp_pstride(1) as usize, subsampling)
}

/// The camera's own time if `buffer` carries it. Or else the system's, less the time that the frame
/// has taken to reach `element` since its `running_time`.
pub fn capture_time(
    buffer: &gst::BufferRef,
    running_time: Option<gst::ClockTime>,
    element: &gst::Element,
) -> SystemTime {
    let carried = buffer.iter_meta::<gst::ReferenceTimestampMeta>().find_map(|meta| {
        let time = Duration::from(meta.timestamp());
        match meta.reference().structure(0)?.name().as_str() {
            "timestamp/x-ntp" => time.checked_sub(NTP_TO_UNIX),
            "timestamp/x-unix" => Some(time),
            _ => None,
        }
    });
    let age = element
        .current_running_time()
        .zip(running_time)
        .map(|(now, then)| now.saturating_sub(then));
    let by_system = || SystemTime::now() - age.map_or(Duration::ZERO, Duration::from);
    carried.map_or_else(by_system, |since| SystemTime::UNIX_EPOCH + since)
}
