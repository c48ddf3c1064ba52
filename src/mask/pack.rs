//! Thresholds pixels into bits, in one vector pass.

use fearless_simd::{Level, dispatch, prelude::*, u8x64};

use super::bits::stride_for;
use super::{Channel, Frame, FrameError, PixelFormat};
use crate::geometry::Span;

/// How a frame's pixels become set or clear.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    source: Source,
    threshold: u16,
    invert: bool,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    Byte,
    /// A 16-bit value with its high byte at this offset.
    Wide {
        high: usize,
    },
    /// The largest of the bytes that `selected` keeps from a little-endian pixel.
    Brightest {
        bytes: usize,
        selected: u32,
    },
}

impl Reading {
    /// Without a threshold, values in the upper half of the format's range are set.
    pub fn new(
        format: PixelFormat,
        channel: Channel,
        threshold: Option<u32>,
        invert: bool,
    ) -> Result<Self, FrameError> {
        let pick = |offsets: &[usize]| Source::Brightest {
            bytes: format.bytes(),
            selected: offsets.iter().map(|offset| 0xff << (8 * offset)).sum(),
        };
        let missing = FrameError::MissingChannel { channel: "alpha" };
        let source = match (channel, format.colours()) {
            (Channel::Alpha, _) => pick(&[format.alpha().ok_or(missing)?]),
            (Channel::Auto, Some(colours)) => pick(&colours),
            (Channel::Red, Some([red, _, _])) => pick(&[red]),
            (Channel::Green, Some([_, green, _])) => pick(&[green]),
            (Channel::Blue, Some([_, _, blue])) => pick(&[blue]),
            (_, None) if format == PixelFormat::Gray16Le => Source::Wide { high: 1 },
            (_, None) if format == PixelFormat::Gray16Be => Source::Wide { high: 0 },
            (_, None) if format == PixelFormat::Yuy2 => pick(&[0]),
            (_, None) if format == PixelFormat::Uyvy => pick(&[1]),
            (_, None) => Source::Byte,
        };
        let largest = if matches!(source, Source::Wide { .. }) { 65_535 } else { 255 };
        let threshold = threshold.map_or(largest / 2, |threshold| threshold.min(largest)) as u16;
        Ok(Self { source, threshold, invert })
    }

    pub fn threshold(&self) -> u16 {
        self.threshold
    }

    /// The value that the threshold is compared with.
    #[inline]
    pub fn value(&self, frame: &Frame, x: usize, y: usize) -> u16 {
        let row = frame.row(y);
        match self.source {
            Source::Byte => row[x].into(),
            Source::Wide { high } => u16::from_be_bytes([row[2 * x + high], row[2 * x + 1 - high]]),
            Source::Brightest { bytes, selected } => {
                let pixel = row[bytes * x..][..bytes].iter().zip(selected.to_le_bytes());
                pixel.map(|(byte, keep)| byte & keep).max().unwrap_or(0).into()
            }
        }
    }

    /// Calls `emit` with each stretch of `run` that has a single value.
    pub(super) fn split(&self, frame: &Frame, run: Span, mut emit: impl FnMut(Span, u16)) {
        let (y, mut start) = (run.y as usize, run.start);
        let mut emit = |pixels: usize, value| {
            emit(Span { start, end: start + pixels as i32, ..run }, value);
            start += pixels as i32;
        };
        if let Source::Byte = self.source {
            for same in frame.row(y)[run.columns()].chunk_by(u8::eq) {
                emit(same.len(), same[0].into());
            }
            return;
        }
        let mut x = run.start as usize;
        while x < run.end as usize {
            let value = self.value(frame, x, y);
            let pixels =
                (x..run.end as usize).take_while(|&x| self.value(frame, x, y) == value).count();
            emit(pixels, value);
            x += pixels;
        }
    }

    /// Fills `words` with the rows of `frame` from `top` on.
    pub fn pack(&self, level: Level, frame: &Frame, top: usize, words: &mut [u64]) {
        dispatch!(level, simd => self.pack_rows(simd, frame, top, words));
    }

    #[inline(always)]
    fn pack_rows<S: Simd>(&self, simd: S, frame: &Frame, top: usize, words: &mut [u64]) {
        let width = frame.width as usize;
        let flip = if self.invert { u64::MAX } else { 0 };
        let threshold = self.threshold;
        let narrow = threshold as u8;
        for (y, words) in (top..).zip(words.chunks_exact_mut(stride_for(frame.width))) {
            let words = &mut words[..width.div_ceil(64)];
            let row = frame.row(y);
            match self.source {
                Source::Byte => pack_row(simd, row, words, narrow, flip, |[value]| value),
                Source::Wide { high: 0 } => pack_row(simd, row, words, 0, flip, |pixel| {
                    u8::from(u16::from_be_bytes(pixel) > threshold)
                }),
                Source::Wide { .. } => pack_row(simd, row, words, 0, flip, |pixel| {
                    u8::from(u16::from_le_bytes(pixel) > threshold)
                }),
                Source::Brightest { bytes: 2, selected } => {
                    let keep = selected.to_le_bytes();
                    pack_row(simd, row, words, narrow, flip, |[a, b]| a & keep[0] | b & keep[1]);
                }
                Source::Brightest { bytes: 3, selected } => {
                    let keep = selected.to_le_bytes();
                    pack_row(simd, row, words, narrow, flip, |[a, b, c]| {
                        (a & keep[0]).max(b & keep[1]).max(c & keep[2])
                    });
                }
                Source::Brightest { selected, .. } => {
                    // A byte overflows into its ninth bit exactly when it is past the threshold.
                    let headroom = (255 - u32::from(narrow)) * 0x0001_0001;
                    pack_row(simd, row, words, 0, flip, |pixel| {
                        let pixel = u32::from_le_bytes(pixel) & selected;
                        let even = (pixel & 0x00ff_00ff) + headroom;
                        let odd = (pixel >> 8 & 0x00ff_00ff) + headroom;
                        u8::from((even | odd) & 0x0100_0100 != 0)
                    });
                }
            }
            words[words.len() - 1] &= u64::MAX >> (words.len() * 64 - width);
        }
    }
}

#[inline(always)]
fn pack_row<S: Simd, const BYTES: usize>(
    simd: S,
    row: &[u8],
    words: &mut [u64],
    threshold: u8,
    flip: u64,
    value: impl Fn([u8; BYTES]) -> u8,
) {
    let threshold = u8x64::splat(simd, threshold);
    let (blocks, rest) = row.as_chunks::<BYTES>().0.as_chunks::<64>();
    let mut values = [0; 64];
    for (word, block) in words.iter_mut().zip(blocks) {
        for (slot, &pixel) in values.iter_mut().zip(block) {
            *slot = value(pixel);
        }
        *word = u8x64::from_slice(simd, &values).simd_gt(threshold).to_bitmask() ^ flip;
    }
    if let Some(word) = words.get_mut(blocks.len()) {
        for (slot, &pixel) in values.iter_mut().zip(rest) {
            *slot = value(pixel);
        }
        *word = u8x64::from_slice(simd, &values).simd_gt(threshold).to_bitmask() ^ flip;
    }
}
