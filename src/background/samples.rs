//! What each pixel of the background has looked like, after Zivkovic and van der Heijden's
//! nearest-neighbour model: a pixel is background if two of its past samples are near it.

use fearless_simd::{prelude::*, u8x32};

use super::picture::{LANES, Lanes};

/// The samples that are renewed often.
const RECENT: usize = 10;
/// The samples that reach further back.
const OLD: usize = 10;
/// A recent sample is taken every so many frames.
const RECENT_PERIOD: u32 = 11;
/// An old sample is taken every so many frames.
const OLD_PERIOD: u32 = 47;
/// A sample is near within this distance, in levels of luma, plus what noise and edges add.
const LEAST_RADIUS: f32 = 12.0;
/// The radius grows by this many times the pixel's usual distance from its samples.
const SPREADS: f32 = 2.0;
/// A shadow leaves at least this share of the light.
const DARKEST_SHADOW: f32 = 0.55;

pub const BACKGROUND: u8 = 0;
pub const SHADOW: u8 = 127;
pub const FOREGROUND: u8 = 255;

/// Luma and the two colour differences of [`LANES`] pixels.
pub type Colours = [Lanes; 3];

/// What to do with a pixel that has been seen. The number is how many levels the background's
/// usual look moves towards it: steps of one settle on the median.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Lesson {
    /// Learn it like any other.
    Usual = 1,
    /// It is part of an object: leave the background as it is.
    Withheld = 0,
    /// It is the background from now on.
    Replace = 255,
}

/// The past of [`LANES`] pixels.
#[derive(Clone)]
pub struct Block {
    samples: [Colours; RECENT + OLD],
    /// The usual distance to the second nearest sample, in 256ths.
    spread: [u16; LANES],
    /// That distance in the last frame.
    distance: Lanes,
}

/// The sample that the frame of this age renews. At first, every frame renews one.
pub fn slot_for(age: u32) -> Option<usize> {
    if (age as usize) < RECENT + OLD {
        Some(age as usize)
    } else if age.is_multiple_of(OLD_PERIOD) {
        Some(RECENT + (age / OLD_PERIOD) as usize % OLD)
    } else {
        age.is_multiple_of(RECENT_PERIOD).then_some((age / RECENT_PERIOD) as usize % RECENT)
    }
}

impl Block {
    pub fn of(colours: Colours) -> Self {
        Self { samples: [colours; RECENT + OLD], spread: [3 << 8; LANES], distance: [0; LANES] }
    }

    /// A pixel's usual distance to its second nearest sample, in levels.
    pub fn spread(&self, x: usize) -> f32 {
        f32::from(self.spread[x]) / 256.0
    }

    /// The mask's values for `seen`. `usual` is the background's usual look, and `edges` how much
    /// its luma changes within a pixel.
    #[inline(always)]
    pub fn classify<S: Simd>(
        &mut self,
        simd: S,
        seen: &Colours,
        usual: &Colours,
        edges: &Lanes,
    ) -> Lanes {
        let (least, spreads, darkest) = (LEAST_RADIUS, SPREADS / 256.0, DARKEST_SHADOW);
        let (mut nearest, mut second) = (u8x32::splat(simd, u8::MAX), u8x32::splat(simd, u8::MAX));
        for sample in &self.samples {
            let mut distance = u8x32::splat(simd, 0);
            for (seen, known) in seen.iter().zip(sample) {
                let (seen, known) =
                    (u8x32::load_array_ref(simd, seen), u8x32::load_array_ref(simd, known));
                distance = distance.saturating_add(seen.max(known) - seen.min(known));
            }
            (nearest, second) = (nearest.min(distance), second.min(distance.max(nearest)));
        }
        self.distance = second.to_array();
        let mut mask = [BACKGROUND; LANES];
        for x in 0..LANES {
            let radius = least + spreads * f32::from(self.spread[x]) + f32::from(edges[x] / 8);
            let light = f32::from(seen[0][x]) / f32::from(usual[0][x].max(1));
            let tint = |channel: usize| {
                (f32::from(seen[channel][x])
                    - 128.0
                    - light * (f32::from(usual[channel][x]) - 128.0))
                    .abs()
            };
            let is_shadow = (light >= darkest) & (light < 1.0) & (tint(1) + tint(2) < 0.4 * radius);
            let kind = if is_shadow { SHADOW } else { FOREGROUND };
            mask[x] = if f32::from(self.distance[x]) > radius { kind } else { BACKGROUND };
        }
        mask
    }

    /// Takes in what was last classified, renewing the sample in `slot`.
    #[inline(always)]
    pub fn learn(&mut self, seen: &Colours, lessons: &[Lesson; LANES], slot: Option<usize>) {
        for ((spread, &distance), &lesson) in
            self.spread.iter_mut().zip(&self.distance).zip(lessons)
        {
            // An object that has no hull yet must not blunt the pixel, so the step is bounded.
            let (old, new) = (i32::from(*spread), i32::from(distance) << 8);
            let step = (new - old).min(old + (1 << 8)) >> 6;
            *spread = (old + if lesson == Lesson::Usual { step } else { 0 }) as u16;
        }
        if let Some(slot) = slot {
            copy_where(lessons, Lesson::Usual, seen, &mut self.samples[slot]);
        }
        if lessons.iter().map(|&lesson| lesson as u8).max() == Some(Lesson::Replace as u8) {
            self.samples
                .iter_mut()
                .for_each(|sample| copy_where(lessons, Lesson::Replace, seen, sample));
        }
    }
}

#[inline(always)]
fn copy_where(lessons: &[Lesson; LANES], wanted: Lesson, from: &Colours, to: &mut Colours) {
    for (from, to) in from.iter().zip(to) {
        for x in 0..LANES {
            to[x] = if lessons[x] == wanted { from[x] } else { to[x] };
        }
    }
}
