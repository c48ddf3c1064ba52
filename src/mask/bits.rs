//! A mask of one bit per pixel.

use crate::geometry::Span;

/// Rows of 64-bit words, with the leftmost pixel in the lowest bit. Bits past the width are clear.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BitMask {
    width: u32,
    height: u32,
    words: Vec<u64>,
}

impl BitMask {
    pub fn new(width: u32, height: u32) -> Self {
        Self { width, height, words: vec![0; width.div_ceil(64) as usize * height as usize] }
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
        let index = y as usize * self.stride() + x as usize / 64;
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

    /// Words per row.
    pub(crate) fn stride(&self) -> usize {
        self.width.div_ceil(64) as usize
    }

    #[inline(always)]
    pub(crate) fn row(&self, y: usize) -> &[u64] {
        &self.words[y * self.stride()..][..self.stride()]
    }

    pub(crate) fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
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

/// Appends the runs of one row of bits.
#[inline(always)]
pub(super) fn push_runs(row: &[u64], y: i32, runs: &mut Vec<Span>) {
    let (mut inside, mut start) = (false, 0);
    for (index, &word) in row.iter().enumerate() {
        let mut changes = word ^ (word << 1 | u64::from(inside));
        while changes != 0 {
            let x = index as i32 * 64 + changes.trailing_zeros() as i32;
            changes &= changes - 1;
            if inside {
                runs.push(Span { y, start, end: x });
            }
            (inside, start) = (!inside, x);
        }
    }
    if inside {
        runs.push(Span { y, start, end: row.len() as i32 * 64 });
    }
}
