//! A frame's results as rasters: the hull mask, the foreground, and φ.

use std::collections::HashMap;

use ndarray::Array2;

use crate::engine::background::{Background, SHADOW};
use crate::engine::decide::Tracker;
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::geometry::Rect;
use crate::mask::{BitMask, STRIPE_ROWS};
use crate::results::{FrameHulls, Object};

pub fn fill_mask(
    hulls: &FrameHulls,
    pixels: &mut [u8],
    stride: usize,
    pool: &mut Pool,
) -> Result<(), Error> {
    let stripes = pixels.chunks_mut(stride * STRIPE_ROWS).enumerate();
    pool.for_each(stripes, |(index, pixels)| {
        let top = (index * STRIPE_ROWS) as i32;
        let rows = top..(top + STRIPE_ROWS as i32).min(hulls.height as i32);
        pixels.fill(0);
        for object in &hulls.objects {
            let [_, y, _, height] = object.bbox;
            if object.shape.is_empty() && y < rows.end && y + height > rows.start {
                for span in object.polygon.spans_in_rows(hulls.width, rows.clone()) {
                    pixels[(span.y - top) as usize * stride..][span.columns()].fill(255);
                }
            }
        }
    })?;
    let shaped = hulls.objects.iter().filter(|object| !object.shape.is_empty());
    for span in shaped.flat_map(|object| object.spans(hulls.width, hulls.height)) {
        pixels[span.y as usize * stride..][span.columns()].fill(255);
    }
    Ok(())
}

pub fn write_foreground(
    mask: &BitMask,
    background: Option<&Background>,
    pixels: &mut [u8],
    stride: usize,
) {
    for (y, row) in pixels.chunks_mut(stride).take(mask.height() as usize).enumerate() {
        let row = &mut row[..mask.width() as usize];
        row.fill(0);
        if let Some(background) = background {
            for (pixels, is_shadow) in row.chunks_mut(background.factor).zip(background.shadows(y))
            {
                pixels.fill(SHADOW * u8::from(is_shadow));
            }
        }
    }
    for run in mask.runs() {
        pixels[run.y as usize * stride..][run.columns()].fill(255);
    }
}

/// The lowest φ of all windows at each pixel. An object without one shows its hull's distance.
pub fn level_set(frame: Rect, objects: &[Object], tracker: &Tracker) -> Array2<f32> {
    let mut field = Array2::from_elem((frame.bottom as usize, frame.right as usize), f32::INFINITY);
    let mut lower = |area: Rect, value: &dyn Fn(i32, i32) -> f32| {
        let area = area.intersection(frame);
        for y in area.top..area.bottom {
            for x in area.left..area.right {
                let cell = &mut field[[y as usize, x as usize]];
                *cell = cell.min(value(x, y));
            }
        }
    };
    let memories =
        tracker.tracks.iter().filter_map(|track| Some((track.id?, track.state.memory.as_deref()?)));
    let memories: HashMap<_, _> = memories.collect();
    for Object { id, polygon: hull, .. } in objects {
        if let Some((window, value)) = memories.get(id).map(|memory| memory.field()) {
            lower(window, &value);
        } else {
            let bounds = hull.bounds();
            lower(bounds.grown(bounds.width().min(bounds.height()) / 4 + 4), &|x, y| {
                hull.signed_distance([f64::from(x) + 0.5, f64::from(y) + 0.5]) as f32
            });
        }
    }
    field
}
