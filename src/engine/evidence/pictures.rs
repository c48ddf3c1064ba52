//! Evidence from pictures: the places that the background's network believes to be objects.

use fearless_simd::{Level, dispatch};

use super::excluded::Excluded;
use super::kept::Kept;
use super::{Beliefs, Evidence, Quality, SHIMMER};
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
/// The network is surer than this of most objects, and less sure of most leaves and waves.
const NEUTRAL_BELIEF: f32 = 0.77;

pub struct FromPictures {
    pub background: Background,
    /// The frames' width and height.
    pub size: [u32; 2],
    depth: Depth,
    excluded: Excluded,
    kept: Kept,
}

impl FromPictures {
    pub fn new(frame: &Frame) -> Self {
        let (size, (depth, excluded, kept)) = ([frame.width, frame.height], Default::default());
        Self { background: Background::new(Level::new(), size), size, depth, excluded, kept }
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
        evidence.begin_frame(width, height);
        let Evidence { mask, pieces, quality, beliefs, .. } = evidence;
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
        self.excluded.update(&settings.exclude, width, height);
        self.kept.bits.resize(width, height);
        self.kept.connect(None, pieces, pool, |rows, _, words| {
            dispatch!(level, simd => beliefs.threshold(simd, rows.clone(), words));
            background.sharpen(frame, |y| beliefs.line(y), rows.clone(), words);
            self.excluded.clear(rows, words);
        })?;
        mask.copy_from(&self.kept.bits);
        if is_set == [false, false, true] {
            (0..pieces.all().len()).for_each(|piece| {
                background.absorb_if_ghost(pieces.runs(piece).flatten().copied())
            });
        }
        *quality = Quality {
            least_mass: if settings.model == Model::Exact { 0.0 } else { LEAST_MASS * factor },
            neutral_belief: NEUTRAL_BELIEF,
            trusts_travel: true,
            has_strays: true,
            shimmer: SHIMMER,
            is_ragged: true,
            ..Quality::default()
        };
        Ok(())
    }
}
