//! Notices noise that the speckle tests cannot remove: specks that come in clumps, or shapes that
//! do not last. Until there is some, a mask is taken at its word.

use super::Evidence;
use super::blobs::{SAMPLE, shapes};
use super::masks::LEAST_MASS;
use super::speckle::Noise;
use crate::engine::tracks::{Forecast, Forecasts};
use crate::mask::Piece;

/// Doubt shrinks by one with each quiet frame, and grows by this with each noisy one.
const DOUBT_STEP: u32 = 3;
/// The network hands back within this many quiet frames.
const MOST_DOUBT: u32 = 240;
/// With more doubt than this, what looks like a scatter is heavy noise.
const SETTLED_DOUBT: u32 = 12;
/// A clean mask has fewer specks and new fragments than this.
const FEWEST_SPECKS: f32 = 12.0;
/// A mask of a single object is noisy only from this many specks on. Short of that, following the
/// object does better than the network, which loses thin parts.
const FEWEST_SPECKS_IF_SINGLE: f32 = 100.0;
/// A piece is tiny below this share of the frame: four pixels of 320×240.
const TINY_SHARE: f32 = 5e-5;

/// What one frame's pieces show.
#[derive(Clone, Copy, Default)]
pub struct Findings {
    has_clumps: bool,
    has_fleeting_shapes: bool,
    is_scatter: bool,
    has_speckle: bool,
}

impl Findings {
    /// Of `evidence` from which only speckle has been removed.
    pub fn of(
        evidence: &Evidence,
        noise: Noise,
        has_fleeting_shapes: bool,
        forecasts: &Forecasts,
        is_single: bool,
    ) -> Self {
        if noise.scatter_density.is_some() {
            return Self { is_scatter: true, ..Self::default() };
        }
        let (pieces, rate) = (evidence.pieces.all(), noise.rate);
        let is_speck = |piece: &&Piece| (piece.mass as f32) < LEAST_MASS;
        let specks = pieces.iter().filter(is_speck).count() as f32;
        // Independent noise leaves its own specks below the mildest filter's rate, and a few above.
        let explained =
            ((2.0 * rate).min(0.0002) + rate / 100.0) * evidence.mask.bounds().area() as f32;
        let has_clumps =
            specks - explained > if is_single { FEWEST_SPECKS_IF_SINGLE } else { FEWEST_SPECKS };
        let has_fleeting_shapes = !is_single
            && (has_clumps || has_fleeting_shapes || has_new_fragments(evidence, forecasts));
        Self {
            has_clumps,
            has_fleeting_shapes,
            is_scatter: false,
            has_speckle: evidence.quality.shimmer > 0.0,
        }
    }
}

/// Whether many new pieces lie within the hulls of much larger objects, or are as tiny beside the
/// frame as the specks of an enlarged mask. Such specks are so dense that they look like a swarm.
fn has_new_fragments(evidence: &Evidence, forecasts: &Forecasts) -> bool {
    let tiny = TINY_SHARE * evidence.mask.bounds().area() as f32;
    let is_fragment = |piece: &&Piece| {
        let is_larger = |owner: &Forecast| owner.whole_mass >= 2.0 * piece.mass as f32;
        evidence.is_new(piece)
            && ((piece.mass as f32) < tiny || forecasts.owner(piece.shape).is_some_and(is_larger))
    };
    let sample = shapes(evidence).take(SAMPLE).map(|(_, piece)| piece);
    sample.filter(is_fragment).count() as f32 >= FEWEST_SPECKS
}

/// The verdict on a stream.
#[derive(Default)]
pub struct Audit {
    doubt: u32,
    last: Findings,
    has_seen_specks: bool,
}

impl Audit {
    pub fn is_noisy(&self) -> bool {
        self.doubt > 0
    }

    /// Whether the stream is noisy only because its shapes do not last.
    pub fn is_only_fleeting(&self) -> bool {
        self.is_noisy() && !self.has_seen_specks
    }

    pub fn note(&mut self, findings: Findings) {
        // All shapes are new after a cut, and heavy noise can look like a scatter.
        let is_noisy = findings.has_clumps
            || findings.has_fleeting_shapes && self.last.has_fleeting_shapes
            || findings.is_scatter && self.doubt > SETTLED_DOUBT;
        self.doubt = match is_noisy {
            true => (self.doubt + DOUBT_STEP).min(MOST_DOUBT),
            false => self.doubt.saturating_sub(1),
        };
        self.has_seen_specks |= findings.has_clumps || findings.has_speckle;
        self.last = findings;
    }
}
