//! A mask over a picture: the set pixels that no hull holds, or all of them.

use super::canvas::{Canvas, Colour};
use crate::geometry::Span;
use crate::mask::BitMask;
use crate::results::{FrameHulls, Object};

pub const OUTLIER_COLOUR: Colour = [255, 0, 0];

/// Paints the pixels of `mask` that lie outside every hull, stretched to the canvas's size.
pub fn draw_outliers(canvas: &mut Canvas, mask: &BitMask, hulls: &FrameHulls) {
    paint_outside(canvas, mask, &hulls.objects, 255);
}

/// Tints all of `mask` if the frame is explained, so that the picture shows through.
pub fn draw_mask(canvas: &mut Canvas, mask: &BitMask, hulls: &FrameHulls) {
    if hulls.withheld.is_some() {
        paint_outside(canvas, mask, &[], 100);
    }
}

fn paint_outside(canvas: &mut Canvas, mask: &BitMask, objects: &[Object], opacity: u8) {
    let ink = canvas.ink(OUTLIER_COLOUR);
    let [across, down] = canvas.scale_from(mask.width(), mask.height());
    // Rounding outwards keeps a single pixel visible on a smaller canvas.
    let stretch = |start: i32, end: i32, scale: f32| {
        (start as f32 * scale) as i32..(end as f32 * scale).ceil() as i32
    };
    let mut paint = |y: i32, start: i32, end: i32| {
        let columns = stretch(start, end, across);
        for y in stretch(y, y + 1, down).filter(|_| start < end) {
            canvas.fill(Span { y, start: columns.start, end: columns.end }, ink, opacity);
        }
    };

    let polygons = objects.iter().map(|object| &object.polygon);
    let mut covered: Vec<_> = polygons.flat_map(|p| p.spans(mask.width(), mask.height())).collect();
    covered.sort_unstable_by_key(|span| (span.y, span.start));
    let mut covered = covered.into_iter().peekable();
    for Span { y, mut start, end } in mask.runs() {
        while let Some(&cover) = covered.peek().filter(|cover| (cover.y, cover.start) < (y, end)) {
            if cover.y == y {
                paint(y, start, cover.start);
                start = start.max(cover.end);
                if cover.end > end {
                    break;
                }
            }
            covered.next();
        }
        paint(y, start, end);
    }
}
