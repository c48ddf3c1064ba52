//! Tells the place that an object has left from an object, by whose edges its outline follows.
//!
//! The network knows most ghosts. It sees too little of a large one's outline at once, and one that
//! it has missed would stay for as long as a resting object does.

use super::model::Model;
use super::picture::Picture;
use crate::geometry::Span;

/// Edges are measured between pixels this far to either side of the outline, as they are blurred.
const REACH: usize = 2;
/// An edge belongs to one of the two pictures if it is this many times stronger there,
const CLEAR_RATIO: u32 = 2;
/// and this many levels more.
const CLEAR_LEVELS: u32 = 6;
/// A ghost has at least this share of its outline on the background's edges.
const GHOST_SHARE: f32 = 0.5;
/// A shorter outline tells too little.
const FEWEST_VOTES: u32 = 12;

/// So many votes, half of them for an object, are cast before any is seen.
const PRIOR_VOTES: f32 = 4.0;

/// Whose edge each end of a shape's rows lies on.
#[derive(Default)]
pub struct Votes {
    for_object: u32,
    for_ghost: u32,
    all: u32,
}

impl Votes {
    /// `rows` are the shape's outermost pixels in each row of the model.
    pub fn along(model: &Model, rows: &[Span]) -> Self {
        let mut votes = Self::default();
        for row in rows {
            let (first, last) = (row.start as usize, row.end as usize - 1);
            let depth = REACH.min((last - first) / 2);
            let ends = [(first.wrapping_sub(REACH), first + depth), (last + REACH, last - depth)];
            for (outside, inside) in ends.into_iter().filter(|end| end.0 < model.seen.width) {
                let edge = |picture: &Picture| {
                    let channels = picture.row(row.y as usize).into_iter();
                    channels.map(|row| u32::from(row[outside].abs_diff(row[inside]))).sum::<u32>()
                };
                let (seen, usual) = (edge(&model.seen), edge(&model.usual));
                votes.for_object += u32::from(seen > CLEAR_RATIO * usual + CLEAR_LEVELS);
                votes.for_ghost += u32::from(usual > CLEAR_RATIO * seen + CLEAR_LEVELS);
                votes.all += 1;
            }
        }
        votes
    }

    pub fn is_ghost(&self) -> bool {
        self.all >= FEWEST_VOTES
            && self.for_ghost > 2 * self.for_object
            && self.for_ghost as f32 >= GHOST_SHARE * self.all as f32
    }

    /// From -1 for a ghost to 1 for an object. A few votes move it little from one half.
    pub fn balance(&self) -> f32 {
        (self.for_object as f32 - self.for_ghost as f32 + PRIOR_VOTES / 2.0)
            / (self.all as f32 + PRIOR_VOTES)
    }
}
