//! A frame's hulls, as they travel on buffers and on the bus.
//!
//! Both carry the frame's JSON line. Unlike a Rust type, that can be read from any language and by
//! a program built against another release, and it is one allocation however many objects there are.

use std::borrow::Cow;
use std::ffi::c_char;
use std::ptr;

use gst::glib;
use gst::glib::translate::{Stash, ToGlibPtr};
use gst::meta::CustomMeta;

use super::removal::remove_metas;
use super::{analytics, regions};
use crate::draw::Places;
use crate::results::{ClassNames, FrameHulls, MaskFit};

const META: &str = "GstRobustHullMeta";
const MESSAGE: &str = "robusthull";
const JSON: &glib::GStr = glib::gstr!("json");
/// The zones, the lines and their counts, for `hulloverlay` alone.
const PLACES: &glib::GStr = glib::gstr!("places");
/// Two aspect ratios that differ by less than this share do so by rounding.
const SAME_ASPECT: f64 = 0.01;
/// The tags of a meta that holds places in the picture. Converters and scalers keep such a meta,
/// and filters that flip, crop or pad drop it.
pub(super) const PLACE_TAGS: [&str; 3] = ["video", "orientation", "size"];

pub(super) fn register() {
    if CustomMeta::is_registered(META) {
        return;
    }
    let (name, tags) = (META.to_glib_none(), PLACE_TAGS[..].to_glib_none());
    let (name, tags): (Stash<*const c_char, _>, Stash<*mut *const c_char, _>) = (name, tags);
    // SAFETY: GStreamer copies the name and the tags. The safe binding hides how a scaler scales.
    unsafe {
        gst::ffi::gst_meta_register_custom(name.0, tags.0, Some(copy), ptr::null_mut(), None)
    };
}

unsafe extern "C" fn copy(
    target: *mut gst::ffi::GstBuffer,
    _: *mut gst::ffi::GstCustomMeta,
    source: *mut gst::ffi::GstBuffer,
    kind: glib::ffi::GQuark,
    details: glib::ffi::gpointer,
    _: glib::ffi::gpointer,
) -> glib::ffi::gboolean {
    // SAFETY: the target is writable, and the details of a scaling are two video infos.
    let (target, source, scaling) = unsafe {
        let is_scaling = kind == gst_video::ffi::gst_video_meta_transform_scale_get_quark();
        let scaling = is_scaling.then(|| *details.cast::<gst_video::ffi::GstVideoMetaTransform>());
        let infos = scaling.map(|scaling| [&*scaling.in_info, &*scaling.out_info]);
        (gst::BufferRef::from_mut_ptr(target), gst::BufferRef::from_ptr(source), infos)
    };
    let aspect = |info: &gst_video::ffi::GstVideoInfo| {
        f64::from(info.width) * f64::from(info.par_n)
            / (f64::from(info.height) * f64::from(info.par_d))
    };
    // A scaler may have added bars or not, and stretches the regions either way.
    if scaling.is_some_and(|[from, to]| (aspect(from) / aspect(to) - 1.0).abs() > SAME_ASPECT) {
        regions::remove(target);
    }
    regions::restore_params(source, target);
    let original = CustomMeta::from_buffer(source, META).ok();
    let Some((original, mut added)) = original.zip(CustomMeta::add(target, META).ok()) else {
        return false.into();
    };
    for (field, value) in original.structure().iter() {
        added.mut_structure().set_value(field, value.clone());
    }
    true.into()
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

/// All that `hulloverlay` draws of a frame.
pub(super) struct Drawn {
    pub hulls: FrameHulls,
    pub places: Option<String>,
}

impl Drawn {
    pub fn from_buffer(buffer: &gst::BufferRef) -> Option<Self> {
        let places = CustomMeta::from_buffer(buffer, META).ok()?.structure().get(PLACES).ok();
        Some(Self { hulls: FrameHulls::from_buffer(buffer)?, places })
    }
}

pub(super) fn write_places(places: &Places) -> String {
    let zones: Vec<_> = places.zones.iter().map(ToString::to_string).collect();
    let lines: Vec<_> =
        places.lines.iter().map(|(line, counts)| (line.to_string(), counts)).collect();
    serde_json::json!([zones, lines]).to_string()
}

pub(super) fn read_places(text: &str) -> Option<Places> {
    let (zones, lines): (Vec<String>, Vec<(String, _)>) = serde_json::from_str(text).ok()?;
    let zones = zones.iter().filter_map(|zone| zone.parse().ok()).collect();
    let lines = lines.iter().filter_map(|(line, counts)| Some((line.parse().ok()?, *counts)));
    Some(Places { zones, lines: lines.collect() })
}

/// Adds to the meta that [`attach`] has made.
pub(super) fn attach_places(buffer: &mut gst::BufferRef, places: &str) {
    if let Ok(mut meta) = CustomMeta::from_mut_buffer(buffer, META) {
        meta.mut_structure().set_with_static(PLACES, places);
    }
}

/// Replaces `line` with a frame's JSON, reusing its memory.
pub(super) fn write_json(hulls: &FrameHulls, line: &mut String) {
    let mut bytes = std::mem::take(line).into_bytes();
    bytes.clear();
    serde_json::to_writer(&mut bytes, hulls).expect("a record is numbers and text");
    *line = String::from_utf8(bytes).expect("JSON is UTF-8");
}

/// Attaches the custom meta, in place of an earlier one, and each object's metas. Their places are
/// stretched to `size`, the buffer's own.
pub(super) fn attach(
    buffer: &mut gst::BufferRef,
    size: [u32; 2],
    (hulls, json): (&FrameHulls, &str),
    names: &ClassNames,
    time: Option<gst::ClockTime>,
) {
    remove_metas(buffer, |meta| {
        meta.try_as_custom_meta().is_some_and(|custom| custom.has_name(META))
    });
    let mut placed = Cow::Borrowed(hulls);
    if [hulls.width, hulls.height] != size {
        placed.to_mut().place_on(size, MaskFit::Stretch, 1.0);
    }
    let added = regions::attach(buffer, &placed.objects, names);
    analytics::attach(buffer, &added, names, time);
    // Last, so that a filter has copied the regions by the time it comes to this.
    let mut meta = CustomMeta::add(buffer, META).expect("the plugin has registered its meta");
    meta.mut_structure().set_with_static(JSON, json);
}

/// Removes the objects of an earlier `robusthull`, and no detector's.
pub(super) fn remove_objects(buffer: &mut gst::BufferRef) {
    analytics::remove(buffer, regions::hulls_on(buffer).count());
    regions::remove(buffer);
}

pub(super) fn message(json: &str, running_time: Option<gst::ClockTime>) -> gst::Structure {
    gst::Structure::builder(MESSAGE).field(JSON, json).field("running-time", running_time).build()
}
