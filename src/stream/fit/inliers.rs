//! Takes φ's verdict back to full resolution.

use super::window::{Grid, SIDE, Window};
use super::{Context, Memory};
use crate::geometry::{Polygon, RowExtents, Span};
use crate::stream::evidence::Evidence;
use crate::stream::tracking::Group;

// Lengths are in cells.

/// The grid rounds corners off, so a piece is judged by φ less this margin.
const PIECE_MARGIN: f32 = 1.0;
/// Steady evidence gets this much more.
const PIECE_STEADY: f32 = 1.0;
/// The share of a piece that must pass.
const PIECE_SHARE: f32 = 0.357;
/// Among stray blobs, what reaches further than this beyond φ = 0 is cut off,
const CUT_MARGIN: f32 = 1.5;
/// or this much further where the evidence is steady.
const CUT_STEADY: f32 = 3.0;
/// Runs tried per piece.
const SAMPLES: usize = 32;

pub struct Inliers {
    runs: Vec<Span>,
    extents: RowExtents,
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
        let evidence = context.evidence;
        self.runs.clear();
        if group.members.iter().any(|member| !member.is_sure) {
            self.set_margins(memory, PIECE_MARGIN, PIECE_STEADY);
        }
        for member in &group.members {
            let first = self.runs.len();
            self.take(evidence, member.piece);
            if !member.is_sure && self.share_accepted(&memory.window, first) < PIECE_SHARE {
                self.runs.truncate(first);
            }
        }
        if cuts {
            self.set_margins(memory, CUT_MARGIN, CUT_STEADY);
            let (window, excess) = (&memory.window, &self.excess);
            self.runs.retain_mut(|run| cut(window, excess, run));
            // If φ disowns most of the main piece, it is φ that is out of date.
            if 2 * self.mass() < evidence.pieces.all()[group.members[0].piece].mass {
                self.take(evidence, group.members[0].piece);
            }
        }
    }

    #[inline(always)]
    pub fn hull(&mut self, evidence: &Evidence) -> Option<Polygon> {
        let top = self.runs.iter().map(|run| run.y).min()?;
        self.extents.reset(top, self.runs.iter().map(|run| run.y).max()? + 1);
        for &run in &self.runs {
            let run = evidence.scattered_points().map_or(Some(run), |points| points.trim(run));
            if let Some(Span { y, start, end }) = run {
                self.extents.add(y, start, end);
            }
        }
        self.extents.hull()
    }

    fn take(&mut self, evidence: &Evidence, piece: usize) {
        evidence.pieces.runs(piece).for_each(|runs| self.runs.extend_from_slice(runs));
    }

    #[inline(always)]
    fn set_margins(&mut self, memory: &Memory, margin: f32, steady: f32) {
        for ((excess, level), presence) in
            self.excess.iter_mut().zip(memory.level_set()).zip(&memory.presence)
        {
            *excess = level - margin - steady * presence * presence;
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
