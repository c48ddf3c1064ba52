//! Undoes what changes the whole picture at once: the camera's shake, and its exposure. It also
//! measures the noise that all of the picture has.

use super::block::PLAIN_DIFFERENCE;
use super::picture::{LANES, Picture};

/// The camera may shake by this many of the model's pixels.
const REACH: isize = 4;
/// Only every so many rows are measured.
const ROW_STEP: usize = 7;
/// A pixel that differs by more than this is an object, and counts no more for it.
const MOST_DIFFERENCE: u8 = 24;
/// A picture shows another view if its edges correlate with the background's by less than this,
const LEAST_CORRELATION: f32 = 0.25;
/// and either this share of it differs as an object would,
const MOST_DIFFERING: f32 = 0.4;
/// or its edges have lost all but this share of their energy, as in a grey or a black frame.
const LEAST_ENERGY: f32 = 0.02;

/// How a picture relates to the background.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Alignment {
    /// Where the picture has each of the background's pixels, from its own place.
    pub shift: [isize; 2],
    /// What its brightness must be multiplied by, in 256ths.
    gain: u16,
    /// The distance from the background that even the calm places have. It leaps at a keyframe,
    /// before any pixel can have learned it.
    pub grain: f32,
}

impl Default for Alignment {
    fn default() -> Self {
        Self { shift: [0, 0], gain: 256, grain: 0.0 }
    }
}

impl Alignment {
    /// There is none if the picture is damaged, or the camera has moved or switched to night mode.
    /// What the first channel of `beliefs` had for an object does not count.
    #[inline(always)]
    pub fn measure(picture: &Picture, background: &Picture, beliefs: &Picture) -> Option<Self> {
        let pictures = [picture, background, beliefs];
        let gain = gain(pictures, [0, 0]);
        let shift = shift(pictures, gain);
        let gain = if shift == [0, 0] { gain } else { self::gain(pictures, shift) };
        let grain = grain(pictures, shift, gain);
        is_same_view(pictures, shift, gain).then_some(Self { shift, gain, grain })
    }

    pub fn gain(self) -> f32 {
        f32::from(self.gain) / 256.0
    }

    pub fn without_gain(self) -> Self {
        Self { gain: 256, ..self }
    }

    /// Writes row `y` of `picture` as the background would have it. What lies past its edge is
    /// taken from the background. The sky, a lamp or a clipped highlight does not follow the exposure
    /// as the rest does, so each pixel gets the share of the gain that fits it best.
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
            if gain == 256 {
                values.for_each(|(out, &value)| *out = value);
            } else if channel > 0 {
                values.for_each(|(out, &value)| *out = scaled(value, 128));
            } else {
                values.for_each(|(out, &value)| {
                    let scaled = scaled(value, 0);
                    *out = (*out).max(value.min(scaled)).min(value.max(scaled));
                });
            }
        }
    }
}

/// The measured rows of the picture, the background and the beliefs, without the margin that a
/// shift could leave.
#[inline(always)]
fn rows(
    [picture, background, beliefs]: [&Picture; 3],
    [dx, dy]: [isize; 2],
) -> impl Iterator<Item = [&[u8]; 3]> {
    let margin = REACH as usize;
    let length = picture.width.saturating_sub(2 * margin);
    let last = if length == 0 { 0 } else { picture.height.saturating_sub(margin) };
    (margin..last).step_by(ROW_STEP).map(move |y| {
        let moved = &picture.luma(y.wrapping_add_signed(dy))[margin.wrapping_add_signed(dx)..];
        let [known, believed] = [&background.luma(y)[margin..], &beliefs.luma(y)[margin..]];
        [&moved[..length], &known[..length], &believed[..length]]
    })
}

/// The median ratio, which objects do not move.
#[inline(always)]
fn gain(pictures: [&Picture; 3], shift: [isize; 2]) -> u16 {
    let (mut counts, mut total) = ([0_u32; 1024], 0);
    for [row, known, believed] in rows(pictures, shift) {
        // Sums of a few pixels, as single ones have too few levels to show a slight change.
        for x in (0..row.len() / 8).map(|group| 8 * group) {
            let sum = |row: &[u8]| row[x..x + 8].iter().map(|&pixel| u32::from(pixel)).sum::<u32>();
            let (value, known) = (sum(row), sum(known));
            if value.min(known) > 8 * 10 && value.max(known) < 8 * 230 && sum(believed) < 128 {
                counts[(((256 * known + value / 2) / value) as usize).min(1023)] += 1;
                total += 1;
            }
        }
    }
    // A few lit places in a dark or a clipped picture say nothing of the whole.
    let is_telling = 80 * ROW_STEP * total as usize > pictures[0].width * pictures[0].height;
    quantile(&counts, 2).filter(|_| is_telling).map_or(256, |median| median as u16)
}

/// The lower quartile of the distances of short stretches, in whole levels.
#[inline(always)]
fn grain([picture, background, _]: [&Picture; 3], [dx, dy]: [isize; 2], gain: u16) -> f32 {
    const MOST: usize = PLAIN_DIFFERENCE as usize;
    let (mut counts, margin) = ([0; MOST + 1], REACH as usize);
    for y in (margin..picture.height.saturating_sub(margin)).step_by(2 * ROW_STEP) {
        let (row, known) = (picture.row(y.wrapping_add_signed(dy)), background.row(y));
        for x in (margin..picture.width.saturating_sub(margin + LANES)).step_by(LANES) {
            let mut sum = 0;
            for (channel, gain) in [gain, 256, 256].into_iter().enumerate() {
                let values = &row[channel][x.wrapping_add_signed(dx)..][..LANES];
                for (&value, &known) in values.iter().zip(&known[channel][x..x + LANES]) {
                    sum += ((u32::from(value) * u32::from(gain) + 128) >> 8).abs_diff(known.into());
                }
            }
            counts[(sum as usize / LANES).min(MOST)] += 1;
        }
    }
    quantile(&counts, 4).unwrap_or(0) as f32
}

/// The first place in a histogram that has more than one of so many `parts` at or below it.
#[inline(always)]
fn quantile(counts: &[u32], parts: u32) -> Option<usize> {
    let (total, mut below) = (counts.iter().sum::<u32>(), 0);
    counts.iter().position(|count| {
        below += count;
        parts * below > total
    })
}

#[inline(always)]
fn shift(pictures: [&Picture; 3], gain: u16) -> [isize; 2] {
    let misfit = |shift| {
        let mut sum = 0;
        for [row, known, _] in rows(pictures, shift) {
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

#[inline(always)]
fn is_same_view(pictures: [&Picture; 3], shift: [isize; 2], gain: u16) -> bool {
    let (mut sums, mut pixels, most) = ([0.0; 4], 0.0, i32::from(MOST_DIFFERENCE));
    for [row, known, believed] in rows(pictures, shift).filter(|rows| rows[0].len() > 2) {
        let (mut own, length) = ([0; 4], row.len() - 2);
        let [next, next_known] = [&row[2..][..length], &known[2..][..length]];
        for x in 0..length {
            let level = |row: &[u8]| (i32::from(row[x]) * i32::from(gain)) >> 8;
            let counts = i32::from(believed[x] < 128);
            let edge = counts * (level(next) - level(row)).clamp(-most, most);
            let usual =
                counts * (i32::from(next_known[x]) - i32::from(known[x])).clamp(-most, most);
            let differs = counts * i32::from((level(row) - i32::from(known[x])).abs() > most / 2);
            own = [
                own[0] + edge * usual,
                own[1] + edge * edge,
                own[2] + usual * usual,
                own[3] + differs,
            ];
        }
        sums = [0, 1, 2, 3].map(|index| sums[index] + own[index] as f32);
        pixels += length as f32;
    }
    let [shared, energy, usual_energy, differing] = sums;
    let is_blank = energy + pixels / 20.0 < LEAST_ENERGY * usual_energy;
    let is_alike = shared > LEAST_CORRELATION * (energy * usual_energy).sqrt();
    !is_blank && (is_alike || differing <= MOST_DIFFERING * pixels)
}
