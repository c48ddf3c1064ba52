//! Takes φ's verdict back to full resolution.

use super::window::{Grid, SIDE, Window};
use super::{Context, Memory};
use crate::geometry::{Polygon, RowExtents, Span};
use crate::stream::evidence::Evidence;
use crate::stream::tracking::Group;

// Lengths are in cells.

/// The grid rounds corners off, so a piece is judged by φ less this margin,
const PIECE_MARGIN: f32 = 0.4;
/// and passes if this share of it does.
const PIECE_SHARE: f32 = 0.15;
/// Among stray blobs, what lies beyond this level of φ is cut off. It is below 0 for a rigid
/// object, whose own outline is safe as steady evidence,
const CUT_LEVEL: f32 = -0.9;
/// and rises by this many times the restlessness of the outline.
const CUT_PER_RESTLESSNESS: f32 = 7.5;
/// A cut that takes more than this share of the object, and is no stray's size, is undone.
const UNDO_SHARE: f32 = 0.2;
/// Both limits lie this much further out where the evidence is steady.
const STEADY_MARGIN: f32 = 3.0;
/// Scattered points fall short of their object's outline by about this share of their spacing.
const SPREAD: f32 = 0.2;
/// An outline is frayed if it turns back more often than this, per row.
const FRAYED_RATE: f32 = 0.03;
/// Runs tried per piece.
const SAMPLES: usize = 32;

pub struct Inliers {
    runs: Vec<Span>,
    extents: RowExtents,
    /// How far φ is past the limit in force.
    excess: Grid,
}

impl Default for Inliers {
    fn default() -> Self {
        Self { runs: Vec::new(), extents: RowExtents::default(), excess: [0.0; SIDE * SIDE] }
    }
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
        group.members.iter().for_each(|member| self.take(evidence, member.piece));
    }

    /// Keeps whole the pieces that φ accepts, with their limbs and tips. With `cuts`, a part that is
    /// new and far beyond φ = 0 goes, even if it touches the object.
    #[inline(always)]
    pub fn choose(&mut self, context: &Context, memory: &Memory, group: &Group, cuts: bool) {
        self.take_accepted(context.evidence, memory, group);
        if !cuts {
            return;
        }
        let whole = self.mass();
        self.set_limit(memory, CUT_LEVEL + CUT_PER_RESTLESSNESS * memory.restlessness);
        let (window, excess) = (&memory.window, &self.excess);
        self.runs.retain_mut(|run| cut(window, excess, run));
        // If more went than any stray could have brought, it is φ that is out of date.
        let removed = whole - self.mass();
        if 2 * removed > whole
            || removed as f32 > UNDO_SHARE * whole as f32 && context.strays.trusts(removed as f32)
        {
            self.take_accepted(context.evidence, memory, group);
        }
    }

    #[inline(always)]
    fn take_accepted(&mut self, evidence: &Evidence, memory: &Memory, group: &Group) {
        self.runs.clear();
        if group.members.iter().any(|member| !member.is_sure) {
            self.set_limit(memory, PIECE_MARGIN);
        }
        for member in &group.members {
            let first = self.runs.len();
            self.take(evidence, member.piece);
            if !member.is_sure && self.share_accepted(&memory.window, first) < PIECE_SHARE {
                self.runs.truncate(first);
            }
        }
    }

    #[inline(always)]
    pub fn hull(&mut self, evidence: &Evidence) -> Option<Polygon> {
        let Some(points) = evidence.scattered_points() else {
            return self.extents.fit(self.runs.iter().copied()).hull();
        };
        self.extents.fit(self.runs.iter().filter_map(|&run| points.trim(run)));
        let (hull, frame) = (self.extents.hull()?, points.bounds());
        let spread = (SPREAD * evidence.growth as f32).round() as i32;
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

    #[inline(always)]
    fn set_limit(&mut self, memory: &Memory, limit: f32) {
        for ((excess, level), presence) in
            self.excess.iter_mut().zip(memory.level_set()).zip(&memory.presence)
        {
            *excess = level - limit - STEADY_MARGIN * presence * presence;
        }
    }

    /// Of the runs from `first` on.
    fn share_accepted(&self, window: &Window, first: usize) -> f32 {
        let (runs, mut accepted, mut all) = (&self.runs[first..], 0, 0);
        for run in runs.iter().step_by(runs.len() / SAMPLES + 1) {
            for sixths in [1, 3, 5] {
                let x = run.start + (run.end - run.start) * sixths / 6;
                accepted += u32::from(window.sample(&self.excess, x, run.y) <= 0.0) * run.pixels();
                all += run.pixels();
            }
        }
        accepted as f32 / all as f32
    }
}

/// Moves a run's ends inwards until they are accepted. Returns whether anything is left.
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
