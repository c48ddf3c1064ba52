//! A picture at the background model's size.

use fearless_simd::prelude::*;

use super::arithmetic::Bytes;

/// Pixels are worked on this many at a time.
pub const LANES: usize = 16;

/// Three channels of a byte each. Rows are padded to whole vectors.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    /// For each row, one channel after another: luma, blue difference and red difference.
    bytes: Vec<u8>,
}

impl Picture {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, bytes: vec![0; 3 * width.next_multiple_of(LANES) * height] }
    }

    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.width.next_multiple_of(LANES)
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> [&[u8]; 3] {
        let (first, others) = self.bytes[3 * y * self.stride()..].split_at(self.stride());
        let (second, third) = others.split_at(self.stride());
        [first, second, &third[..self.stride()]]
    }

    /// A row of the first channel, without padding.
    #[inline(always)]
    pub fn luma(&self, y: usize) -> &[u8] {
        &self.bytes[3 * y * self.stride()..][..self.width]
    }

    /// A channel of the pixels from `x` on, which is a multiple of [`LANES`].
    #[inline(always)]
    pub fn channel<S: Simd>(&self, simd: S, channel: usize, x: usize, y: usize) -> Bytes<S> {
        lanes(simd, &self.bytes, (3 * y + channel) * self.stride() + x)
    }

    #[inline(always)]
    pub fn colours<S: Simd>(&self, simd: S, x: usize, y: usize) -> [Bytes<S>; 3] {
        [self.channel(simd, 0, x, y), self.channel(simd, 1, x, y), self.channel(simd, 2, x, y)]
    }

    /// A channel `step` pixels to the left, to the right, above and below the pixels from `x` on.
    /// Past the picture's edge, the outermost ones repeat.
    #[inline(always)]
    pub fn neighbours<S: Simd>(
        &self,
        simd: S,
        channel: usize,
        [x, y]: [usize; 2],
        step: usize,
    ) -> [Bytes<S>; 4] {
        let row = &self.bytes[(3 * y + channel) * self.stride()..][..self.stride()];
        let above = self.channel(simd, channel, x, y.saturating_sub(step));
        let below = self.channel(simd, channel, x, (y + step).min(self.height - 1));
        [shifted(simd, row, x, -(step as i8)), shifted(simd, row, x, step as i8), above, below]
    }

    pub fn rows_mut(
        &mut self,
    ) -> impl ExactSizeIterator<Item = [&mut [u8]; 3]> + DoubleEndedIterator {
        let stride = self.stride();
        self.bytes.chunks_exact_mut(3 * stride).map(move |row| {
            let (luma, colours) = row.split_at_mut(stride);
            let (blue, red) = colours.split_at_mut(stride);
            [luma, blue, red]
        })
    }
}

#[inline(always)]
pub fn lanes<S: Simd>(simd: S, row: &[u8], x: usize) -> Bytes<S> {
    Bytes::from_slice(simd, &row[x..x + LANES])
}

#[inline(always)]
fn shifted<S: Simd>(simd: S, row: &[u8], x: usize, by: i8) -> Bytes<S> {
    match x.checked_add_signed(by.into()).filter(|start| start + LANES <= row.len()) {
        Some(start) => lanes(simd, row, start),
        None => {
            let order =
                Bytes::from_fn(simd, |lane| (lane as i8 + by).clamp(0, LANES as i8 - 1) as u8);
            lanes(simd, row, x).swizzle_dyn_within_blocks(order)
        }
    }
}
