//! Turns the network's logits into beliefs, and bounds its say where the measurements are plain.

use std::ops::Range;

use fearless_simd::{dispatch, f32x8, prelude::*};

use super::arithmetic::{Floats, bytes, distance, floats, sigmoid};
use super::block::{PLAIN_DIFFERENCE, load};
use super::model::{Model, SQUARE};
use super::picture::{LANES, Picture};
use super::planes::light_and_tint;
use crate::engine::network::Network;
use crate::engine::pool::Pool;
use crate::error::Error;

/// From no `sensitivity` to all of it, the logit of an object rises by this.
const LOGIT_RANGE: f32 = 6.0;
/// The network leans neither way at this `sensitivity`. The default leans towards objects, which
/// keeps tails and legs.
const EVEN_SENSITIVITY: f32 = 0.35;
/// A pixel in an ordinary place is ordinary within this many times its usual deviation. A belief in
/// water or leaves would otherwise keep itself alive, as what is believed is not learned.
const ORDINARY: f32 = 3.0;
/// What that takes from the logit of an object, as does a plain shadow.
const AGAINST: f32 = 8.0;
/// A pixel is glaring beyond this many times its usual deviation, plus one level,
const GLARING: f32 = 25.0;
/// which adds this to the logit.
const IN_FAVOUR: f32 = 2.0;
/// The least logit of an object that has arrived and stays.
const HELD: f32 = 3.0;
/// A picture has no grain where this many rows are exactly alike.
const FLAT_ROWS: usize = 16;
/// A pixel is in a shadow if it keeps between these shares of its light,
const SHADE: [f32; 2] = [0.55, 0.85];
/// and its ground's colour to within this share,
const KEPT_HUE: f32 = 0.25;
/// where the ground has this many levels of colour. On grey, only the network can tell.
const LEAST_COLOUR: f32 = 10.0;

/// Writes the model's beliefs in the frame that `network` has just read.
pub fn write(
    model: &mut Model,
    network: &Network,
    sensitivity: f32,
    pool: &mut Pool,
) -> Result<(), Error> {
    let (mut beliefs, bias) =
        (std::mem::take(&mut model.beliefs), LOGIT_RANGE * (sensitivity - EVEN_SENSITIVITY));
    let outcome = pool.for_each(beliefs.rows_mut().enumerate(), |(y, mut row)| {
        row.iter_mut().for_each(|channel| channel.fill(0));
        let tiles = (0..).step_by(LANES).zip(&network.awake[y / LANES]);
        dispatch!(model.level, simd => for (x, _) in tiles.filter(|(_, is_awake)| **is_awake) {
            let [object, shadow, changed] = logits(simd, network, [x, y]);
            // Most of a tile that is awake has nothing in it.
            if object.max(shadow).max(changed).simd_lt(-1e3).all_true() {
                continue;
            }
            let [object, shadow] = bounded(model, [x, y], [object + bias, shadow]);
            for (channel, logits) in row.iter_mut().zip([object, shadow, changed]) {
                bytes(sigmoid(logits) * 255.0).store_slice(&mut channel[x..x + LANES]);
            }
        });
    });
    model.beliefs = beliefs;
    outcome
}

/// Of an object, a shadow and a changed background, in the pixels from `x` on.
#[inline(always)]
fn logits<S: Simd>(simd: S, network: &Network, [x, y]: [usize; 2]) -> [Floats<S>; 3] {
    let mut logits = [[f32::MIN; LANES]; 3];
    for cell in 0..LANES / 2 {
        let Some(outputs) = network.logits(x / 2 + cell, y / 2) else { continue };
        for (kind, logits) in logits.iter_mut().enumerate() {
            logits[2 * cell..][..2].copy_from_slice(&outputs[4 * kind + 2 * (y % 2)..][..2]);
        }
    }
    [load(simd, &logits[0]), load(simd, &logits[1]), load(simd, &logits[2])]
}

#[inline(always)]
fn bounded<S: Simd>(
    model: &Model,
    [x, y]: [usize; 2],
    [object, shadow]: [Floats<S>; 2],
) -> [Floats<S>; 2] {
    let (simd, block) = (object.simd, &model.rows[y].blocks[x / LANES]);
    let seen = model.seen.colours(simd, x, y);
    let deviation = load(simd, &block.deviation).max(model.alignment.grain);
    let apart = floats(distance(seen, model.usual.colours(simd, x, y)));
    let mut surplus = [0.0; 2];
    for row in &model.rows[y.saturating_sub(SQUARE / 2)..model.rows.len().min(y + SQUARE / 2 + 1)] {
        surplus = [surplus[0] + row.surplus[x / SQUARE], surplus[1] + row.surplus[x / SQUARE + 1]];
    }
    let surplus = f32x8::splat(simd, surplus[0]).combine(f32x8::splat(simd, surplus[1]));
    // In a picture without noise, only what is just as it was is ordinary, and that is certain.
    let is_unchanged = (apart + load(simd, &block.stir)).simd_lt(1.0);
    let object = is_unchanged.select(object.min(0.0), object);
    let is_ordinary = surplus.simd_lt(0.0) & apart.simd_lt(deviation * ORDINARY) | is_unchanged;

    let [light, tint] = light_and_tint(seen, block);
    let colour =
        (load(simd, &block.usual[1]) - 128.0).abs() + (load(simd, &block.usual[2]) - 128.0).abs();
    let keeps_hue = colour.simd_gt(LEAST_COLOUR) & tint.simd_lt(colour * KEPT_HUE);
    let is_shaded = keeps_hue & light.simd_gt(SHADE[0]) & light.simd_lt(SHADE[1]) & !is_ordinary;

    let mut raised = apart.simd_gt((deviation + 1.0) * GLARING).select(object + IN_FAVOUR, object);
    // The network tells light from objects by the grain that stays. A drawn picture has none.
    let differs = apart.simd_gt(GLARING);
    let is_drawn = |top: usize| {
        [&model.seen, &model.usual].iter().all(|picture| is_flat(picture, x, top..top + FLAT_ROWS))
    };
    if differs.any_true() && (is_drawn(y) || is_drawn((y + 1).saturating_sub(FLAT_ROWS))) {
        raised = differs.select(raised.max(AGAINST), raised);
    }
    // The network comes to take what rests for a changed background.
    let has_stayed = floats(distance(seen, model.last.colours(simd, x, y))).simd_lt(apart * 0.5);
    let is_held = load(simd, &block.held).simd_gt(0.0)
        & has_stayed
        & apart.simd_gt((deviation * ORDINARY).max(PLAIN_DIFFERENCE));
    raised = is_held.select(raised.max(HELD), raised);
    [
        (is_ordinary | is_shaded).select(object - AGAINST, raised),
        is_shaded.select(shadow.max(AGAINST), shadow),
    ]
}

/// Whether the luma of the pixels from `x` on is just the same in all of `rows`.
#[inline(always)]
fn is_flat(picture: &Picture, x: usize, rows: Range<usize>) -> bool {
    let luma = |y: usize| &picture.row(y)[0][x..x + LANES];
    rows.end <= picture.height && rows.clone().all(|y| luma(y) == luma(rows.start))
}
