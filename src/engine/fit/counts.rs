//! An object's inlier and outlier counts.

use super::Context;
use crate::geometry::{Polygon, Rect, Span};
use crate::settings::Objects;

/// Outliers are counted up to this share of an object's size from its bounding box.
const SURROUNDINGS: f32 = 0.25;

/// The set pixels within the hull of group `own`, and those around it. Pixels of other objects
/// count as neither, unless it shares them. `spans` is scratch.
#[inline(always)]
pub fn count(context: &Context, own: usize, hull: &Polygon, spans: &mut Vec<Span>) -> (u64, u64) {
    let (mask, pieces) = (&context.evidence.mask, &context.evidence.pieces);
    let bounds = hull.bounds();
    let area = match context.settings.objects {
        Objects::One => mask.bounds(),
        _ => bounds
            .grown((SURROUNDINGS * (bounds.area() as f32).sqrt()) as i32)
            .intersection(mask.bounds()),
    };
    spans.clear();
    spans.resize(bounds.height() as usize, Span { y: 0, start: 0, end: 0 });
    let (mut inside, mut all) = (0, mask.count_in_rect(area));
    for span in hull.spans(mask.width(), mask.height()) {
        inside += u64::from(mask.count_in(span));
        spans[(span.y - bounds.top) as usize] = span;
    }

    let are_runs_set = context.evidence.quality.shimmer == 0.0 && !pieces.is_coarsened();
    let shared = |run: Span, start: i32, end: i32| {
        let (start, end) = (run.start.max(start), run.end.min(end));
        match start < end {
            true if are_runs_set => (end - start) as u64,
            true => mask.count_in(Span { start, end, ..run }).into(),
            false => 0,
        }
    };
    let origin = context.groups[own].origin;
    let is_other = |&other: &usize| {
        other != own && (origin.is_none() || context.groups[other].origin != origin)
    };
    for other in context.group_index.near(area).filter(is_other) {
        for &member in &context.groups[other].members {
            for runs in pieces.runs_touching(member, area) {
                for &run in runs {
                    all = all.saturating_sub(shared(run, area.left, area.right));
                    if is_on_rows(&run, bounds) {
                        let span = spans[(run.y - bounds.top) as usize];
                        inside = inside.saturating_sub(shared(run, span.start, span.end));
                    }
                }
            }
        }
    }
    (inside, all.saturating_sub(inside))
}

#[inline(always)]
fn is_on_rows(run: &Span, rect: Rect) -> bool {
    (rect.top..rect.bottom).contains(&run.y)
}
