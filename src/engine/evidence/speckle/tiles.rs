//! Counts of pixel patterns in 32×32 squares, from which the noise is measured.

use fearless_simd::{Level, dispatch, f32x8, prelude::*, u8x32, u32x8, u64x4};

use crate::mask::stride_for;

const SIDE: usize = 32;

/// One count for each of eight tiles side by side.
pub(super) type Counts = [f32; 8];

/// Only pixels whose neighbours are all at hand count: not those in a tile's first or last row,
/// nor those at either end of a word. A tile past the frame's edge has no pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Tiles {
    pub(super) pixels: Counts,
    pub(super) set: Counts,
    /// Set pixels with a set one to their left.
    pub(super) paired: Counts,
    /// Pixels, set or not, with no set neighbour.
    pub(super) room: Counts,
    /// Set pixels with no set neighbour.
    pub(super) lone: Counts,
    /// Clear pixels with set ones beside, above and below them.
    pub(super) pinholes: Counts,
}

/// Replaces `tiles` with those of one stripe. It needs no other stripe's rows.
pub fn count_tiles(level: Level, stripe: &[u64], width: u32, tiles: &mut Vec<Tiles>) {
    tiles.clear();
    dispatch!(level, simd => count_stripe(simd, stripe, width, tiles));
}

#[inline(always)]
fn count_stripe<S: Simd>(simd: S, stripe: &[u64], width: u32, tiles: &mut Vec<Tiles>) {
    let stride = stride_for(width);
    for band in stripe.chunks(stride * SIDE).filter(|band| band.len() > 2 * stride) {
        let rows = band.len() / stride - 2;
        for first in (0..stride).step_by(4) {
            let counted: [u64; 4] = std::array::from_fn(|lane| {
                let columns = (width as usize).saturating_sub((first + lane) * 64).min(63);
                ((1 << columns) - 1) & !1
            });
            let pixels = std::array::from_fn(|half| {
                (((counted[half / 2] >> (half % 2 * 32)) as u32).count_ones() * rows as u32) as f32
            });
            let [set, paired, room, lone, pinholes] =
                count_columns(simd, band, stride, first, counted);
            tiles.push(Tiles { pixels, set, paired, room, lone, pinholes });
        }
    }
}

/// The counts of [`Tiles`], in order, for each half of four words.
#[inline(always)]
fn count_columns<S: Simd>(
    simd: S,
    band: &[u64],
    stride: usize,
    first: usize,
    counted: [u64; 4],
) -> [Counts; 5] {
    let counted = u64x4::from_slice(simd, &counted);
    let mut above = u64x4::from_slice(simd, &band[first..][..4]);
    let mut here = u64x4::from_slice(simd, &band[stride + first..][..4]);
    // Thirty rows of eight pixels fit in a byte.
    let mut bytes = [u8x32::splat(simd, 0); 5];
    for row in band[2 * stride..].chunks_exact(stride) {
        let below = u64x4::from_slice(simd, &row[first..][..4]);
        let column = above | here | below;
        let room = !(above | below | column << 1 | column >> 1) & counted;
        let set = here & counted;
        let pinholes = !here & above & below & here << 1 & here >> 1 & counted;
        for (sum, bits) in bytes.iter_mut().zip([set, set & here << 1, room, room & here, pinholes])
        {
            *sum += bits.bitcast::<u8x32<S>>().count_ones();
        }
        (above, here) = (here, below);
    }
    let mut sums = [[0.0; 8]; 5];
    for (sum, bytes) in sums.iter_mut().zip(bytes) {
        let quads: u32x8<S> = bytes.bitcast();
        let pairs = (quads & 0x00ff_00ff) + (quads >> 8 & 0x00ff_00ff);
        ((pairs & 0xffff) + (pairs >> 16)).to_float::<f32x8<S>>().store_slice(sum);
    }
    sums
}
