//! An object's inlier and outlier counts.

use super::Context;
use crate::geometry::{Polygon, Span};
use crate::stream::Objects;
use crate::stream::tracking::Group;

/// The set pixels within the hull, and the object's other pixels.
#[inline(always)]
pub fn count(context: &Context, group: &Group, hull: &Polygon) -> (u64, u64) {
    let mask = &context.evidence.mask;
    let mut inside = 0;
    for span in hull.spans(mask.width(), mask.height()) {
        inside += u64::from(mask.count_in(span));
    }
    (inside, 0)
}
