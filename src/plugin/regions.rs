//! A region-of-interest meta for each hull, with its polygon in the params.

use std::sync::LazyLock;

use gst_video::VideoRegionOfInterestMeta as Region;

use super::removal::remove_metas;
use crate::results::ClassNames;
use crate::results::Object;

/// The regions' type, and the name of their params.
pub const HULL: &str = "hull";
static TEMPLATE: LazyLock<gst::Structure> = LazyLock::new(|| gst::Structure::new_empty(HULL));
const CONFIDENCE: &gst::glib::GStr = gst::glib::gstr!("confidence");
const POLYGON: &gst::glib::GStr = gst::glib::gstr!("polygon");

/// Adds a region for each object that has none on the buffer yet, and returns those objects.
pub fn attach<'a>(
    buffer: &mut gst::BufferRef,
    objects: &'a [Object],
    names: &ClassNames,
) -> Vec<&'a Object> {
    let identity = |object: &Object| {
        ((object.id & i32::MAX as u64) as i32, object.bbox.map(i32::unsigned_abs).into())
    };
    let earlier: Vec<_> = hulls_on(buffer).map(|region| (region.id(), region.rect())).collect();
    let new: Vec<_> =
        objects.iter().filter(|object| !earlier.contains(&identity(object))).collect();
    for object in &new {
        let (id, rect) = identity(object);
        let mut params = TEMPLATE.clone();
        params.set_with_static(POLYGON, gst::Array::new(object.polygon.vertices().as_flattened()));
        params.set_with_static(CONFIDENCE, object.confidence);
        if let Some(class) = object.class {
            params.set("class", class);
            params.set("class-name", &*names.name(class));
        }
        let mut region = Region::add(buffer, HULL, rect);
        region.set_id(id);
        region.add_param(params);
    }
    new
}

/// Removes the regions of hulls, and no detector's.
pub fn remove(buffer: &mut gst::BufferRef) {
    remove_metas(buffer, |meta| {
        meta.downcast_ref::<Region>().is_some_and(|region| region.roi_type() == HULL)
    });
}

/// A converter or scaler copies a region without its params. This adds them, scaled as its box was.
pub fn restore_params(source: &gst::BufferRef, target: &mut gst::BufferRef) {
    let copies = target.iter_meta_mut::<Region>().filter(|region| region.roi_type() == HULL);
    for (original, mut copy) in hulls_on(source).zip(copies) {
        let is_bare = copy.id() == original.id() && copy.param(HULL).is_none();
        let Some(mut params) = original.param(HULL).filter(|_| is_bare).map(ToOwned::to_owned)
        else {
            continue;
        };
        let [from, to] =
            [original.rect(), copy.rect()].map(|rect| <[u32; 4]>::from(rect).map(f64::from));
        let scaled = |(index, value): (usize, &gst::glib::SendValue)| {
            let (axis, at) = (index % 2, f64::from(value.get::<i32>().unwrap_or(0)));
            (to[axis] + (at - from[axis]) * to[axis + 2] / from[axis + 2].max(1.0)).round() as i32
        };
        if let Ok(polygon) = params.get::<gst::Array>(POLYGON) {
            params
                .set_with_static(POLYGON, gst::Array::new(polygon.iter().enumerate().map(scaled)));
        }
        copy.add_param(params);
    }
}

pub fn hulls_on(buffer: &gst::BufferRef) -> impl Iterator<Item = gst::MetaRef<'_, Region>> {
    buffer.iter_meta::<Region>().filter(|region| region.roi_type() == HULL)
}
