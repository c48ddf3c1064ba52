//! Takes φ's verdict back to full resolution.

use super::window::{Grid, SIDE, Window};
use super::{Context, Memory};
use crate::geometry::{Polygon, RowExtents, Span};
use crate::stream::evidence::Evidence;
use crate::stream::tracking::Group;

// Lengths are in cells.

/// The grid rounds corners off, so a piece is judged by φ less this margin.
const PIECE_MARGIN: f32 = 0.5;
/// Steady evidence gets this much more.
const PIECE_STEADY: f32 = 1.0;
/// The share of a piece that must pass.
const PIECE_SHARE: f32 = 0.2;
/// Among stray blobs, what reaches further than this beyond φ = 0 is cut off,
const CUT_MARGIN: f32 = 0.2;
/// or this much further where the evidence is steady.
const CUT_STEADY: f32 = 3.0;
const LEAST_WEIGHT: f32 = 0.0;
const PIECE_RESTLESS: f32 = 0.2;
const CUT_RESTLESS: f32 = 6.0;
const SPREAD: f32 = 0.3;
const ROUGH_SHARE: f32 = 0.1;
const PIECE_DOUBT: f32 = 0.3;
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
            self.set_margins(
                memory,
                PIECE_MARGIN + PIECE_RESTLESS * memory.restlessness,
                PIECE_STEADY,
            );
        }
        for member in &group.members {
            if member.weight < LEAST_WEIGHT && !member.is_sure {
                continue;
            }
            let first = self.runs.len();
            self.take(evidence, member.piece);
            if !member.is_sure
                && self.share_accepted(&memory.window, first, PIECE_DOUBT * (1.0 - member.weight))
                    < PIECE_SHARE
            {
                self.runs.truncate(first);
            }
        }
        if cuts {
            self.set_margins(memory, CUT_MARGIN + CUT_RESTLESS * memory.restlessness, CUT_STEADY);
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
        let Some(points) = evidence.scattered_points() else {
            self.runs.iter().for_each(|run| self.extents.add(run.y, run.start, run.end));
            return self.extents.hull();
        };
        for run in self.runs.iter().filter_map(|&run| points.trim(run)) {
            self.extents.add(run.y, run.start, run.end);
        }
        // Points fall short of the outline that they were drawn from, by a share of their spacing.
        let (hull, frame) = (self.extents.hull()?, points.bounds());
        let spread = (SPREAD * evidence.growth as f32).round() as i32;
        let around = |&[x, y]: &[i32; 2]| {
            [[x - spread, y], [x + spread, y], [x, y - spread], [x, y + spread]]
        };
        let corners = hull.vertices().iter().flat_map(around);
        Polygon::around(corners.map(|[x, y]| [x.clamp(0, frame.right), y.clamp(0, frame.bottom)]))
    }

    /// Whether the outline of the last [`hull`](Self::hull)'s pixels is frayed.
    pub fn is_rough(&self) -> bool {
        self.extents.reversal_rate() > ROUGH_SHARE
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
    fn share_accepted(&self, window: &Window, first: usize, doubt: f32) -> f32 {
        let (runs, mut accepted, mut all) = (&self.runs[first..], 0, 0);
        for run in runs.iter().step_by(runs.len() / SAMPLES + 1) {
            for sixths in [1, 3, 5] {
                let x = run.start + (run.end - run.start) * sixths / 6;
                accepted +=
                    u32::from(window.sample(&self.excess, x, run.y) <= -doubt) * run.pixels();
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
