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

/// Whether a shape is a ghost. `rows` are its outermost pixels in each row of the model.
pub fn is_ghost(model: &Model, rows: &[Span]) -> bool {
    let (mut for_object, mut for_ghost, mut votes) = (0, 0, 0);
    for row in rows {
        let ends = [row.start as usize, row.end as usize - 1].into_iter();
        for x in ends.filter(|&x| x >= REACH && x + REACH < model.seen.width) {
            let edge = |picture: &Picture| {
                let channels = picture.row(row.y as usize).into_iter();
                channels.map(|row| u32::from(row[x - REACH].abs_diff(row[x + REACH]))).sum::<u32>()
            };
            let (in_picture, in_background) = (edge(&model.seen), edge(&model.usual));
            for_object += u32::from(in_picture > CLEAR_RATIO * in_background + CLEAR_LEVELS);
            for_ghost += u32::from(in_background > CLEAR_RATIO * in_picture + CLEAR_LEVELS);
            votes += 1;
        }
    }
    votes >= FEWEST_VOTES
        && for_ghost > 2 * for_object
        && for_ghost as f32 >= GHOST_SHARE * votes as f32
}
