//! Samples from numbers of any type and width.

use anyhow::{Context, Result};

use crate::input::Samples;

/// In as few bits as hold them. Negative numbers, which mark void or background, become 0.
pub fn whole(values: impl Iterator<Item = i128> + Clone) -> Result<Samples> {
    let peak = values.clone().max().unwrap_or(0).max(0);
    let peak =
        u32::try_from(peak).with_context(|| format!("the value {peak} needs more than 32 bits"))?;
    Ok(match peak {
        ..=65_535 => Samples::Wide(values.map(|value| value.max(0) as u16).collect()),
        _ => Samples::Long(values.map(|value| value.max(0) as u32).collect()),
    })
}

/// Floats that are all whole are labels or brightnesses, and so are those that reach far past 1.
pub fn real(values: impl Iterator<Item = f64> + Clone) -> Result<Samples> {
    let is_counted = values.clone().all(|value| value.is_nan() || (0.0..4e9).contains(&value))
        && (values.clone().all(|value| value.is_nan() || value.fract() == 0.0)
            || values.clone().any(|value| value > 127.0));
    match is_counted {
        true => whole(values.map(|value| value.round() as i128)),
        false => Ok(Samples::Floats(values.map(|value| value as f32).collect())),
    }
}

/// One byte for each value of 1, 2, 4 or 8 bits, from rows that begin on a byte.
pub fn unpack(packed: Vec<u8>, width: u32, bits: u8) -> Vec<u8> {
    if bits == 8 {
        return packed;
    }
    let (width, bits) = (width as usize, usize::from(bits));
    let mut values = Vec::with_capacity(packed.len() * 8 / bits);
    for row in packed.chunks_exact((width * bits).div_ceil(8)) {
        values.extend((0..width).map(|x| row[x * bits / 8] << (x * bits % 8) >> (8 - bits)));
    }
    values
}

/// Greys of few bits are held as a palette, so that both brightness and labels survive.
pub fn greys(bits: u8) -> impl Iterator<Item = [u8; 4]> {
    let top = u8::MAX >> (8 - bits);
    (0..=top).map(move |value| value * (255 / top)).map(|grey| [grey, grey, grey, 255])
}
