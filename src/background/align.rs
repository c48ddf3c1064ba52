//! Undoes what changes the whole picture at once: the camera's shake, and its exposure.

use super::picture::Picture;

/// The camera may shake by this many of the model's pixels.
const REACH: isize = 4;
/// Only every so many rows are measured.
const ROW_STEP: usize = 7;
/// A pixel that differs by more than this is an object, and counts no more for it.
const MOST_DIFFERENCE: u8 = 24;
/// This share of a change of exposure is let through, so that the model follows it in time.
const LEAK: f32 = 0.02;

/// How a picture relates to the background.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Alignment {
    /// Where the picture has each of the background's pixels, from its own place.
    pub shift: [isize; 2],
    /// What its brightness must be multiplied by, in 256ths.
    gain: u16,
}

impl Alignment {
    #[inline(always)]
    pub fn measure(picture: &Picture, background: &Picture) -> Self {
        let gain = gain(picture, background, [0, 0]);
        let shift = shift(picture, background, gain);
        Self {
            shift,
            gain: if shift == [0, 0] { gain } else { self::gain(picture, background, shift) },
        }
    }

    /// Writes row `y` of `picture` as the background would have it. What the picture lacks, past
    /// its edge or in a highlight that has clipped, is taken from the background.
    #[inline(always)]
    pub fn apply(self, picture: &Picture, background: &Picture, y: usize, out: [&mut [u8]; 3]) {
        let source = y.checked_add_signed(self.shift[1]).filter(|&y| y < picture.height);
        let [from, to] = [self.shift[0], -self.shift[0]].map(|shift| shift.max(0) as usize);
        let (length, gain) = (picture.width.saturating_sub(from + to), i32::from(self.gain));
        for (channel, out) in out.into_iter().enumerate() {
            out.copy_from_slice(background.row(y)[channel]);
            let Some(source) = source else { continue };
            let values = out[to..].iter_mut().zip(&picture.row(source)[channel][from..][..length]);
            let scaled = |value: u8, zero: i32| {
                (zero + (((i32::from(value) - zero) * gain + 128) >> 8)).clamp(0, 255) as u8
            };
            if channel > 0 {
                values.for_each(|(out, &value)| *out = scaled(value, 128));
            } else if gain < 240 {
                values.for_each(|(out, &value)| {
                    *out = scaled(value, 0).max(if value >= 235 { *out } else { 0 })
                });
            } else {
                values.for_each(|(out, &value)| *out = scaled(value, 0));
            }
        }
    }
}

/// The measured rows of both pictures, without the margin that a shift could leave.
#[inline(always)]
fn rows<'a>(
    picture: &'a Picture,
    background: &'a Picture,
    [dx, dy]: [isize; 2],
) -> impl Iterator<Item = (&'a [u8], &'a [u8])> {
    let margin = REACH as usize;
    let length = picture.width.saturating_sub(2 * margin);
    let last = if length == 0 { 0 } else { picture.height.saturating_sub(margin) };
    (margin..last).step_by(ROW_STEP).map(move |y| {
        let moved = &picture.luma(y.wrapping_add_signed(dy))[margin.wrapping_add_signed(dx)..];
        (&moved[..length], &background.luma(y)[margin..][..length])
    })
}

/// The median ratio, which objects do not move.
#[inline(always)]
fn gain(picture: &Picture, background: &Picture, shift: [isize; 2]) -> u16 {
    let (mut counts, mut total) = ([0_u32; 1024], 0);
    for (row, known) in rows(picture, background, shift) {
        // Sums of a few pixels, as single ones have too few levels to show a slight change.
        for (values, known) in row.as_chunks::<8>().0.iter().zip(known.as_chunks::<8>().0) {
            let [value, known] = [values, known]
                .map(|pixels| pixels.iter().map(|&pixel| u32::from(pixel)).sum::<u32>());
            if value.min(known) > 8 * 20 && value.max(known) < 8 * 230 {
                counts[(((256 * known + value / 2) / value) as usize).min(1023)] += 1;
                total += 1;
            }
        }
    }
    let mut below = 0;
    let median = counts.iter().position(|count| {
        below += count;
        2 * below > total
    });
    median.map_or(256, |median| (median as f32 + LEAK * (256.0 - median as f32)).round() as u16)
}

#[inline(always)]
fn shift(picture: &Picture, background: &Picture, gain: u16) -> [isize; 2] {
    let misfit = |shift| {
        let mut sum = 0;
        for (row, known) in rows(picture, background, shift) {
            let scaled =
                row.iter().map(|&value| ((u16::from(value) * (gain / 4)) >> 6).min(255) as u8);
            sum += scaled
                .zip(known)
                .map(|(value, &known)| u32::from(value.abs_diff(known).min(MOST_DIFFERENCE)))
                .sum::<u32>();
        }
        sum
    };
    // A plain scene fits anywhere, so a shift must be clearly better than none.
    let mut best = (misfit([0, 0]) / 16 * 15, [0, 0]);
    for step in [2, 2, 1] {
        let [x, y] = best.1;
        for near in 0..9 {
            let shift = [x + step * (near % 3 - 1), y + step * (near / 3 - 1)];
            if shift != [x, y] && shift.iter().all(|at| (-REACH..=REACH).contains(at)) {
                best = best.min((misfit(shift) + 1, shift));
            }
        }
    }
    best.1
}
