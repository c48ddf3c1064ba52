//! Finds the rectangles near a given one without trying them all.

use super::Rect;

/// Buckets along each side of the frame.
const SIDE: usize = 32;

/// Numbered rectangles, bucketed on a coarse grid over the frame.
#[derive(Debug, Default)]
pub struct RectIndex {
    /// log₂ of a bucket's width and height.
    shifts: [u32; 2],
    blocks: Vec<Block>,
    rects: Vec<Rect>,
}

/// 64 rectangles, a bit for each.
#[derive(Clone, Debug)]
struct Block {
    present: u64,
    /// By axis and line of buckets: those that begin on it or before it.
    begun: [[u64; SIDE]; 2],
    /// By axis and line of buckets: those that end on it or after it.
    unended: [[u64; SIDE]; 2],
}

impl RectIndex {
    /// Empties the index.
    pub fn reset(&mut self, frame: Rect) {
        let shift = |side: i32| (side as u32).div_ceil(SIDE as u32).next_power_of_two().ilog2();
        self.shifts = [shift(frame.right), shift(frame.bottom)];
        self.blocks.clear();
        self.rects.clear();
    }

    /// Adds a rectangle, or widens one that has this number already.
    pub fn insert(&mut self, number: usize, rect: Rect) {
        if number >= self.rects.len() {
            let empty = || Block { present: 0, begun: [[0; SIDE]; 2], unended: [[0; SIDE]; 2] };
            self.rects.resize(number + 1, Rect::EMPTY);
            self.blocks.resize_with(number / 64 + 1, empty);
        }
        self.rects[number] = self.rects[number].union(rect);
        let (lines, bit) = (self.lines(self.rects[number]), 1 << (number % 64));
        let block = &mut self.blocks[number / 64];
        block.present |= bit;
        for (axis, [first, last]) in lines.into_iter().enumerate() {
            block.begun[axis][first..].iter_mut().for_each(|word| *word |= bit);
            block.unended[axis][..=last].iter_mut().for_each(|word| *word |= bit);
        }
    }

    /// Takes a rectangle out, and returns whether it was there.
    pub fn remove(&mut self, number: usize) -> bool {
        let (present, bit) = (&mut self.blocks[number / 64].present, 1 << (number % 64));
        std::mem::replace(present, *present & !bit) & bit != 0
    }

    /// The numbers of the rectangles that overlap `rect`, in rising order.
    #[inline]
    pub fn near(&self, rect: Rect) -> impl Iterator<Item = usize> + '_ {
        let [[left, right], [top, bottom]] = self.lines(rect);
        let (mut blocks, mut bits, mut first) = (self.blocks.iter().enumerate(), 0_u64, 0);
        std::iter::from_fn(move || {
            loop {
                while bits == 0 {
                    let (place, Block { present, begun, unended }) = blocks.next()?;
                    let across = begun[0][right] & unended[0][left];
                    bits = present & across & begun[1][bottom] & unended[1][top];
                    first = place * 64;
                }
                let number = first + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                if self.rects[number].overlaps(rect) {
                    return Some(number);
                }
            }
        })
    }

    /// The first and the last line of buckets that `rect` reaches, along each axis.
    #[inline]
    fn lines(&self, rect: Rect) -> [[usize; 2]; 2] {
        let line = |at: i32, axis: usize| ((at.max(0) >> self.shifts[axis]) as usize).min(SIDE - 1);
        [[line(rect.left, 0), line(rect.right, 0)], [line(rect.top, 1), line(rect.bottom, 1)]]
    }
}
