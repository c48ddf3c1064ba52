//! Averages a frame of any format down to a [`Picture`].

use fearless_simd::{Level, dispatch};

use crate::mask::{Component, Components};

/// The model works on at most this many pixels.
const MOST_PIXELS: u64 = 1 << 18;

/// How many pixels of a frame, along each side, make one of the model's: a power of two.
pub fn factor_for(width: u32, height: u32) -> usize {
    let pixels =
        |factor: &u32| u64::from(width.div_ceil(*factor)) * u64::from(height.div_ceil(*factor));
    (0..16).map(|power| 1 << power).find(|factor| pixels(factor) <= MOST_PIXELS).unwrap_or(1)
        as usize
}

/// Writes row `y` of the picture. `sums` is scratch.
pub fn reduce_row(
    level: Level,
    frame: &Components,
    factor: usize,
    y: usize,
    sums: &mut Vec<u16>,
    out: [&mut [u8]; 3],
) {
    let [first, second, third] = out;
    dispatch!(level, _ => match frame {
        Components::Grey(luma) => {
            let rows = add_rows(luma, factor, y, sums);
            add_columns(luma, factor, sums, rows, first);
            second.fill(128);
            third.fill(128);
        }
        Components::Yuv(parts) | Components::Rgb(parts) => {
            let mut rows = 0;
            for (index, out) in [&mut *first, &mut *second, &mut *third].into_iter().enumerate() {
                // Interleaved components share their sums.
                if index == 0 || !std::ptr::eq(parts[index].bytes, parts[index - 1].bytes) {
                    rows = add_rows(&parts[index], factor, y, sums);
                }
                add_columns(&parts[index], factor, sums, rows, out);
            }
            if matches!(frame, Components::Rgb(_)) {
                to_yuv([first, second, third]);
            }
        }
    });
}

/// Sums the bytes of the rows that make row `y`, and returns how many those are. Past the frame's
/// edge, the last row repeats.
#[inline(always)]
fn add_rows(part: &Component, factor: usize, y: usize, sums: &mut Vec<u16>) -> usize {
    let (first, rows) =
        ((y * factor) >> part.subsampling[1], (factor >> part.subsampling[1]).max(1));
    let row = |y: usize| part.row(y.min(part.height - 1));
    sums.clear();
    sums.extend(row(first).iter().map(|&byte| u16::from(byte)));
    for y in first + 1..first + rows {
        sums.iter_mut().zip(row(y)).for_each(|(sum, &byte)| *sum += u16::from(byte));
    }
    rows
}

#[inline(always)]
fn add_columns(part: &Component, factor: usize, sums: &[u16], rows: usize, out: &mut [u8]) {
    let columns = factor >> part.subsampling[0];
    let (sums, shift) = (&sums[part.offset..], (rows * columns.max(1)).ilog2());
    // YUY2 pads an odd row with a pixel that is not part of it.
    let sums = &sums[..sums.len().min(part.width * part.step)];
    // The usual cases have constant steps, so that they vectorise.
    let done = match (part.step, columns) {
        (1, 1) => add_groups::<1, 1>(sums, shift, out),
        (1, 2) => add_groups::<1, 2>(sums, shift, out),
        (1, 4) => add_groups::<1, 4>(sums, shift, out),
        (2, 1) => add_groups::<2, 2>(sums, shift, out),
        (2, 2) => add_groups::<2, 4>(sums, shift, out),
        (2, 4) => add_groups::<2, 8>(sums, shift, out),
        (4, 1) => add_groups::<4, 4>(sums, shift, out),
        (4, 2) => add_groups::<4, 8>(sums, shift, out),
        (4, 4) => add_groups::<4, 16>(sums, shift, out),
        _ => 0,
    };
    for (x, out) in out.iter_mut().enumerate().skip(done) {
        let first = (x * factor) >> part.subsampling[0];
        let value = |x: usize| u32::from(sums[x.min(part.width - 1) * part.step]);
        *out = mean((first..first + columns.max(1)).map(value).sum(), shift);
    }
}

/// Averages every `STEP`th value of each `GROUP`. Returns how many groups there were.
#[inline(always)]
fn add_groups<const STEP: usize, const GROUP: usize>(
    sums: &[u16],
    shift: u32,
    out: &mut [u8],
) -> usize {
    let groups = sums.as_chunks::<GROUP>().0;
    for (out, group) in out.iter_mut().zip(groups) {
        *out = mean((0..GROUP / STEP).map(|index| u32::from(group[index * STEP])).sum(), shift);
    }
    groups.len()
}

#[inline(always)]
fn mean(sum: u32, shift: u32) -> u8 {
    ((sum + (1 << shift >> 1)) >> shift) as u8
}

/// From red, green and blue, in place.
#[inline(always)]
fn to_yuv([first, second, third]: [&mut [u8]; 3]) {
    for ((first, second), third) in first.iter_mut().zip(second).zip(third) {
        let [red, green, blue] = [*first, *second, *third].map(i32::from);
        let luma = (77 * red + 150 * green + 29 * blue + 128) >> 8;
        let difference = |colour: i32, scale: i32| {
            (128 + (((colour - luma) * scale + 128) >> 8)).clamp(0, 255) as u8
        };
        (*first, *second, *third) = (luma as u8, difference(blue, 144), difference(red, 182));
    }
}
