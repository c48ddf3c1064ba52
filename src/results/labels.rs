//! Hulls as a raster of labels.
//!
//! Where hulls overlap, the smaller one owns the pixel, and of two equal ones the lower id.

use crate::geometry::Span;
use crate::results::FrameHulls;

/// The spans to write and their ids. A later span replaces an earlier one.
pub fn spans_by_id(hulls: &FrameHulls) -> impl Iterator<Item = (Span, u64)> {
    let mut objects: Vec<_> = hulls.objects.iter().collect();
    objects.sort_by(|a, b| b.area.total_cmp(&a.area).then(b.id.cmp(&a.id)));
    objects.into_iter().flat_map(|object| {
        object.spans(hulls.width, hulls.height).into_iter().map(move |span| (span, object.id))
    })
}

/// The same with labels of 16 bits. Past 65535, they count from 1 again.
pub fn label_spans(hulls: &FrameHulls) -> impl Iterator<Item = (Span, u16)> {
    let label = |id: u64| id.checked_sub(1).map_or(0, |index| index % 65_535 + 1) as u16;
    spans_by_id(hulls).map(move |(span, id)| (span, label(id)))
}
