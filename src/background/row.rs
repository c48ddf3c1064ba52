//! One row of the background model: a unit of parallel work.

use fearless_simd::Simd;

use super::picture::{LANES, Lanes, Picture};
use super::samples::{BACKGROUND, Block, Colours, Lesson};

#[derive(Clone, Default)]
pub struct Row {
    blocks: Vec<Block>,
    /// For how many ticks each pixel has been part of an object.
    rest: Vec<u16>,
    /// The pixels that differed from the background, and were in no hull of the frame before.
    pub surprises: u32,
}

impl Row {
    /// Takes `seen` for the background, and forgets all else.
    pub fn start_afresh(&mut self, seen: [&[u8]; 3]) {
        self.blocks.clear();
        self.blocks.extend((0..seen[0].len() / LANES).map(|index| Block::of(colours(seen, index))));
        self.rest.clear();
        self.rest.resize(seen[0].len(), 0);
        self.surprises = 0;
    }

    /// How far pixel `x` usually is from its background, in levels.
    pub fn spread(&self, x: usize) -> f32 {
        self.blocks[x / LANES].spread(x % LANES)
    }

    /// Writes row `y` of the mask. `lessons` are the last frame's.
    #[inline(always)]
    pub fn classify<S: Simd>(
        &mut self,
        simd: S,
        seen: [&[u8]; 3],
        (usual, y): (&Picture, usize),
        lessons: &[Lesson],
        mask: &mut [u8],
    ) {
        write_edges(usual, y, mask);
        for (index, (block, mask)) in self.blocks.iter_mut().zip(mask.as_chunks_mut().0).enumerate()
        {
            *mask =
                block.classify(simd, &colours(seen, index), &colours(usual.row(y), index), mask);
        }
        mask[usual.width..].fill(BACKGROUND);
        let is_surprise =
            |(&value, &lesson): (&u8, &Lesson)| (value != BACKGROUND) & (lesson == Lesson::Usual);
        self.surprises = mask.iter().zip(lessons).map(|pixel| u32::from(is_surprise(pixel))).sum();
    }

    /// Adds `ticks` to the pixels that are part of an object. After `patience`, they are background.
    #[inline(always)]
    pub fn time_rest(&mut self, mask: &[u8], ticks: u16, patience: u16, lessons: &mut [Lesson]) {
        let mut longest = 0;
        for ((rest, &lesson), &value) in self.rest.iter_mut().zip(&*lessons).zip(mask) {
            let is_held = (lesson == Lesson::Withheld) & (value != BACKGROUND);
            *rest = u16::from(is_held) * (*rest).max(1).saturating_add(ticks);
            longest = longest.max(*rest);
        }
        if longest > patience {
            let rested = lessons.iter_mut().zip(&self.rest).filter(|(_, rest)| **rest > patience);
            rested.for_each(|(lesson, _)| *lesson = Lesson::Replace);
        }
    }

    /// Takes in what was last classified, renewing the samples in `slot`.
    #[inline(always)]
    pub fn learn(
        &mut self,
        seen: [&[u8]; 3],
        lessons: &[Lesson],
        slot: Option<usize>,
        usual: [&mut [u8]; 3],
    ) {
        for (index, (block, lessons)) in
            self.blocks.iter_mut().zip(lessons.as_chunks().0).enumerate()
        {
            block.learn(&colours(seen, index), lessons, slot);
        }
        for (usual, seen) in usual.into_iter().zip(seen) {
            for ((usual, &seen), &lesson) in usual.iter_mut().zip(seen).zip(lessons) {
                let step = lesson as u8;
                *usual = seen.min(usual.saturating_add(step)).max(usual.saturating_sub(step));
            }
        }
    }
}

#[inline(always)]
fn colours(row: [&[u8]; 3], block: usize) -> Colours {
    let lanes = |channel: usize| -> Lanes { row[channel].as_chunks().0[block] };
    [lanes(0), lanes(1), lanes(2)]
}

/// How much the luma changes across each pixel of a row.
#[inline(always)]
fn write_edges(picture: &Picture, y: usize, edges: &mut [u8]) {
    let [above, row, below] =
        [y.saturating_sub(1), y, (y + 1).min(picture.height - 1)].map(|y| picture.luma(y));
    edges
        .iter_mut()
        .zip(above.iter().zip(below))
        .for_each(|(edge, (above, below))| *edge = above.abs_diff(*below));
    let sideways = row.iter().zip(row.get(2..).unwrap_or_default());
    edges[1..]
        .iter_mut()
        .zip(sideways)
        .for_each(|(edge, (left, right))| *edge = (*edge).max(left.abs_diff(*right)));
}
