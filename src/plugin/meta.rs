//! A frame's hulls, as they travel on buffers and on the bus.
//!
//! Both carry the frame's JSON line. Unlike a Rust type, that can be read from any language and by
//! a program built against another release, and it is one allocation however many objects there are.

use gst::glib;
use gst::meta::CustomMeta;
use gst_video::VideoRegionOfInterestMeta;

use crate::record::FrameHulls;

const META: &str = "GstRobustHullMeta";
const MESSAGE: &str = "robusthull";
const JSON: &glib::GStr = glib::gstr!("json");
const ROI_TYPE: &str = "hull";

pub(super) fn register() {
    // Without tags, the meta survives conversion and scaling.
    if !CustomMeta::is_registered(META) {
        CustomMeta::register_simple(META);
    }
}

impl FrameHulls {
    /// The hulls that a `robusthull` element attached to `buffer`, if it did.
    ///
    /// They stay in the coordinates of a [`width`](Self::width) × [`height`](Self::height) frame,
    /// even if the buffer has been scaled since.
    pub fn from_buffer(buffer: &gst::BufferRef) -> Option<Self> {
        Self::from_structure(CustomMeta::from_buffer(buffer, META).ok()?.structure())
    }

    /// The hulls in a message of a `robusthull` element with `post-messages=true`, or `None` for
    /// any other message.
    pub fn from_message(message: &gst::MessageRef) -> Option<Self> {
        Self::from_structure(message.structure().filter(|structure| structure.has_name(MESSAGE))?)
    }

    fn from_structure(structure: &gst::StructureRef) -> Option<Self> {
        serde_json::from_str(structure.get(JSON).ok()?).ok()
    }
}

/// Replaces `line` with a frame's JSON, reusing its memory.
pub(super) fn write_json(hulls: &FrameHulls, line: &mut String) {
    let mut bytes = std::mem::take(line).into_bytes();
    bytes.clear();
    serde_json::to_writer(&mut bytes, hulls).expect("a record holds only numbers");
    *line = String::from_utf8(bytes).expect("JSON is UTF-8");
}

/// Attaches the custom meta and one ROI meta per object, in place of an earlier element's. The
/// boxes are stretched to `size`, the buffer's own.
pub(super) fn attach(buffer: &mut gst::BufferRef, size: [u32; 2], hulls: &FrameHulls, json: &str) {
    buffer.foreach_meta_mut(|mut meta| {
        let stale = meta.try_as_mut_custom_meta().is_some_and(|custom| custom.has_name(META))
            || (meta.downcast_ref::<VideoRegionOfInterestMeta>())
                .is_some_and(|region| region.roi_type() == ROI_TYPE);
        std::ops::ControlFlow::Continue(if stale {
            gst::buffer::BufferMetaForeachAction::Remove
        } else {
            gst::buffer::BufferMetaForeachAction::Keep
        })
    });
    let mut meta = CustomMeta::add(buffer, META).expect("the plugin has registered its meta");
    meta.mut_structure().set_with_static(JSON, json);
    for object in &hulls.objects {
        let bounds = object.polygon.bounds();
        let (x, width) = stretch(bounds.left..bounds.right, hulls.width, size[0]);
        let (y, height) = stretch(bounds.top..bounds.bottom, hulls.height, size[1]);
        let id = (object.id & i32::MAX as u64) as i32;
        VideoRegionOfInterestMeta::add(buffer, ROI_TYPE, (x, y, width, height)).set_id(id);
    }
}

/// The start and length of `range` once its frame's side goes `from` one length `to` another.
fn stretch(range: std::ops::Range<i32>, from: u32, to: u32) -> (u32, u32) {
    let scaled = |at: i32| u64::from(at.unsigned_abs().min(from)) * u64::from(to);
    let from = u64::from(from.max(1));
    let (start, end) = (scaled(range.start) / from, scaled(range.end).div_ceil(from));
    (start as u32, end.saturating_sub(start) as u32)
}

pub(super) fn message(json: &str, running_time: Option<gst::ClockTime>) -> gst::Structure {
    gst::Structure::builder(MESSAGE).field(JSON, json).field("running-time", running_time).build()
}
