//! Turns rows of pixels into bits, in vector passes.

use fearless_simd::{Level, dispatch, prelude::*, u8x64};

use super::bits::stride_for;
use super::reading::{Source, brightest, with_value};
use super::{Frame, Reading};

impl Reading {
    /// Fills `words` with the rows of `frame` from `top` on.
    pub fn pack(&self, level: Level, frame: &Frame, top: usize, words: &mut [u64]) {
        let width = frame.width as usize;
        dispatch!(level, simd => {
            for (y, words) in (top..).zip(words.chunks_exact_mut(stride_for(frame.width))) {
                let (row, words) = (frame.row(y), &mut words[..width.div_ceil(64)]);
                if self.values.is_empty() {
                    self.pack_above_threshold(simd, row, words);
                } else {
                    words.fill(0);
                    self.pack_listed(simd, row, &self.values, words, 0);
                }
                if self.invert {
                    words.iter_mut().for_each(|word| *word = !*word);
                }
                self.pack_listed(simd, row, &self.ignored, words, u64::MAX);
                words[words.len() - 1] &= u64::MAX >> (words.len() * 64 - width);
            }
        });
    }

    /// Sets the bits of `same` whose pixels are `set`, and have the value of the pixel before.
    #[inline(always)]
    pub(super) fn pack_repeats<S: Simd>(&self, simd: S, row: &[u8], set: &[u64], same: &mut [u64]) {
        with_value!(self.source, |value| {
            let pixels = row.as_chunks().0;
            for (index, (same, &set)) in same.iter_mut().zip(set).enumerate() {
                *same = 0;
                if set == 0 {
                    continue;
                }
                let (mut flags, skipped) = ([0; 64], usize::from(index == 0));
                let first = 64 * index + skipped;
                let pairs = pixels[first..].iter().zip(&pixels[first - 1..]);
                for (flag, (&own, &before)) in flags[skipped..].iter_mut().zip(pairs) {
                    *flag = u8::from(value(own) == value(before));
                }
                *same = set & u8x64::from_slice(simd, &flags).simd_gt(0).to_bitmask();
            }
        });
    }

    #[inline(always)]
    fn pack_above_threshold<S: Simd>(&self, simd: S, row: &[u8], words: &mut [u64]) {
        let (threshold, narrow, wide) =
            (self.threshold, self.threshold as u8, self.threshold as u16);
        let store = |word: &mut u64, bits| *word = bits;
        macro_rules! pack {
            (|$pixel:ident| $is_set:expr) => {
                pack_row(simd, row, words, 0, |$pixel| u8::from($is_set), store)
            };
        }
        match self.source {
            Source::Byte => pack_row(simd, row, words, narrow, |[value]| value, store),
            Source::WideBig => pack!(|pixel| u16::from_be_bytes(pixel) > wide),
            Source::WideLittle => pack!(|pixel| u16::from_le_bytes(pixel) > wide),
            Source::Unsigned => pack!(|pixel| u32::from_ne_bytes(pixel) > threshold),
            Source::Signed => pack!(|pixel| i32::from_ne_bytes(pixel).max(0) as u32 > threshold),
            Source::Float => pack!(|pixel| f32::from_ne_bytes(pixel) > self.float_threshold),
            Source::Brightest { bytes: 2, selected } => {
                let value = brightest::<2>(selected);
                pack_row(simd, row, words, narrow, |pixel| value(pixel) as u8, store);
            }
            Source::Brightest { bytes: 3, selected } => {
                let value = brightest::<3>(selected);
                pack_row(simd, row, words, narrow, |pixel| value(pixel) as u8, store);
            }
            Source::Brightest { selected, .. } => {
                // A byte overflows into its ninth bit exactly when it is past the threshold.
                let headroom = (255 - u32::from(narrow)) * 0x0001_0001;
                pack!(|pixel| {
                    let pixel = u32::from_le_bytes(pixel) & selected;
                    let even = (pixel & 0x00ff_00ff) + headroom;
                    let odd = (pixel >> 8 & 0x00ff_00ff) + headroom;
                    (even | odd) & 0x0100_0100 != 0
                });
            }
        }
    }

    /// Sets the bits of the pixels that have a `listed` value. With `clear` all ones, clears them.
    #[inline(always)]
    fn pack_listed<S: Simd>(
        &self,
        simd: S,
        row: &[u8],
        listed: &[u32],
        words: &mut [u64],
        clear: u64,
    ) {
        let store = |word: &mut u64, bits: u64| *word = (*word | bits) & !(bits & clear);
        for &wanted in listed {
            with_value!(self.source, |value| {
                pack_row(simd, row, words, 0, |pixel| u8::from(value(pixel) == wanted), store);
            });
        }
    }
}

/// Has `store` take, for each word, the bits of the pixels whose `value` is above `threshold`.
#[inline(always)]
fn pack_row<S: Simd, const BYTES: usize>(
    simd: S,
    row: &[u8],
    words: &mut [u64],
    threshold: u8,
    value: impl Fn([u8; BYTES]) -> u8,
    store: impl Fn(&mut u64, u64),
) {
    let threshold = u8x64::splat(simd, threshold);
    let (blocks, rest) = row.as_chunks::<BYTES>().0.as_chunks::<64>();
    let mut values = [0; 64];
    for (word, block) in words.iter_mut().zip(blocks) {
        for (slot, &pixel) in values.iter_mut().zip(block) {
            *slot = value(pixel);
        }
        store(word, u8x64::from_slice(simd, &values).simd_gt(threshold).to_bitmask());
    }
    if let Some(word) = words.get_mut(blocks.len()) {
        for (slot, &pixel) in values.iter_mut().zip(rest) {
            *slot = value(pixel);
        }
        store(word, u8x64::from_slice(simd, &values).simd_gt(threshold).to_bitmask());
    }
}
