pub mod desk;
mod pipeline;
mod rig;

use std::sync::Once;

use gst::glib;
use gst_video::{VideoConverter, VideoFormat, VideoFrameRef, VideoInfo};
use gstrobusthull::FrameHulls;
pub use pipeline::Run;
pub use rig::{OverlayRig, Rig};

/// `[x, y, width, height]`.
pub type Block = [i32; 4];

pub const SIZE: [u32; 2] = [160, 120];
pub const BLOCK: Block = [20, 40, 40, 30];
pub const FRAME_TIME: gst::ClockTime = gst::ClockTime::from_mseconds(40);
/// Only ever reached by a hang.
pub const WATCHDOG: gst::ClockTime = gst::ClockTime::from_seconds(120);

pub fn init() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        gst::init().unwrap();
        gstrobusthull::plugin_register_static().unwrap();
        glib::log_set_always_fatal(
            glib::LogLevels::LEVEL_CRITICAL | glib::LogLevels::LEVEL_WARNING,
        );
    });
}

pub fn info(format: VideoFormat, [width, height]: [u32; 2]) -> VideoInfo {
    init();
    VideoInfo::builder(format, width, height).fps((25, 1)).build().unwrap()
}

pub fn gray(size: [u32; 2]) -> VideoInfo {
    info(VideoFormat::Gray8, size)
}

pub fn inside([left, top, width, height]: Block, x: u32, y: u32) -> bool {
    (left..left + width).contains(&(x as i32)) && (top..top + height).contains(&(y as i32))
}

/// `stride` may be more than the width. The padding is as `value` says too.
pub fn pixels(stride: u32, height: u32, value: impl Fn(u32, u32) -> u8) -> gst::Buffer {
    init();
    let bytes = (0..stride * height).map(|index| value(index % stride, index / stride));
    gst::Buffer::from_mut_slice(bytes.collect::<Vec<_>>())
}

/// A GRAY8 frame of white blocks on black.
pub fn mask([width, height]: [u32; 2], blocks: &[Block]) -> gst::Buffer {
    let is_set = |x, y| blocks.iter().any(|&block| inside(block, x, y));
    pixels(width.next_multiple_of(4), height, |x, y| 255 * u8::from(is_set(x, y)))
}

/// Where the moving block is in a frame.
pub fn moving(frame: u64) -> Block {
    [BLOCK[0] + (frame % 80) as i32, BLOCK[1], BLOCK[2], BLOCK[3]]
}

pub fn timed(mut buffer: gst::Buffer, frame: u64) -> gst::Buffer {
    buffer.make_mut().set_pts(FRAME_TIME * frame);
    buffer.make_mut().set_duration(FRAME_TIME);
    buffer
}

pub fn moving_mask(frame: u64) -> gst::Buffer {
    timed(mask(SIZE, &[moving(frame)]), frame)
}

pub fn convert(buffer: &gst::Buffer, from: &VideoInfo, to: &VideoInfo) -> gst::Buffer {
    // Straight from grey, GStreamer would not limit the range.
    if from.is_gray() && to.is_yuv() {
        let rgb = info(VideoFormat::Rgb, [from.width(), from.height()]);
        return convert(&convert(buffer, from, &rgb), &rgb, to);
    }
    let mut converted = gst::Buffer::from_mut_slice(vec![0; to.size()]);
    VideoConverter::new(from, to, None).unwrap().frame_ref(
        &VideoFrameRef::from_buffer_ref_readable(buffer, from).unwrap(),
        &mut VideoFrameRef::from_buffer_ref_writable(converted.make_mut(), to).unwrap(),
    );
    converted
}

pub fn bytes(buffer: &gst::BufferRef) -> Vec<u8> {
    buffer.map_readable().unwrap().to_vec()
}

/// One pixel of a picture in any format.
pub fn rgba_at(buffer: &gst::Buffer, from: &VideoInfo, [x, y]: [u32; 2]) -> [u8; 4] {
    let rgba = convert(buffer, from, &info(VideoFormat::Rgba, [from.width(), from.height()]));
    bytes(&rgba).as_chunks().0[(y * from.width() + x) as usize]
}

pub fn hulls(buffer: &gst::BufferRef) -> FrameHulls {
    FrameHulls::from_buffer(buffer).expect("the buffer has hulls")
}

pub fn boxes(buffer: &gst::BufferRef) -> Vec<Block> {
    hulls(buffer).objects.iter().map(|object| object.bbox).collect()
}

pub fn regions(buffer: &gst::BufferRef) -> Vec<(i32, (u32, u32, u32, u32))> {
    let metas = buffer.iter_meta::<gst_video::VideoRegionOfInterestMeta>();
    metas.map(|region| (region.id(), region.rect())).collect()
}

pub fn stat(element: &gst::Element, name: &str) -> u64 {
    gst::prelude::ObjectExt::property::<gst::Structure>(element, "stats").get(name).unwrap()
}

/// The text of an error or a warning.
pub fn complaint(message: &gst::Message) -> Option<String> {
    match message.view() {
        gst::MessageView::Error(error) => Some(format!("error: {}", error.error())),
        gst::MessageView::Warning(warning) => Some(format!("warning: {}", warning.error())),
        _ => None,
    }
}

#[track_caller]
pub fn assert_one(complaints: &[String], parts: &[&str]) {
    assert!(
        matches!(complaints, [only] if parts.iter().all(|part| only.contains(part))),
        "wanted one message with {parts:?}, got {complaints:?}"
    );
}

/// A white ball that moves on black.
pub fn ball(frames: i32) -> String {
    format!(
        "videotestsrc pattern=ball num-buffers={frames} \
         ! video/x-raw,format=I420,width=160,height=120,framerate=25/1"
    )
}

/// `source` split in two, with `branch` before `robusthull`, and joined by `hulloverlay`.
pub fn teed(source: &str, branch: &str) -> String {
    format!(
        "{source} ! tee name=t  t. ! queue ! o.video  t. ! queue ! {branch} \
         ! robusthull name=finder ! o.hulls  hulloverlay name=o ! fakesink name=sink"
    )
}

/// The pixel is opaque, and has `colour` but for the rounding of a conversion.
#[track_caller]
pub fn assert_near(pixel: [u8; 4], colour: [u8; 3], format: VideoFormat) {
    let is_near = (0..3).all(|index| pixel[index].abs_diff(colour[index]) <= 6);
    assert!(is_near && pixel[3] == 255, "{pixel:?} is not {colour:?} in {format}");
}

pub fn two_sources(video: &str, masks: &str) -> Run {
    Run::new(&format!(
        "{video} ! queue ! o.video  {masks} ! queue ! robusthull ! o.hulls \
         hulloverlay name=o ! fakesink name=sink"
    ))
}
