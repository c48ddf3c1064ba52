//! Finds the rectangles near a given one without trying them all.

use std::ops::Range;

use super::Rect;

/// Buckets along each side of the frame.
const SIDE: usize = 64;

/// Numbered rectangles, bucketed on a coarse grid over the frame.
#[derive(Debug, Default)]
pub struct RectIndex {
    /// log₂ of a bucket's width and height.
    shifts: [u32; 2],
    /// For every 64 rectangles: a word per column and then per row of buckets, with a bit for each
    /// rectangle that reaches it.
    members: Vec<[u64; 2 * SIDE]>,
    rects: Vec<Rect>,
}

impl RectIndex {
    /// Empties the index.
    pub fn reset(&mut self, frame: Rect) {
        let shift = |side: i32| (side as u32).div_ceil(SIDE as u32).next_power_of_two().ilog2();
        self.shifts = [shift(frame.right), shift(frame.bottom)];
        self.members.clear();
        self.rects.clear();
    }

    /// Adds a rectangle, or widens one that has this number already.
    pub fn insert(&mut self, number: usize, rect: Rect) {
        if number >= self.rects.len() {
            self.rects.resize(number + 1, Rect::EMPTY);
            self.members.resize(number / 64 + 1, [0; 2 * SIDE]);
        }
        self.rects[number] = self.rects[number].union(rect);
        for line in self.lines(self.rects[number]).into_iter().flatten() {
            self.members[number / 64][line] |= 1 << (number % 64);
        }
    }

    /// The numbers of the rectangles that overlap `rect`, in rising order.
    #[inline]
    pub fn near(&self, rect: Rect) -> impl Iterator<Item = usize> + '_ {
        let [columns, rows] = self.lines(rect);
        let (mut words, mut bits, mut first) = (self.members.iter().enumerate(), 0_u64, 0);
        std::iter::from_fn(move || {
            loop {
                while bits == 0 {
                    let (word, lines) = words.next()?;
                    let any = |range: &Range<usize>| {
                        lines[range.clone()].iter().fold(0, |any, bits| any | bits)
                    };
                    (bits, first) = (any(&rows), word * 64);
                    if bits != 0 {
                        bits &= any(&columns);
                    }
                }
                let number = first + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                if self.rects[number].overlaps(rect) {
                    return Some(number);
                }
            }
        })
    }

    fn lines(&self, rect: Rect) -> [Range<usize>; 2] {
        let line = |at: i32, axis: usize| {
            axis * SIDE + ((at.max(0) >> self.shifts[axis]) as usize).min(SIDE - 1)
        };
        [line(rect.left, 0)..line(rect.right, 0) + 1, line(rect.top, 1)..line(rect.bottom, 1) + 1]
    }
}
