//! Notices noise that the speckle tests cannot remove: specks that come in clumps, or shapes that
//! do not last. Until there is some, a mask is taken at its word.

use super::speckle::Noise;
use super::{Evidence, LEAST_MASS};

/// Each noisy frame keeps the network in charge for this many more,
const HOLD_PER_NOISY_FRAME: u32 = 3;
/// up to this many.
const LONGEST_HOLD: u32 = 240;
/// A clean mask has fewer specks than this.
const FEWEST_SPECKS: f32 = 12.0;
/// A mask of a single object is noisy only from this many specks on. Short of that, following the
/// object does better than the network, which loses thin parts.
const FEWEST_SPECKS_IF_SINGLE: f32 = 100.0;

/// The verdict on a stream.
#[derive(Default)]
pub struct Audit {
    /// The quiet frames after which the stream counts as clean again.
    hold: u32,
    had_fleeting_shapes: bool,
    has_seen_specks: bool,
}

impl Audit {
    pub fn is_noisy(&self) -> bool {
        self.hold > 0
    }

    /// Whether the stream is noisy only because its shapes do not last.
    pub fn is_only_fleeting(&self) -> bool {
        self.is_noisy() && !self.has_seen_specks
    }

    /// Takes in a frame's `evidence`, from which only speckle has been removed.
    pub fn note(&mut self, evidence: &Evidence, noise: Noise, are_fleeting: bool, is_single: bool) {
        let is_solid = noise.scatter_density.is_none();
        let fewest = if is_single { FEWEST_SPECKS_IF_SINGLE } else { FEWEST_SPECKS };
        let has_clumps = is_solid && unexplained_specks(evidence, noise.rate) > fewest;
        let has_fleeting_shapes = is_solid && !is_single && (has_clumps || are_fleeting);
        // All shapes are new after a cut, so one such frame proves nothing.
        self.hold = match has_clumps || has_fleeting_shapes && self.had_fleeting_shapes {
            true => (self.hold + HOLD_PER_NOISY_FRAME).min(LONGEST_HOLD),
            false => self.hold.saturating_sub(1),
        };
        self.has_seen_specks |= has_clumps || is_solid && evidence.quality.shimmer > 0.0;
        self.had_fleeting_shapes = has_fleeting_shapes;
    }
}

/// Independent noise leaves its own specks below the mildest filter's `rate`, and a few above.
fn unexplained_specks(evidence: &Evidence, rate: f32) -> f32 {
    let specks = evidence.pieces.all().iter().filter(|piece| (piece.mass as f32) < LEAST_MASS);
    let explained = (2.0 * rate).min(0.0002) + rate / 100.0;
    specks.count() as f32 - explained * evidence.mask.bounds().area() as f32
}
