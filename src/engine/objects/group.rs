//! An object of one frame, before it has a hull.

use crate::engine::evidence::Evidence;
use crate::mask::Piece;

/// The pieces of one object.
#[derive(Clone, Debug)]
pub struct Group {
    /// The heaviest comes first.
    pub members: Vec<usize>,
    /// All of them as one.
    pub seen: Piece,
    /// The group that it was [`divide`]d from, if any.
    pub origin: Option<usize>,
    /// Whether it outweighs the noise of its place. If not, it must show by its motion what it is.
    pub is_clear: bool,
}

impl Group {
    pub fn new(members: Vec<usize>, seen: Piece) -> Self {
        Self { members, seen, origin: None, is_clear: true }
    }

    /// From 0 to 1: the belief in its pixels, less the chance that noise could make as many.
    pub fn clarity(&self, evidence: &Evidence) -> f32 {
        let mass = self.seen.mass as f32;
        let runs = self.members.iter().flat_map(|&member| evidence.pieces.runs(member)).flatten();
        let believed =
            evidence.beliefs.as_ref().map_or(mass, |all| runs.map(|&run| all.sum(run)).sum());
        (believed / (mass + evidence.quality.least_mass)).min(1.0)
    }
}
