//! GstAnalytics' detection and tracking metas, where GStreamer has them: from 1.24 on.
//!
//! The library is looked up at run time, so that one build serves every release from 1.22 on.

use std::ffi::{c_int, c_uint, c_void};
use std::sync::LazyLock;

use gst::ffi::GstBuffer;
use gst::glib::translate::IntoGlib;
use libloading::Library;

use super::regions::HULL;
use crate::results::ClassNames;
use crate::results::Object;

/// `GST_ANALYTICS_REL_TYPE_RELATE_TO`
const RELATES_TO: c_uint = 1 << 3;

/// A `GstAnalyticsRelationMeta`.
type Relations = *mut c_void;

/// A `GstAnalyticsMtd`: one entry of the relations.
#[repr(C)]
struct Entry {
    id: c_uint,
    relations: Relations,
}

struct Functions {
    find: unsafe extern "C" fn(*mut GstBuffer) -> Relations,
    add: unsafe extern "C" fn(*mut GstBuffer) -> Relations,
    length: unsafe extern "C" fn(Relations) -> usize,
    add_detection:
        unsafe extern "C" fn(Relations, u32, c_int, c_int, c_int, c_int, f32, *mut Entry) -> c_int,
    add_track: unsafe extern "C" fn(Relations, u64, u64, *mut Entry) -> c_int,
    relate: unsafe extern "C" fn(Relations, c_uint, c_uint, c_uint) -> c_int,
}

static FUNCTIONS: LazyLock<Option<Functions>> = LazyLock::new(|| {
    // SAFETY: the library is GStreamer's own, is never unloaded, and has these signatures in its
    // stable interface.
    unsafe {
        let library = Box::leak(Box::new(Library::new("libgstanalytics-1.0.so.0").ok()?));
        Some(Functions {
            find: *library.get(b"gst_buffer_get_analytics_relation_meta").ok()?,
            add: *library.get(b"gst_buffer_add_analytics_relation_meta").ok()?,
            length: *library.get(b"gst_analytics_relation_get_length").ok()?,
            add_detection: *library.get(b"gst_analytics_relation_meta_add_od_mtd").ok()?,
            add_track: *library.get(b"gst_analytics_relation_meta_add_tracking_mtd").ok()?,
            relate: *library.get(b"gst_analytics_relation_meta_set_relation").ok()?,
        })
    }
});

/// Removes the entries of so many `hulls`. Single entries cannot be removed, so they stay if a
/// detector has some in the same meta.
pub fn remove(buffer: &mut gst::BufferRef, hulls: usize) {
    let Some(functions) = FUNCTIONS.as_ref().filter(|_| hulls > 0) else { return };
    // SAFETY: the buffer is writable, and the meta is its own.
    unsafe {
        let relations = (functions.find)(buffer.as_mut_ptr());
        if !relations.is_null() && (functions.length)(relations) == 2 * hulls {
            gst::ffi::gst_buffer_remove_meta(buffer.as_mut_ptr(), relations.cast());
        }
    }
}

/// Adds a detection and a related track for each object. `time` is the buffer's.
pub fn attach(
    buffer: &mut gst::BufferRef,
    objects: &[&Object],
    names: &ClassNames,
    time: Option<gst::ClockTime>,
) {
    let Some(functions) = FUNCTIONS.as_ref().filter(|_| !objects.is_empty()) else { return };
    let interval = buffer.duration().unwrap_or_default();
    // SAFETY: the buffer is writable, and the meta and the entries outlive the calls.
    unsafe {
        let found = (functions.find)(buffer.as_mut_ptr());
        let relations = if found.is_null() { (functions.add)(buffer.as_mut_ptr()) } else { found };
        for object in objects.iter().take_while(|_| !relations.is_null()) {
            let name = object.class.map_or(HULL.into(), |class| names.name(class));
            let kind = gst::glib::Quark::from_str(&*name).into_glib();
            let first_seen =
                time.map(|time| time.saturating_sub(interval.saturating_mul(object.age)));
            let ([x, y, width, height], confidence) = (object.bbox, object.confidence as f32);
            let [mut detection, mut track] = [(); 2].map(|()| Entry { id: 0, relations });
            if (functions.add_detection)(
                relations,
                kind,
                x,
                y,
                width,
                height,
                confidence,
                &mut detection,
            ) != 0
                && (functions.add_track)(relations, object.id, first_seen.into_glib(), &mut track)
                    != 0
            {
                (functions.relate)(relations, RELATES_TO, detection.id, track.id);
            }
        }
    }
}
