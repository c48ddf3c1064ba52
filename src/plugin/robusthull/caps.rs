//! The formats that masks and pictures come in, and the format that each `output` makes of them.

use gst_video::{VideoCapsBuilder, VideoFormat, VideoFormatInfo};

use super::Output;
use crate::mask::{Channel, PixelFormat};
use crate::settings::Settings;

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

/// Formats of more bits, or with a plane for each colour, and the one that each is read as.
const CONVERTED_INPUTS: [(VideoFormat, VideoFormat); 12] = [
    (VideoFormat::I42010le, VideoFormat::I420),
    (VideoFormat::I42012le, VideoFormat::I420),
    (VideoFormat::P01010le, VideoFormat::Nv12),
    (VideoFormat::P012Le, VideoFormat::Nv12),
    (VideoFormat::I42210le, VideoFormat::Y42b),
    (VideoFormat::I42212le, VideoFormat::Y42b),
    (VideoFormat::Y44410le, VideoFormat::Y444),
    (VideoFormat::Y44412le, VideoFormat::Y444),
    (VideoFormat::Gbr, VideoFormat::Rgb),
    (VideoFormat::Gbra, VideoFormat::Rgba),
    (VideoFormat::Gbr10le, VideoFormat::Rgb),
    (VideoFormat::Gbr12le, VideoFormat::Rgb),
];

fn inputs() -> impl Iterator<Item = VideoFormat> {
    INPUTS.map(|input| input.0).into_iter().chain(CONVERTED_INPUTS.map(|input| input.0))
}

pub fn shallow_format(format: VideoFormat) -> Option<VideoFormat> {
    CONVERTED_INPUTS.iter().find(|input| input.0 == format).map(|input| input.1)
}

/// Every output format is also an input format, so this serves both pads.
pub fn template() -> gst::Caps {
    VideoCapsBuilder::new().format_list(inputs()).build()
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
            Self::Overlay => shallow_format(input).unwrap_or(input),
            Self::Passthrough => input,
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
    settings: &Settings,
) -> gst::Caps {
    let channel = settings.channel;
    // A converter can make red of YUV. The alpha that it makes is blank, so there the user is better
    // off with an error.
    let is_offered =
        |&format: &VideoFormat| channel == Channel::Alpha || has_channel(format, channel);
    let mut inputs: Vec<_> = inputs().filter(is_offered).collect();
    // Grey would throw colours away, but only grey keeps labels.
    let wants_grey = settings.objects.tells_values_apart()
        && !settings.subtract_background
        && channel == Channel::Auto;
    let rank = |format| {
        (
            !has_channel(format, channel),
            VideoFormatInfo::from_format(format).is_gray() != wants_grey,
        )
    };
    inputs.sort_by_key(|&format| rank(format));
    let mut others = Vec::new();
    for structure in caps.intersect_with_mode(&template(), gst::CapsIntersectMode::First).iter() {
        for &input in &inputs {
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
                others.push((input, other));
            }
        }
    }
    if direction == gst::PadDirection::Src {
        others.sort_by_key(|&(input, _)| rank(input));
    }
    let mut transformed = gst::Caps::new_empty();
    others.into_iter().for_each(|(_, other)| transformed.merge_structure(other));
    transformed
}
