//! The formats that masks and pictures come in, and the format that each `output` makes of them.

use gst_video::{VideoCapsBuilder, VideoFormat, VideoFormatInfo};

use super::Output;
use crate::mask::{Channel, PixelFormat};

/// Each format, best first, and how its first plane is read.
const INPUTS: [(VideoFormat, PixelFormat); 21] = [
    (VideoFormat::Gray8, PixelFormat::Gray8),
    (VideoFormat::Gray16Le, PixelFormat::Gray16Le),
    (VideoFormat::Gray16Be, PixelFormat::Gray16Be),
    (VideoFormat::Rgba, PixelFormat::Rgba),
    (VideoFormat::Bgra, PixelFormat::Bgra),
    (VideoFormat::Argb, PixelFormat::Argb),
    (VideoFormat::Abgr, PixelFormat::Abgr),
    (VideoFormat::Rgbx, PixelFormat::Rgba),
    (VideoFormat::Bgrx, PixelFormat::Bgra),
    (VideoFormat::Xrgb, PixelFormat::Argb),
    (VideoFormat::Xbgr, PixelFormat::Abgr),
    (VideoFormat::Rgb, PixelFormat::Rgb),
    (VideoFormat::Bgr, PixelFormat::Bgr),
    (VideoFormat::I420, PixelFormat::Gray8),
    (VideoFormat::Yv12, PixelFormat::Gray8),
    (VideoFormat::Nv12, PixelFormat::Gray8),
    (VideoFormat::Nv21, PixelFormat::Gray8),
    (VideoFormat::Y42b, PixelFormat::Gray8),
    (VideoFormat::Y444, PixelFormat::Gray8),
    (VideoFormat::Yuy2, PixelFormat::Yuy2),
    (VideoFormat::Uyvy, PixelFormat::Uyvy),
];

/// Every output format is also an input format, so this serves both pads.
pub fn template() -> gst::Caps {
    VideoCapsBuilder::new().format_list(INPUTS.map(|(format, _)| format)).build()
}

pub fn pixel_format(format: VideoFormat) -> Option<PixelFormat> {
    INPUTS.iter().find(|input| input.0 == format).map(|input| input.1)
}

pub fn has_channel(format: VideoFormat, channel: Channel) -> bool {
    let info = VideoFormatInfo::from_format(format);
    match channel {
        Channel::Auto => true,
        Channel::Alpha => info.has_alpha(),
        Channel::Red | Channel::Green | Channel::Blue => !info.is_yuv(),
    }
}

impl Output {
    fn format_for(self, input: VideoFormat) -> VideoFormat {
        match self {
            Self::Mask | Self::Foreground => VideoFormat::Gray8,
            Self::Labels => VideoFormat::Gray16Le,
            Self::Distance => VideoFormat::Rgba,
            Self::Overlay if VideoFormatInfo::from_format(input).is_gray() => VideoFormat::Rgba,
            Self::Overlay | Self::Passthrough => input,
        }
    }

    /// Whether the input's buffers are what goes out.
    pub(super) fn is_in_place(self, input: VideoFormat) -> bool {
        matches!(self, Self::Overlay | Self::Passthrough) && self.format_for(input) == input
    }
}

/// The caps of the other pad, given those of the pad with `direction`.
pub fn transform(
    caps: &gst::Caps,
    direction: gst::PadDirection,
    output: Output,
    channel: Channel,
) -> gst::Caps {
    let mut inputs = INPUTS.map(|(format, _)| format);
    // The others stay on offer, so that the user gets a message in place of a failed link.
    inputs.sort_by_key(|&format| !has_channel(format, channel));
    let mut transformed = gst::Caps::new_empty();
    for structure in caps.intersect_with_mode(&template(), gst::CapsIntersectMode::First).iter() {
        for input in inputs {
            let (here, there) = match direction {
                gst::PadDirection::Sink => (input, output.format_for(input)),
                _ => (output.format_for(input), input),
            };
            let mut other = structure.to_owned();
            other.set("format", here.to_str());
            if other.can_intersect(structure) {
                other.set("format", there.to_str());
                if !output.is_in_place(input) {
                    other.remove_fields(["colorimetry", "chroma-site"]);
                }
                transformed.merge_structure(other);
            }
        }
    }
    transformed
}
