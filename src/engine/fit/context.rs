//! What all of a frame's objects share.

use crate::engine::evidence::Evidence;
use crate::engine::objects::{Group, Strays};
use crate::geometry::RectIndex;
use crate::settings::{Settings, USUAL_OUTLIER_SHARE};

pub struct Context<'a> {
    pub evidence: &'a Evidence,
    pub settings: &'a Settings,
    pub groups: &'a [Group],
    pub group_index: &'a RectIndex,
    pub strays: Strays,
}

impl Context<'_> {
    /// The share of an object's mass that the user allows to be cut off, even from a clean mask.
    pub(super) fn trimming(&self) -> f32 {
        (self.settings.outlier_share - USUAL_OUTLIER_SHARE).max(0.0) as f32
    }
}
