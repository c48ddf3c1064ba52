//! A frame's hulls, as they travel on buffers and on the bus.
//!
//! Both carry the frame's JSON line. Unlike a Rust type, that can be read from any language and by
//! a program built against another release, and it is one allocation however many objects there are.

use gst::glib;
use gst::meta::CustomMeta;
use gst_video::VideoRegionOfInterestMeta;

use crate::stream::FrameHulls;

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

/// Attaches the custom meta and one ROI meta per object, in place of an earlier element's.
pub(super) fn attach(buffer: &mut gst::BufferRef, hulls: &FrameHulls, json: &str) {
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
        let bbox = object.bbox.map(i32::unsigned_abs).into();
        let id = (object.id & i32::MAX as u64) as i32;
        VideoRegionOfInterestMeta::add(buffer, ROI_TYPE, bbox).set_id(id);
    }
}

pub(super) fn message(json: &str, running_time: Option<gst::ClockTime>) -> gst::Structure {
    gst::Structure::builder(MESSAGE).field(JSON, json).field("running-time", running_time).build()
}
