//! A candidate of one frame, before it has a track or a hull.

use crate::engine::evidence::{Credit, Evidence};
use crate::mask::Piece;

/// The pieces of one candidate.
#[derive(Clone, Debug, Default)]
pub struct Group {
    /// The heaviest comes first.
    pub members: Vec<usize>,
    /// All of them as one.
    pub seen: Piece,
    /// The mean over its pixels.
    pub credit: Credit,
    /// The group that it was divided from, if any.
    pub origin: Option<usize>,
}

impl Group {
    pub fn new(members: Vec<usize>, evidence: &Evidence) -> Self {
        let (mut seen, mut credit) = (Piece::EMPTY, evidence.credit(members[0]));
        for &member in &members {
            let (piece, own) = (&evidence.pieces.all()[member], evidence.credit(member));
            seen.absorb(piece);
            let share = piece.mass as f32 / seen.mass as f32;
            credit.belief += share * (own.belief - credit.belief);
            credit.gain += share * (own.gain - credit.gain);
        }
        Self { members, seen, credit, origin: None }
    }

    /// The logarithm of its mass, raised or lowered by its credit.
    pub fn weight(&self) -> f32 {
        (self.seen.mass as f32).log2() + self.credit.gain
    }

    /// From 0 to 1: the belief in its pixels, less the chance that speckle could make as many.
    pub fn clarity(&self, evidence: &Evidence) -> f32 {
        let mass = self.seen.mass as f32;
        self.credit.belief * mass / (mass + evidence.quality.least_mass)
    }
}
