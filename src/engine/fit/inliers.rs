//! Takes φ's verdict back to full resolution.

use super::window::{Grid, SIDE, Window};
use super::{Context, Memory};
use crate::engine::evidence::Evidence;
use crate::engine::objects::Group;
use crate::geometry::{Polygon, RowExtents, Span};

/// In cells: the margin for what the network believes, which allows for the corners that φ rounds.
const BELIEVED_MARGIN: f32 = 1.5;
/// In cells: the margin for an outline that is wholly new in each frame.
const RESTLESS_MARGIN: f32 = 11.0;
/// In cells: the margin for each frame that passes between two stray blobs. With none, all stays.
const QUIET_MARGIN: f32 = 0.7;
/// In cells: how much further out steady evidence is still an inlier.
const STEADY_MARGIN: f32 = 3.5;
/// In cells: the widest margin, times the share of the mass that the user allows to be cut off.
const TRIMMED_MARGIN: f32 = 0.04;
/// In cells: how much further out a full cell is an inlier then. So a body stays, and its cable goes.
const THICK_MARGIN: f32 = 4.0;
/// An object keeps more than this share of its evidence, unless it has changed altogether.
const LEAST_SHARE: f32 = 0.7;
/// An outline is frayed if it turns back more often than this, per row.
const FRAYED_RATE: f32 = 0.03;

#[derive(Default)]
pub struct Inliers {
    runs: Vec<Span>,
    extents: RowExtents,
}

impl Inliers {
    pub fn runs(&self) -> &[Span] {
        &self.runs
    }

    #[inline(always)]
    pub fn mass(&self) -> u32 {
        self.runs.iter().map(|run| run.pixels()).sum()
    }

    pub fn take_all(&mut self, evidence: &Evidence, group: &Group) {
        self.runs.clear();
        group.members.iter().for_each(|&member| self.take(evidence, member));
    }

    /// Keeps what lies within a margin of φ = 0. Returns false if that is so little that φ must
    /// be out of date.
    #[inline(always)]
    pub fn choose(
        &mut self,
        context: &Context,
        memory: &Memory,
        cover: &Grid,
        group: &Group,
    ) -> bool {
        self.take_all(context.evidence, group);
        let (margin, steady_margin) = match context.evidence.beliefs {
            Some(_) => (BELIEVED_MARGIN, 0.0),
            _ => (
                RESTLESS_MARGIN * memory.restlessness
                    + QUIET_MARGIN * (context.strays.blobs.recip() - 1.0),
                STEADY_MARGIN,
            ),
        };
        let trimmed = TRIMMED_MARGIN / context.trimming();
        if margin.min(trimmed) > SIDE as f32 {
            return true;
        }
        let (level_set, presence, window) = (memory.level_set(), &memory.presence, &memory.window);
        let excess: Grid = std::array::from_fn(|cell| {
            let usual = margin + steady_margin * presence[cell] * presence[cell];
            level_set[cell] - usual.min(trimmed + THICK_MARGIN * cover[cell] * cover[cell])
        });
        self.runs.retain_mut(|run| cut(window, &excess, run));
        self.mass() as f32 > (LEAST_SHARE - context.trimming()) * group.seen.mass as f32
    }

    #[inline(always)]
    pub fn hull(&mut self, evidence: &Evidence) -> Option<Polygon> {
        let Some(points) = &evidence.support else {
            return self.extents.fit(self.runs.iter().copied()).hull();
        };
        self.extents.fit(self.runs.iter().filter_map(|&run| points.trim(run)));
        let (hull, frame) = (self.extents.hull()?, points.bounds());
        let spread = evidence.quality.shortfall;
        if spread == 0 {
            return Some(hull);
        }
        let around = |&[x, y]: &[i32; 2]| {
            [[x - spread, y], [x + spread, y], [x, y - spread], [x, y + spread]]
        };
        let corners = hull.vertices().iter().flat_map(around);
        Polygon::around(corners.map(|[x, y]| [x.clamp(0, frame.right), y.clamp(0, frame.bottom)]))
    }

    /// Whether the outline of the last [`hull`](Self::hull)'s pixels is frayed.
    pub fn is_frayed(&self) -> bool {
        self.extents.reversal_rate() > FRAYED_RATE
    }

    fn take(&mut self, evidence: &Evidence, piece: usize) {
        evidence.pieces.runs(piece).for_each(|runs| self.runs.extend_from_slice(runs));
    }
}

/// Moves a run's ends inwards until their `excess` is gone. Returns whether anything is left.
#[inline(always)]
fn cut(window: &Window, excess: &Grid, run: &mut Span) -> bool {
    let step = (window.cell[0] / 4.0) as i32 + 1;
    while run.start < run.end && window.sample(excess, run.start, run.y) > 0.0 {
        run.start += step;
    }
    while run.start < run.end && window.sample(excess, run.end - 1, run.y) > 0.0 {
        run.end -= step;
    }
    run.start < run.end
}
