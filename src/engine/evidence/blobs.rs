//! Keeps account of a mask's blobs, to tell which of them noise could have made.
//!
//! It compares masks, not hulls: a verdict that dropped the objects must not confirm itself.

use super::{Evidence, is_absent};
use crate::geometry::{Rect, Span};
use crate::mask::{BitMask, Piece};

/// A shape may move this many of its sizes between two frames.
const FARTHEST_JUMP: f32 = 4.0;
/// A shape keeps its mass within this factor between two frames.
const LIKE_MASS: f32 = 1.25;
/// Only this many shapes of a frame are judged. A sample tells as much as thousands do.
const SAMPLE: usize = 256;

/// Masses are counted by the power of two that they reach.
const OCTAVES: usize = 29;
/// The counts are means over about this many frames.
const MEMORY: f32 = 30.0;
/// Noise makes blobs of a mass if there are this many in a frame,
const LEAST_RATE: f32 = 0.1;
/// and either they get rarer all the way from the specks, or this share of them does not last.
const FLEETING_SHARE: f32 = 0.3;
/// Specks have under 16 pixels, or under 128 if a frame has this many alike, as an enlarged one does.
const ENLARGED_SPECKS: f32 = 100.0;
/// A blob is far beyond the noise from this many octaves above it.
const CLEARANCE: usize = 2;
/// A blob is solid with at most this many runs to a row.
const SOLID_RUNS: f32 = 1.6;
/// Specks are sparse, and so seldom touch an object, up to this share of the frame.
const SPARSE_SHARE: f32 = 0.02;
/// Specks gather around objects if their share there exceeds that of the area by this.
const GATHERING: f32 = 0.27;
/// Mass alone tells objects from noise if it has in this share of the frames.
const PLAIN_FRAMES: f32 = 0.7;

#[derive(Default)]
pub struct Blobs {
    /// The blobs that are too heavy for speckle, in this frame and the one before.
    shapes: Vec<Shape>,
    before: Vec<Shape>,
    frames: f32,
    /// By octave, per frame: all blobs, and those with none like them in the frame before.
    rates: [[f32; 2]; OCTAVES],
    /// The octave of the heaviest blobs that noise makes.
    noise: usize,
    /// The plain blobs' runs, and where each one's end.
    plain_runs: Vec<Span>,
    plain_ends: Vec<usize>,
    /// Whether the last frame's noise was sparse.
    pub is_sparse: bool,
    /// Whether the last frame had solid objects among specks that are unrelated to them, and the
    /// share of the frames that had.
    is_plain: bool,
    plain_frames: f32,
}

struct Shape {
    /// Its number among the frame's pieces.
    index: usize,
    piece: Piece,
    bounds: Rect,
    /// Whether nothing in the frame before explains it.
    has_appeared: bool,
    is_solid: bool,
}

impl Blobs {
    /// Takes in a frame's pieces, and returns whether more shapes come and go than in any crowd.
    pub fn note(&mut self, evidence: &Evidence) -> bool {
        std::mem::swap(&mut self.shapes, &mut self.before);
        self.shapes.clear();
        self.plain_runs.clear();
        self.plain_ends.clear();
        if evidence.support.is_some() {
            return false;
        }
        self.shapes.extend(shapes(evidence).take(4 * SAMPLE).map(|(index, &piece)| Shape {
            index,
            piece,
            bounds: piece.shape.bounds(),
            has_appeared: true,
            is_solid: is_solid(evidence, index),
        }));
        let mut counts = [[0.0; 2]; OCTAVES];
        evidence.pieces.all().iter().for_each(|piece| counts[octave(piece)][0] += 1.0);
        let fleeting = evidence
            .last_mask
            .as_ref()
            .map_or(0, |last| self.count_fleeting(evidence, last, &mut counts));
        self.frames = (self.frames + 1.0).min(MEMORY);
        for (rate, count) in self.rates.as_flattened_mut().iter_mut().zip(counts.as_flattened()) {
            *rate += (count + 1e-9 - *rate) / self.frames;
        }
        self.noise = self.noise_octave();
        let mut all = 0.0;
        let above = evidence
            .pieces
            .all()
            .iter()
            .enumerate()
            .filter(|(_, piece)| octave(piece) > self.noise);
        for (index, piece) in above {
            all += piece.mass as f32;
            if octave(piece) >= self.noise + CLEARANCE && is_solid(evidence, index) {
                evidence.pieces.runs(index).for_each(|runs| self.plain_runs.extend(runs));
                self.plain_ends.push(self.plain_runs.len());
            }
        }
        let set: f32 = evidence.pieces.all().iter().map(|piece| piece.mass as f32).sum();
        self.is_sparse = set - all <= SPARSE_SHARE * evidence.mask.bounds().area() as f32;
        self.is_plain =
            !self.plain_runs.is_empty() && self.is_sparse && !self.are_specks_fragments(evidence);
        self.plain_frames += (f32::from(self.is_plain) + 1e-9 - self.plain_frames) / self.frames;
        fleeting >= (self.shapes.len().min(SAMPLE) / 16).max(2)
    }

    /// The pixels of the last frame's solid blobs that are far beyond anything that noise has made.
    /// A user can remove a false object, but cannot get back a missed one: so these always count.
    pub fn plain(&self) -> impl Iterator<Item = &[Span]> {
        let starts = [0].into_iter().chain(self.plain_ends.iter().copied());
        starts.zip(&self.plain_ends).map(|(start, &end)| &self.plain_runs[start..end])
    }

    /// The mass that noise does not reach, if that is all it takes to tell the objects from it.
    pub fn dividing_mass(&self) -> Option<f32> {
        let is_enough = self.is_plain && self.plain_frames >= PLAIN_FRAMES;
        is_enough.then(|| 2.0_f32.powi(self.noise as i32 + 1))
    }

    /// The last frame's solid blobs.
    pub fn solid(&self) -> impl Iterator<Item = Piece> {
        self.shapes.iter().filter(|shape| shape.is_solid).map(|shape| shape.piece)
    }

    /// Whether the small blobs gather around the large ones, as pieces of them would.
    fn are_specks_fragments(&self, evidence: &Evidence) -> bool {
        let large =
            self.shapes.iter().filter(|shape| octave(&shape.piece) > self.noise).take(SAMPLE / 4);
        let around = large.map(|shape| shape.bounds.grown(shape.piece.shape.size() as i32 / 2));
        let (pieces, frame) = (evidence.pieces.all(), evidence.mask.bounds());
        let (mut near, mut all) = (0.0, 0.0);
        for speck in pieces
            .iter()
            .step_by(pieces.len() / SAMPLE + 1)
            .filter(|piece| octave(piece) <= self.noise)
        {
            all += speck.mass as f32;
            near += speck.mass as f32
                * f32::from(around.clone().any(|area| area.overlaps(speck.shape.bounds())));
        }
        let area: i64 = around.map(|area| area.intersection(frame).area()).sum();
        near > all * (area as f32 / frame.area() as f32 + GATHERING)
    }

    fn noise_octave(&self) -> usize {
        let rate = |octave: usize| self.rates.get(octave).map_or(0.0, |rate| rate[0]);
        let are_specks = |&octave: &usize| octave < 4 || rate(octave) > ENLARGED_SPECKS;
        let specks = (1..7).filter(are_specks).max_by(|&a, &b| rate(a).total_cmp(&rate(b)));
        let specks = specks.unwrap_or(1);
        let falls = |&octave: &usize| (LEAST_RATE..=rate(octave - 1)).contains(&rate(octave));
        let is_fleeting = |&[all, new]: &[f32; 2]| new > LEAST_RATE.max(FLEETING_SHARE * all);
        let fleeting = self.rates.iter().rposition(is_fleeting).unwrap_or(0);
        (specks + (specks + 1..).take_while(falls).count()).max(fleeting)
    }

    /// The shapes that flicker, or that came and have gone. Adds the unforeseen ones to `counts`.
    fn count_fleeting(
        &mut self,
        evidence: &Evidence,
        last: &BitMask,
        counts: &mut [[f32; 2]],
    ) -> usize {
        let mut fleeting = 0;
        for shape in self.shapes.iter_mut().take(SAMPLE) {
            let is_unexplained = !shape.is_among(&self.before);
            shape.has_appeared = is_unexplained && evidence.is_new(&shape.piece);
            let flickers = is_unexplained && !shape.has_appeared && shape.flickers(evidence, last);
            fleeting += usize::from(flickers);
            let is_unforeseen =
                flickers || shape.has_appeared && shape.bounds.is_well_within(last.bounds());
            counts[octave(&shape.piece)][1] += f32::from(is_unforeseen);
        }
        let has_appeared = |shape: &&Shape| shape.has_appeared;
        let gone = (self.before.iter().take(SAMPLE).filter(has_appeared)).filter(|shape| {
            is_absent(&shape.piece, &evidence.mask) && !shape.is_among(&self.shapes)
        });
        // A burst in a single frame is over when it is noticed.
        fleeting + gone.count().min(self.shapes.iter().take(SAMPLE).filter(has_appeared).count())
    }
}

/// The pieces that are too heavy for speckle, with their numbers.
fn shapes(evidence: &Evidence) -> impl Iterator<Item = (usize, &Piece)> {
    let pieces = evidence.pieces.all().iter().enumerate();
    pieces.filter(|(_, piece)| piece.mass as f32 >= evidence.quality.least_mass)
}

fn octave(piece: &Piece) -> usize {
    piece.mass.max(1).ilog2() as usize
}

fn is_solid(evidence: &Evidence, index: usize) -> bool {
    let runs: usize = evidence.pieces.runs(index).map(<[Span]>::len).sum();
    runs as f32 <= SOLID_RUNS * evidence.pieces.all()[index].shape.bounds().height() as f32
}

impl Shape {
    /// Whether it could be one of another frame's `shapes`.
    fn is_among(&self, shapes: &[Self]) -> bool {
        let around = self.bounds.grown((FARTHEST_JUMP * self.piece.shape.size()) as i32);
        let masses = self.piece.mass as f32 / LIKE_MASS..=self.piece.mass as f32 * LIKE_MASS;
        let is_alike = |other: &Self| masses.contains(&(other.piece.mass as f32));
        shapes.iter().any(|other| other.bounds.overlaps(around) && is_alike(other))
    }

    /// Whether it is like leaves in the wind: a third of it is new, and a third of what was there
    /// is gone. So is an object that comes in over the frame's edge, which does not count.
    fn flickers(&self, evidence: &Evidence, last: &BitMask) -> bool {
        let runs = evidence.pieces.runs(self.index).flatten();
        let kept: u64 = runs.map(|&run| u64::from(last.count_in(run))).sum();
        3 * kept < 2 * last.count_in_rect(self.bounds).min(self.piece.mass.into())
            && self.bounds.is_well_within(last.bounds())
    }
}
