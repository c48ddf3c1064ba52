//! A mask of one bit per pixel.

use std::ops::Range;

use crate::geometry::{Polygon, Rect, Span};

/// The rows in one unit of parallel work. It is fixed, so that results ignore the pool's size.
pub const STRIPE_ROWS: usize = 64;

/// Words per row: whole vectors of four, with a bit to spare.
pub(crate) fn stride_for(width: u32) -> usize {
    (width as usize / 256 + 1) * 4
}

/// Rows of 64-bit words, with the leftmost pixel in the lowest bit.
///
/// Every row ends in at least one clear bit, and a clear margin lies above and below the rows, so
/// that a 3×3 filter can run over all the words as one flat array.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BitMask {
    width: u32,
    height: u32,
    words: Vec<u64>,
}

impl BitMask {
    pub fn new(width: u32, height: u32) -> Self {
        let words = vec![0; stride_for(width) * (height as usize + 2) + 2];
        Self { width, height, words }
    }

    /// Takes on a size. The pixels are left over from earlier use, unless the size is new.
    pub(crate) fn resize(&mut self, width: u32, height: u32) {
        if (self.width, self.height) != (width, height) {
            *self = Self::new(width, height);
        }
    }

    /// Copies a mask of the same size.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.words.copy_from_slice(&other.words);
    }

    pub fn from_fn(width: u32, height: u32, mut is_set: impl FnMut(u32, u32) -> bool) -> Self {
        let mut mask = Self::new(width, height);
        for y in 0..height {
            (0..width).filter(|&x| is_set(x, y)).for_each(|x| mask.set(x, y));
        }
        mask
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    pub fn height(&self) -> u32 {
        self.height
    }

    pub fn get(&self, x: u32, y: u32) -> bool {
        self.row(y as usize)[x as usize / 64] >> (x % 64) & 1 == 1
    }

    pub fn set(&mut self, x: u32, y: u32) {
        let index = self.offset(y as usize) + x as usize / 64;
        self.words[index] |= 1 << (x % 64);
    }

    /// The number of set pixels.
    pub fn count(&self) -> u64 {
        self.words.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    /// Every horizontal run of set pixels, in reading order.
    pub fn runs(&self) -> impl Iterator<Item = Span> + '_ {
        (0..self.height as i32).flat_map(|y| {
            let mut runs = Vec::new();
            push_runs(self.row(y as usize), y, &mut runs);
            runs
        })
    }

    /// The runs of set pixels whose centres lie in a polygon.
    pub(crate) fn runs_within(&self, polygon: &Polygon) -> Vec<Span> {
        let mut runs = Vec::new();
        for Span { y, start, end } in polygon.spans(self.width, self.height) {
            for_each_run(self.row(y as usize), |run| {
                runs.push(Span { y, start: run.start.max(start), end: run.end.min(end) });
            });
        }
        runs.retain(|run| run.start < run.end);
        runs
    }

    /// Words per row.
    pub(crate) fn stride(&self) -> usize {
        stride_for(self.width)
    }

    pub(crate) fn bounds(&self) -> Rect {
        Rect::new(0, 0, self.width as i32, self.height as i32)
    }

    #[inline(always)]
    fn offset(&self, y: usize) -> usize {
        (y + 1) * self.stride() + 1
    }

    #[inline(always)]
    pub(crate) fn row(&self, y: usize) -> &[u64] {
        &self.words[self.offset(y)..][..self.stride()]
    }

    pub(crate) fn rows(&self, rows: Range<usize>) -> &[u64] {
        &self.words[self.offset(rows.start)..self.offset(rows.end)]
    }

    /// The rows, and a row and a word more at each end.
    pub(crate) fn rows_with_margin(&self, rows: Range<usize>) -> &[u64] {
        &self.words[rows.start * self.stride()..self.offset(rows.end + 1) + 1]
    }

    pub(crate) fn rows_mut(&mut self, rows: Range<usize>) -> &mut [u64] {
        let words = self.offset(rows.start)..self.offset(rows.end);
        &mut self.words[words]
    }

    /// The mask in stripes of [`STRIPE_ROWS`]: each one's rows, and their words.
    pub(crate) fn stripes_mut(
        &mut self,
    ) -> impl ExactSizeIterator<Item = (Range<usize>, &mut [u64])> + DoubleEndedIterator {
        let (stride, height) = (self.stride(), self.height as usize);
        let stripes = self.rows_mut(0..height).chunks_mut(stride * STRIPE_ROWS).enumerate();
        stripes.map(move |(index, words)| {
            (index * STRIPE_ROWS..index * STRIPE_ROWS + words.len() / stride, words)
        })
    }

    /// The span cut back to its outermost set pixels.
    #[inline(always)]
    pub(crate) fn trim(&self, span: Span) -> Option<Span> {
        let row = self.row(span.y as usize);
        let found = |index: i32| {
            let word = row[index as usize] & bits_of(span.start..span.end, index);
            (word != 0).then_some((index * 64, word))
        };
        let words = span.start / 64..=(span.end - 1) / 64;
        let ((left, first), (right, last)) =
            (words.clone().find_map(found)?, words.rev().find_map(found)?);
        let (start, end) =
            (left + first.trailing_zeros() as i32, right + 64 - last.leading_zeros() as i32);
        Some(Span { start, end, ..span })
    }

    /// The set pixels whose centres lie in a polygon.
    #[inline(always)]
    pub(crate) fn count_within(&self, polygon: &Polygon) -> u64 {
        let mut total = 0;
        for span in polygon.spans(self.width, self.height) {
            total += u64::from(self.count_in(span));
        }
        total
    }

    /// The set pixels within a rectangle of the frame.
    #[inline(always)]
    pub(crate) fn count_in_rect(&self, Rect { left, top, right, bottom }: Rect) -> u64 {
        let mut total = 0;
        for y in top..bottom {
            total += u64::from(self.count_in(Span { y, start: left, end: right }));
        }
        total
    }

    /// The set pixels within a span of the frame.
    #[inline(always)]
    pub(crate) fn count_in(&self, span: Span) -> u32 {
        let (first, last) = (span.start as usize / 64, (span.end as usize - 1) / 64);
        let words = &self.row(span.y as usize)[first..=last];
        let before = words[0] & !(u64::MAX << (span.start % 64));
        let after = words[last - first] & (u64::MAX << 1 << ((span.end - 1) % 64));
        let all: u32 = words.iter().map(|word| word.count_ones()).sum();
        all - before.count_ones() - after.count_ones()
    }
}

/// The bits of a row's word `index` that lie in `columns`, which must reach that word.
#[inline(always)]
fn bits_of(columns: Range<i32>, index: i32) -> u64 {
    u64::MAX << (columns.start - index * 64).max(0)
        & u64::MAX >> (index * 64 + 64 - columns.end).max(0)
}

/// Sets some columns of one row of bits.
#[inline(always)]
pub(crate) fn fill_bits(row: &mut [u64], columns: Range<i32>) {
    if !columns.is_empty() {
        for index in columns.start / 64..=(columns.end - 1) / 64 {
            row[index as usize] |= bits_of(columns.clone(), index);
        }
    }
}

/// Appends the runs of one row of bits, whose last bit is clear.
#[inline(always)]
pub(super) fn push_runs(row: &[u64], y: i32, runs: &mut Vec<Span>) {
    for_each_run(
        row,
        #[inline(always)]
        |run| runs.push(Span { y, start: run.start, end: run.end }),
    );
}

#[inline(always)]
fn for_each_run(row: &[u64], mut visit: impl FnMut(Range<i32>)) {
    let (mut inside, mut start) = (false, 0);
    for (index, &word) in row.iter().enumerate() {
        let mut changes = word ^ (word << 1 | u64::from(inside));
        while changes != 0 {
            let x = index as i32 * 64 + changes.trailing_zeros() as i32;
            changes &= changes - 1;
            if inside {
                visit(start..x);
            }
            (inside, start) = (!inside, x);
        }
    }
}
