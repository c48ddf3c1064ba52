//! Sixteen pixels as one vector, and the functions on them that the model needs.

use fearless_simd::{Bytes as _, f32x16, i32x16, prelude::*, u8x16, u32x16};

pub type Floats<S> = f32x16<S>;
pub type Bytes<S> = u8x16<S>;

#[inline(always)]
pub fn floats<S: Simd>(bytes: Bytes<S>) -> Floats<S> {
    let (low, high) = bytes.widen();
    let (low, high) = low.combine(high).widen();
    low.combine(high).bitcast::<i32x16<S>>().to_float()
}

/// Rounds values from 0 to 255. Adding 2²³ leaves the whole number in the lowest bits.
#[inline(always)]
pub fn bytes<S: Simd>(values: Floats<S>) -> Bytes<S> {
    let (low, high) = (values + 8_388_608.0).bitcast::<u32x16<S>>().split();
    let (low, high) = low.narrow(high).split();
    low.narrow(high)
}

/// The summed difference of the three channels.
#[inline(always)]
pub fn distance<S: Simd>(a: [Bytes<S>; 3], b: [Bytes<S>; 3]) -> Bytes<S> {
    let mut sum = Bytes::splat(a[0].simd, 0);
    for channel in 0..3 {
        sum = sum.saturating_add(a[channel].max(b[channel]) - a[channel].min(b[channel]));
    }
    sum
}

/// log₂ to within 0.09: a float's bits are a straight line between each two powers of 2.
#[inline(always)]
pub fn log2<S: Simd>(values: Floats<S>) -> Floats<S> {
    let steps: Floats<S> = values.bitcast::<i32x16<S>>().to_float();
    steps * (1.0 / 8_388_608.0) - 127.0
}

/// The logistic function to within 0.004, with eˣ taken as (1 + x/64)⁶⁴.
#[inline(always)]
pub fn sigmoid<S: Simd>(logits: Floats<S>) -> Floats<S> {
    let mut odds = logits.max(-16.0).min(16.0) * (1.0 / 64.0) + 1.0;
    for _ in 0..6 {
        odds *= odds;
    }
    odds / (odds + 1.0)
}
