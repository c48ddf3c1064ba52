//! Evidence from pictures: the places that the background's network believes to be objects.

use fearless_simd::{Level, dispatch};

use super::kept::Kept;
use super::{Beliefs, Credit, Evidence, Quality, SHIMMER};
use crate::engine::background::{Background, Depth, RESTLESSNESS_CELL, SHADOW};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::mask::{Frame, Reading};
use crate::settings::{Model, Settings};

/// What noise reaches where the background deviates by one level, for each of the frame's pixels
/// along one of the model's.
const LEAST_MASS: f32 = 1.8;
/// The share of that which it reaches where nothing deviates.
const QUIET_REACH: f32 = 0.1;
/// What a piece gains for each unit of belief, of its outline's edges, of `sensitivity`, of the
/// logarithm of its place's restlessness, and again of edges where it has few. The last is what a
/// plain object has.
const GAINS: [f32; 6] = [14.0, 8.0, 8.0, -0.7, 6.0, 4.5];

pub struct FromPictures {
    pub background: Background,
    /// The frames' width and height.
    pub size: [u32; 2],
    depth: Depth,
    kept: Kept,
}

impl FromPictures {
    pub fn new(frame: &Frame) -> Self {
        let (size, (depth, kept)) = ([frame.width, frame.height], Default::default());
        Self { background: Background::new(Level::new(), size), size, depth, kept }
    }

    pub fn preview(&mut self, frame: &Frame, pool: &mut Pool) -> Result<(), Error> {
        self.background.preview(&self.depth.narrowed(frame), pool)
    }

    /// `reading` says which of the background, shadows and objects are set, as the greys 0, 127 and 255.
    pub fn read(
        &mut self,
        evidence: &mut Evidence,
        (frame, reading): (&Frame, &Reading),
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let (level, &Frame { width, height, .. }) = (Level::new(), frame);
        let (background, frame) = (&mut self.background, &self.depth.narrowed(frame));
        background.subtract(frame, settings, pool)?;
        evidence.begin_frame(frame, settings);
        let Evidence { mask, pieces, quality, beliefs, credits, excluded, .. } = evidence;
        let factor = background.factor as f32;
        let beliefs = beliefs.get_or_insert_with(|| {
            Beliefs::new(width, background.size(), [factor.recip(); 2], RESTLESSNESS_CELL)
        });
        let is_set =
            [0, SHADOW, 255].map(|grey| (u32::from(grey) > reading.threshold()) != settings.invert);
        dispatch!(level, _ => for (y, line) in beliefs.lines_mut().enumerate() {
            background.write_beliefs(is_set, y, line);
        });

        background.write_restlessness(&mut beliefs.noise);
        beliefs
            .noise
            .iter_mut()
            .for_each(|deviation| *deviation = QUIET_REACH + deviation.powf(1.5));
        self.kept.bits.resize(width, height);
        self.kept.connect(None, pieces, pool, |rows, _, words| {
            dispatch!(level, simd => beliefs.threshold(simd, rows.clone(), words));
            background.sharpen(frame, |y| beliefs.line(y), rows.clone(), words);
            excluded.clear(rows, words);
        })?;
        mask.copy_from(&self.kept.bits);
        credits.extend(pieces.all().iter().enumerate().map(|(piece, own)| {
            let (belief, runs) = (beliefs.in_piece(pieces, piece), pieces.runs(piece).flatten());
            let is_plain = is_set == [false, false, true];
            let edges = if is_plain { background.judge_outline(runs.copied()) } else { 1.0 };
            let restlessness = beliefs.noise_at(own.shape.bounds()).log2();
            let signs = [
                belief - 1.0,
                edges - 1.0,
                settings.sensitivity as f32 - 0.5,
                restlessness,
                (edges - 0.4).min(0.0),
                1.0,
            ];
            Credit { belief, gain: signs.iter().zip(GAINS).map(|(sign, gain)| sign * gain).sum() }
        }));
        *quality = Quality {
            least_mass: if settings.model == Model::Exact { 0.0 } else { LEAST_MASS * factor },
            has_strays: true,
            shimmer: SHIMMER,
            is_ragged: true,
            ..Quality::default()
        };
        Ok(())
    }
}
