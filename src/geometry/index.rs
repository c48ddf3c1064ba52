//! Finds the rectangles near a given one without trying them all.

use super::Rect;

/// Buckets along each side of the frame.
const SIDE: usize = 32;

/// Numbered rectangles, bucketed on a coarse grid over the frame.
#[derive(Debug, Default)]
pub struct RectIndex {
    /// log₂ of a bucket's width and height.
    shifts: [u32; 2],
    /// For each column and then each row of buckets, one bit per rectangle that reaches it.
    members: Vec<u64>,
    words: usize,
}

impl RectIndex {
    /// Empties the index, for rectangles numbered below `capacity`.
    pub fn reset(&mut self, frame: Rect, capacity: usize) {
        let shift = |side: i32| (side as u32).div_ceil(SIDE as u32).next_power_of_two().ilog2();
        self.shifts = [shift(frame.right), shift(frame.bottom)];
        self.words = capacity.div_ceil(64);
        self.members.clear();
        self.members.resize(2 * SIDE * self.words, 0);
    }

    /// Adds a rectangle, or widens one that has this number already.
    pub fn insert(&mut self, number: usize, rect: Rect) {
        for line in self.lines(rect).into_iter().flatten() {
            self.members[line * self.words + number / 64] |= 1 << (number % 64);
        }
    }

    /// In rising order, every rectangle that touches `rect`, and perhaps others close to it.
    pub fn near(&self, rect: Rect) -> impl Iterator<Item = usize> + '_ {
        let lines = self.lines(rect);
        (0..self.words).flat_map(move |word| {
            let [columns, rows] = lines.clone().map(|lines| {
                lines.fold(0, |any, line| any | self.members[line * self.words + word])
            });
            let nonzero = |bits: u64| (bits != 0).then_some(bits);
            std::iter::successors(nonzero(columns & rows), move |bits| nonzero(bits & (bits - 1)))
                .map(move |bits| word * 64 + bits.trailing_zeros() as usize)
        })
    }

    fn lines(&self, rect: Rect) -> [std::ops::Range<usize>; 2] {
        let line = |at: i32, axis: usize| {
            axis * SIDE + ((at.max(0) >> self.shifts[axis]) as usize).min(SIDE - 1)
        };
        [line(rect.left, 0)..line(rect.right, 0) + 1, line(rect.top, 1)..line(rect.bottom, 1) + 1]
    }
}
