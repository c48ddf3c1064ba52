//! Plays simulated clips for `make train`, so that the network meets the real background model,
//! and its own mistakes in it.

use fearless_simd::{Level, dispatch};

use super::model::Model;
use super::{Background, DESIGN, planes};
use crate::engine::network::{TILE, Weights};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::mask::Frame;
use crate::settings::Settings;

/// What the network read in one frame.
pub struct Moment {
    /// Indexed [row, column, input] by cell, in 32nds.
    pub inputs: Vec<i8>,
    /// Where the picture has each of those pixels, from its own place.
    pub shift: [isize; 2],
}

/// Subtracts the background of `frames` with the weights in `file`. Returns the moment of each
/// frame that is wanted, unless the model began with it.
pub fn play<'a>(
    file: &[u8],
    settings: &Settings,
    frames: impl Iterator<Item = (Frame<'a>, bool)>,
) -> Result<Vec<Option<Moment>>, Error> {
    let (weights, mut pool, mut background) = (Weights::read(DESIGN, file), Pool::new(1)?, None);
    let mut moments = Vec::new();
    for (frame, is_wanted) in frames {
        let new = || Background::new(Level::new(), [frame.width, frame.height]);
        let mut moment = None;
        let watch = |model: &Model| moment = is_wanted.then(|| Moment::of(model));
        let background = background.get_or_insert_with(new);
        background.reduce(&frame, &mut pool)?;
        background.take_in(&weights, frame.pts, settings, &mut pool, watch)?;
        moments.push(moment);
    }
    Ok(moments)
}

impl Moment {
    fn of(model: &Model) -> Self {
        let (mut inputs, mut cells) = (Vec::new(), [0.0; TILE * DESIGN.inputs]);
        for y in 0..model.seen.height.div_ceil(2) {
            dispatch!(Level::new(), simd => for x in (0..model.seen.stride() / 2).step_by(TILE) {
                planes::describe(simd, model, [x, y], &mut cells);
                // Adding 1.5 × 2²³ rounds, and leaves the number in the lowest bits.
                let rounded = |input: &f32| ((32.0 * input).clamp(-127.0, 127.0) + 12_582_912.0).to_bits() as i8;
                inputs.extend(cells.iter().map(rounded));
            });
        }
        Self { inputs, shift: model.alignment.shift }
    }
}
