//! Hulls as a raster of 16-bit labels.
//!
//! Where hulls overlap, the smaller one owns the pixel, and of two equal ones the lower id. A label
//! is the hull's id; past 65535, labels count from 1 again. The background is 0.

use crate::geometry::Span;
use crate::record::FrameHulls;

/// The spans to write and their labels. A later span replaces an earlier one.
pub fn label_spans(hulls: &FrameHulls) -> impl Iterator<Item = (Span, u16)> {
    let mut objects: Vec<_> = hulls.objects.iter().collect();
    objects.sort_by(|a, b| b.area.total_cmp(&a.area).then(b.id.cmp(&a.id)));
    objects.into_iter().flat_map(|object| {
        let label = object.id.checked_sub(1).map_or(0, |index| index % 65_535 + 1) as u16;
        object.polygon.spans(hulls.width, hulls.height).map(move |span| (span, label))
    })
}
