//! Takes metas off a buffer.

use std::ops::ControlFlow;

pub fn remove_metas(
    buffer: &mut gst::BufferRef,
    is_stale: impl Fn(&gst::MetaRef<gst::Meta>) -> bool,
) {
    use gst::buffer::BufferMetaForeachAction::{Keep, Remove};
    buffer.foreach_meta_mut(|meta| {
        ControlFlow::Continue(if is_stale(meta.as_ref()) { Remove } else { Keep })
    });
}
