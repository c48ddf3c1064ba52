//! Keeps the pixels whose 3×3 neighbourhood is too full to be noise. No filter adds a pixel, so
//! two objects one pixel apart stay apart.

use std::ops::Range;

use fearless_simd::{Level, dispatch};

use super::neighbours::{Neighbourhood, apply};
use crate::mask::BitMask;

/// From the mildest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Filter {
    /// Every pixel stays.
    None,
    /// A pixel needs two neighbours, which a line one pixel wide still has.
    Lines,
    /// A pixel needs three neighbours, which a square's corner still has.
    Corners,
    /// Pixels with four neighbours stay, and so do those that touch two of them.
    Majority,
    /// Pixels with six neighbours stay, and so do those that touch one.
    Thick,
    /// An opening: only full 3×3 blocks stay.
    Solid,
}

impl Filter {
    /// The mildest filter that leaves at most a few specks per 10 000 pixels of independent noise.
    pub fn for_rate(rate: f32) -> Self {
        match rate {
            ..0.0002 => Self::None,
            ..0.025 => Self::Lines,
            ..0.07 => Self::Corners,
            ..0.12 => Self::Majority,
            ..0.3 => Self::Thick,
            _ => Self::Solid,
        }
    }

    /// Writes the filtered `rows` of `mask` to `out`. With `cut_bridges`, a single pixel that joins
    /// two solid shapes goes too.
    pub fn run(
        self,
        level: Level,
        mask: &BitMask,
        rows: Range<usize>,
        cut_bridges: bool,
        cores: &mut BitMask,
        out: &mut [u64],
    ) {
        let raw = mask.rows(rows.clone());
        let bridges = if cut_bridges { u64::MAX } else { 0 };
        dispatch!(level, _ => match self {
            Self::None => out.copy_from_slice(raw),
            Self::Lines => apply(mask, rows, raw, out, |near, _| supported::<2>(near, bridges)),
            Self::Corners => apply(mask, rows, raw, out, |near, _| supported::<3>(near, bridges)),
            Self::Majority => regrow::<4, 2>(mask, rows, cores, out),
            Self::Thick => regrow::<6, 1>(mask, rows, cores, out),
            Self::Solid => regrow::<8, 1>(mask, rows, cores, out),
        });
    }
}

#[inline(always)]
fn supported<const COUNT: u8>(near: Neighbourhood, bridges: u64) -> u64 {
    near.centre & near.at_least::<COUNT>() & !(bridges & near.at_least::<4>() & near.between_arcs())
}

/// Finds the pixels with `CORE` neighbours, then keeps those with `TOUCH` such pixels around them.
#[inline(always)]
fn regrow<const CORE: u8, const TOUCH: u8>(
    mask: &BitMask,
    rows: Range<usize>,
    cores: &mut BitMask,
    out: &mut [u64],
) {
    // Row 0 of `cores` stands for the row above the stripe.
    cores.resize(mask.width(), crate::mask::STRIPE_ROWS as u32 + 2);
    let wider = rows.start.saturating_sub(1)..(rows.end + 1).min(mask.height() as usize);
    cores.rows_mut(0..1).fill(0);
    cores.rows_mut(rows.len() + 1..rows.len() + 2).fill(0);
    let found = cores.rows_mut(wider.start + 1 - rows.start..wider.end + 1 - rows.start);
    let raw = mask.rows(wider.clone());
    apply(mask, wider, raw, found, |near, _| near.centre & near.at_least::<CORE>());
    apply(cores, 1..rows.len() + 1, mask.rows(rows), out, |near, raw| {
        let needs_no_other =
            if TOUCH == 1 { near.centre } else { near.centre & near.at_least::<1>() };
        raw & (near.at_least::<TOUCH>() | needs_no_other)
    });
}

/// Grows `mask` by `radius` pixels on every side. `spare` is scratch of the same size.
pub fn dilate(level: Level, mask: &mut BitMask, spare: &mut BitMask, radius: u32) {
    let (rows, stride) = (0..mask.height() as usize, mask.stride());
    let (last, in_frame) = (mask.width() as usize / 64, !(u64::MAX << (mask.width() % 64)));
    for _ in 0..radius {
        let (raw, out) = (mask.rows(rows.clone()), spare.rows_mut(rows.clone()));
        dispatch!(level, _ => {
            apply(mask, rows.clone(), raw, out, |near, _| near.centre | near.at_least::<1>())
        });
        for row in out.chunks_exact_mut(stride) {
            row[last] &= in_frame;
            row[last + 1..].fill(0);
        }
        std::mem::swap(mask, spare);
    }
}
