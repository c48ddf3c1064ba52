//! What the picture network reads of each pixel. A cell of the network is 2×2 pixels.
//!
//! Differences are logarithms, so that a layer which subtracts two of them has their ratio, and a
//! dim scene looks much like a bright one.

use fearless_simd::prelude::*;

use super::arithmetic::{Floats, distance, floats, log2};
use super::block::{Block, Colours, load};
use super::model::Model;
use super::picture::{LANES, Picture};

pub const PLANES: usize = 16;
/// A background that has been seen for this many frames is as good as any.
const MATURITY: f32 = 50.0;
/// Added to the luma before one is divided by another, as black has no ratio.
const FLARE: f32 = 8.0;

/// Writes the eight cells from cell `x`, `y` on. Each has its four pixels in reading order.
#[inline(always)]
pub fn describe<S: Simd>(simd: S, model: &Model, [x, y]: [usize; 2], cells: &mut [f32]) {
    let pixels = &mut cells.as_chunks_mut::<PLANES>().0[..2 * LANES];
    for lower in 0..2 {
        let planes = planes(simd, model, 2 * x, (2 * y + lower).min(model.seen.height - 1));
        // Four perfect shuffles of sixteen rows swap rows and columns.
        let swapped = shuffled(shuffled(shuffled(shuffled(planes))));
        for lane in 0..LANES {
            pixels[lane / 2 * 4 + 2 * lower + lane % 2] = swapped[lane].to_array();
        }
    }
}

#[inline(always)]
fn planes<S: Simd>(simd: S, model: &Model, x: usize, y: usize) -> [Floats<S>; PLANES] {
    let (block, samples) = (&model.rows[y].blocks[x / LANES], &model.rows[y].samples[x / LANES]);
    let seen = model.seen.colours(simd, x, y);
    let (luma, usual) = (floats(seen[0]), load(simd, &block.usual[0]));
    let [light, tint] = light_and_tint(seen, block);
    let [seen_across, seen_down] = edges(simd, &model.seen, x, y);
    let [usual_across, usual_down] = edges(simd, &model.usual, x, y);
    [
        usual * (1.0 / 128.0) - 1.0,
        signed(luma - usual),
        log2(light) * 0.7,
        unsigned(tint * 2.0),
        unsigned(floats(samples.distance(simd, seen))),
        unsigned(load(simd, &block.deviation)),
        unsigned(floats(distance(seen, model.last.colours(simd, x, y)))),
        unsigned(load(simd, &block.stir)),
        unsigned(seen_across + seen_down),
        unsigned(usual_across + usual_down),
        unsigned(edges_of_light(simd, model, x, y) * 80.0),
        floats(model.last_beliefs.channel(simd, 0, x, y)) * (1.0 / 255.0),
        load(simd, &block.occupancy),
        signed(luma - load(simd, &block.recent)),
        log2(load(simd, &block.tenure).min(MATURITY)) * 0.3 - 1.2,
        // Both ways at once would hide an upright outline that crosses level stripes.
        signed(seen_across - usual_across),
    ]
}

/// The picture's luma over the background's, and what that much light leaves unexplained of its colour.
#[inline(always)]
pub fn light_and_tint<S: Simd>(seen: Colours<S>, block: &Block) -> [Floats<S>; 2] {
    let simd = seen[0].simd;
    let light = (floats(seen[0]) + FLARE) / (load(simd, &block.usual[0]) + FLARE);
    let mut tint = Floats::splat(simd, 0.0);
    for (&seen, usual) in seen.iter().zip(&block.usual).skip(1) {
        tint += (floats(seen) - 128.0 - light.min(1.5) * (load(simd, usual) - 128.0)).abs();
    }
    [light, tint]
}

#[inline(always)]
fn signed<S: Simd>(levels: Floats<S>) -> Floats<S> {
    (log2(levels.abs() * 0.5 + 1.0) * 0.3).copysign(levels)
}

#[inline(always)]
fn unsigned<S: Simd>(levels: Floats<S>) -> Floats<S> {
    log2(levels * 0.5 + 1.0) * 0.4 - 0.6
}

/// How much the colour changes across each pixel, along x and along y.
#[inline(always)]
fn edges<S: Simd>(simd: S, picture: &Picture, x: usize, y: usize) -> [Floats<S>; 2] {
    let luma = picture.neighbours(simd, 0, [x, y], 1);
    let (blue, red) =
        (picture.neighbours(simd, 1, [x, y], 1), picture.neighbours(simd, 2, [x, y], 1));
    let across = distance([luma[0], blue[0], red[0]], [luma[1], blue[1], red[1]]);
    [floats(across), floats(distance([luma[2], blue[2], red[2]], [luma[3], blue[3], red[3]]))]
}

/// How much the picture's ratio to the background changes across each pixel. Light and shadow leave
/// the texture as it was, so within them this is low.
#[inline(always)]
fn edges_of_light<S: Simd>(simd: S, model: &Model, x: usize, y: usize) -> Floats<S> {
    let (seen, usual) =
        (model.seen.neighbours(simd, 0, [x, y], 1), model.usual.neighbours(simd, 0, [x, y], 1));
    let mut sum = Floats::splat(simd, 0.0);
    for side in [0, 2] {
        let one = (floats(seen[side]) + FLARE) * (floats(usual[side + 1]) + FLARE);
        let other = (floats(seen[side + 1]) + FLARE) * (floats(usual[side]) + FLARE);
        sum += (one - other).abs() * 2.0 / (one + other);
    }
    sum
}

#[inline(always)]
fn shuffled<S: Simd>(rows: [Floats<S>; 16]) -> [Floats<S>; 16] {
    let mut shuffled = rows;
    for row in 0..8 {
        (shuffled[2 * row], shuffled[2 * row + 1]) = rows[row].interleave(rows[row + 8]);
    }
    shuffled
}
