//! `solver=full`: the paper's algorithms on the whole padded frame.

use ndarray::Array2;

use super::{Error, Settings};
use crate::geometry::Polygon;
use crate::mask::BitMask;

/// Holds one stream's level set between frames.
#[derive(Default)]
pub struct FullSolver {}

impl FullSolver {
    /// The convex polygon around each part of {φ ≤ 0}, and the iterations that it took.
    pub fn solve(
        &mut self,
        _mask: &BitMask,
        _settings: &Settings,
    ) -> Result<(Vec<Polygon>, u32), Error> {
        Err(Error::Setting { name: "solver".into(), problem: "cannot be full yet".into() })
    }

    /// The last φ in pixels, without its padding, indexed `[y, x]`.
    pub fn level_set(&self) -> Option<Array2<f32>> {
        None
    }
}
