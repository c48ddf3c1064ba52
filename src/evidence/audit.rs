//! Notices noise that the speckle tests cannot remove: specks that come in clumps, or shapes that
//! do not last. Until there is some, a mask is taken at its word.

use super::{Evidence, LEAST_MASS, Source};
use crate::mask::Piece;
use crate::tracks::Forecasts;

/// Doubt shrinks by one with each quiet frame, and grows by this with each noisy one.
const DOUBT_STEP: u32 = 3;
/// So the network hands back within this many quiet frames.
const MOST_DOUBT: u32 = 240;
/// With more doubt than this, the verdict is settled, and only one frame in so many is audited.
const AUDIT_PERIOD: u32 = 12;
/// A clean mask has fewer specks and new fragments than this.
const FEWEST_SPECKS: f32 = 12.0;
/// A mask of a single object is noisy only from this many specks on. Short of that, following the
/// object does better than the network, which loses thin parts.
const FEWEST_SPECKS_IF_SINGLE: f32 = 100.0;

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
    pub fn of(evidence: &Evidence, forecasts: &Forecasts, is_single: bool) -> Self {
        if matches!(evidence.source, Source::Scatter(_)) {
            return Self { is_scatter: true, ..Self::default() };
        }
        let (pieces, rate) = (evidence.pieces.all(), evidence.noise.rate);
        let specks = pieces.iter().filter(|piece| (piece.mass as f32) < LEAST_MASS).count() as f32;
        // Independent noise leaves its own specks below the mildest filter's rate, and a few above.
        let explained =
            ((2.0 * rate).min(0.0002) + rate / 100.0) * evidence.mask.bounds().area() as f32;
        let has_clumps =
            specks - explained > if is_single { FEWEST_SPECKS_IF_SINGLE } else { FEWEST_SPECKS };
        let has_fleeting_shapes =
            !is_single && (has_clumps || has_fleeting_shapes(evidence, forecasts));
        Self {
            has_clumps,
            has_fleeting_shapes,
            is_scatter: false,
            has_speckle: evidence.source == Source::Filtered,
        }
    }
}

/// One new shape may be an object that arrives, and so may a few in a crowd.
fn has_fleeting_shapes(evidence: &Evidence, forecasts: &Forecasts) -> bool {
    let is_shape = |piece: &&Piece| piece.mass as f32 >= evidence.least_mass;
    let (mut shapes, mut fleeting) = (0.0_f32, 0.0);
    // A sample tells as much as thousands do.
    for piece in evidence.pieces.all().iter().filter(is_shape).take(256) {
        shapes += 1.0;
        if evidence.is_new(piece) {
            fleeting += match forecasts.owner(piece.shape) {
                None => 1.0,
                Some(owner) if 2.0 * piece.mass as f32 > owner.whole_mass => 0.0,
                Some(_) => 2.0 / FEWEST_SPECKS,
            };
        }
    }
    fleeting >= (shapes / 16.0).max(2.0)
}

/// The verdict on a stream.
#[derive(Default)]
pub struct Audit {
    doubt: u32,
    /// Frames since the last findings.
    unaudited: u32,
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

    pub fn count_frame(&mut self) {
        self.unaudited = self.unaudited.saturating_add(1);
    }

    /// Whether this frame's findings are wanted.
    pub fn is_due(&self) -> bool {
        self.doubt <= AUDIT_PERIOD || self.unaudited >= AUDIT_PERIOD
    }

    pub fn note(&mut self, findings: Findings) {
        // All shapes are new after a cut, and heavy noise can look like a scatter.
        let is_noisy = findings.has_clumps
            || findings.has_fleeting_shapes && self.last.has_fleeting_shapes
            || findings.is_scatter && self.doubt > AUDIT_PERIOD;
        let frames = std::mem::take(&mut self.unaudited);
        self.doubt = match is_noisy {
            true => (self.doubt + DOUBT_STEP * frames).min(MOST_DOUBT),
            false => self.doubt.saturating_sub(frames),
        };
        self.has_seen_specks |= findings.has_clumps || findings.has_speckle;
        self.last = findings;
    }
}
