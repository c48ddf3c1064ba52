//! What the background remembers of each pixel. It measures, and leaves all verdicts to the network.

use fearless_simd::prelude::*;

use super::arithmetic::{Bytes, Floats, bytes, distance, floats};
use super::picture::{LANES, lanes};

/// Half of the samples are renewed often, and half reach further back.
pub const SAMPLES: usize = 10;
/// The frames between two samples of each half.
const PERIODS: [u32; 2] = [8, 44];
/// The share of the way that a long mean moves towards each frame's value.
const LONG_GAIN: f32 = 0.02;
/// The same for a short mean.
const SHORT_GAIN: f32 = 0.1;
/// The same for a background that has surely changed.
const CHANGE_GAIN: f32 = 0.3;
/// Between these beliefs in an object nearby, a pixel goes from being learned to being shielded.
const SHIELDING: [f32; 2] = [0.1, 0.5];
/// A background that was barely seen may have been an object, which has now left its ghost. So
/// what lies still on it is absorbed after this many frames,
const LEAST_PATIENCE: f32 = 15.0;
/// and this share of the square of its tenure. From five seconds on, that is over a minute.
const PATIENCE_PER_TENURE: f32 = 0.125;
/// A pixel lies still within this many levels of its short mean.
const STILL: f32 = 3.0;
/// A difference of this many levels is worth a look, however restless the place is.
pub const PLAIN_DIFFERENCE: f32 = 10.0;

/// Luma and the two colour differences of [`LANES`] pixels.
pub type Colours<S> = [Bytes<S>; 3];
type Values = [f32; LANES];

/// The past of [`LANES`] pixels. Nothing under an object enters the first two, nor the samples.
#[derive(Clone)]
#[repr(align(64))]
pub struct Block {
    /// The mean colours.
    pub usual: [Values; 3],
    /// The mean distance from those.
    pub deviation: Values,
    /// The mean distance between two frames in a row.
    pub stir: Values,
    /// The short mean of the luma.
    pub recent: Values,
    /// The long mean of the belief in an object.
    pub occupancy: Values,
    /// The frames in which the background has been seen as it is now.
    pub tenure: Values,
    /// The seconds for which an object has been there.
    pub rest: Values,
    /// 1 where the last frame had an object that is known to have arrived.
    pub held: Values,
}

/// Past colours, as in Zivkovic and van der Heijden's nearest-neighbour model.
#[derive(Clone)]
pub struct Samples([[[u8; LANES]; 3]; SAMPLES]);

/// How one frame is learned.
#[derive(Clone, Copy)]
pub struct Pace {
    /// Frames since the model began.
    pub age: u32,
    /// The frames that this one stands for.
    pub frames: f32,
    /// The sample that is due.
    pub slot: Option<usize>,
    /// The seconds since the last frame.
    pub elapsed: f32,
    pub absorb_after: f32,
}

/// What a frame showed of [`LANES`] pixels.
pub struct Sight<S: Simd> {
    pub seen: Colours<S>,
    pub last: Colours<S>,
    /// The beliefs in an object, a shadow and a changed background, from 0 to 255.
    pub beliefs: [Bytes<S>; 3],
    /// The highest belief in an object nearby.
    pub nearby: Bytes<S>,
}

impl Block {
    pub fn of<S: Simd>(colours: Colours<S>) -> Self {
        let (usual, zeros) = (colours.map(|lanes| floats(lanes).to_array()), [0.0; LANES]);
        let (deviation, recent) = ([2.0; LANES], usual[0]);
        Self {
            usual,
            deviation,
            stir: zeros,
            recent,
            occupancy: zeros,
            tenure: [1.0; LANES],
            rest: zeros,
            held: zeros,
        }
    }

    /// By how much of its noise's reach each pixel's `distance` from the usual exceeds that, in 16ths.
    #[inline(always)]
    pub fn excess<S: Simd>(&self, simd: S, distance: Bytes<S>, keenness: f32) -> Bytes<S> {
        let reach = (load(simd, &self.deviation) * 2.5 + 1.5).min(PLAIN_DIFFERENCE);
        bytes((floats(distance) * (16.0 * keenness) / reach - 16.0).max(0.0).min(255.0))
    }

    /// Takes in a frame, and returns the usual colours.
    #[inline(always)]
    pub fn learn<S: Simd>(
        &mut self,
        simd: S,
        sight: &Sight<S>,
        samples: &mut Samples,
        pace: Pace,
    ) -> Colours<S> {
        let [zero, one] = [Floats::splat(simd, 0.0), Floats::splat(simd, 1.0)];
        let object = floats(sight.beliefs[0]) * (1.0 / 255.0);
        let shadow = floats(sight.beliefs[1]) * (1.0 / 255.0);
        let changed = floats(sight.beliefs[2]) * (1.0 / 255.0);
        let rest = load(simd, &self.rest);
        let rest = object.simd_gt(0.5).select(rest + pace.elapsed, (rest * 0.5 - 1e-3).max(0.0));
        let tenure = load(simd, &self.tenure);
        let is_still = (floats(sight.seen[0]) - load(simd, &self.recent)).abs().simd_lt(STILL);
        let patience = (tenure * tenure * PATIENCE_PER_TENURE + LEAST_PATIENCE) * pace.elapsed;
        let is_absorbed = rest.simd_gt(pace.absorb_after) | (is_still & rest.simd_gt(patience));
        (self.rest, self.held) = (is_absorbed.select(zero, rest).to_array(), [0.0; LANES]);

        // Young means follow faster.
        let long = (pace.frames * LONG_GAIN).max((pace.age as f32 + 1.0).recip());
        let free = ((one * SHIELDING[1] - floats(sight.nearby) * (1.0 / 255.0))
            / (SHIELDING[1] - SHIELDING[0]))
            .max(0.0)
            .min(1.0);
        let slow =
            free * (one - shadow * 0.9) * (one / (tenure + 1.0)).max(pace.frames * LONG_GAIN);
        let tenure =
            tenure - free * changed * CHANGE_GAIN * (tenure - 1.0) * 0.5 + free * pace.frames;
        self.tenure = is_absorbed.select(one, tenure.min(1e4)).to_array();
        let gain = is_absorbed.select(one, slow.max(free * changed * changed * CHANGE_GAIN));
        let (mut apart, mut colours) = (zero, sight.seen);
        for (channel, usual) in self.usual.iter_mut().enumerate() {
            let seen = floats(sight.seen[channel]);
            apart += (seen - load(simd, usual)).abs();
            colours[channel] = bytes(approach(usual, seen, gain));
        }
        // An object that is overlooked must not blunt the pixel, so the step is bounded.
        let bounded = apart.min(load(simd, &self.deviation) * 3.0 + 3.0);
        approach(&mut self.deviation, bounded, slow * (one - changed));
        let moved = floats(distance(sight.seen, sight.last));
        approach(&mut self.stir, moved, one * long.max((pace.age as f32).recip().min(1.0)));
        approach(
            &mut self.recent,
            floats(sight.seen[0]),
            one * (pace.frames * SHORT_GAIN).max(long),
        );
        approach(&mut self.occupancy, object, one * (2.0 * pace.frames * LONG_GAIN));

        if let Some(slot) = pace.slot {
            samples.renew(slot, &sight.seen, (free * (one - shadow)).simd_gt(0.5).to_bitmask());
        }
        let has_changed = (free * changed).simd_gt(0.5).to_bitmask();
        samples.renew(pace.age as usize % SAMPLES, &sight.seen, has_changed);
        if is_absorbed.any_true() {
            self.occupancy = is_absorbed.select(zero, load(simd, &self.occupancy)).to_array();
            (0..SAMPLES)
                .for_each(|slot| samples.renew(slot, &sight.seen, is_absorbed.to_bitmask()));
        }
        colours
    }

    /// Multiplies each pixel's light by its factor, and returns the usual colours.
    #[inline(always)]
    pub fn expose<S: Simd>(&mut self, samples: &mut Samples, factors: Floats<S>) -> Colours<S> {
        let simd = factors.simd;
        let mut colours = [Bytes::splat(simd, 0); 3];
        for (channel, usual) in self.usual.iter_mut().enumerate() {
            *usual = exposed(load(simd, usual), channel, factors).to_array();
            colours[channel] = bytes(load(simd, usual));
            for sample in &mut samples.0 {
                let values = floats(lanes(simd, &sample[channel], 0));
                sample[channel] = bytes(exposed(values, channel, factors)).to_array();
            }
        }
        self.recent = exposed(load(simd, &self.recent), 0, factors).to_array();
        colours
    }
}

/// A channel of some pixels under so many times the light.
#[inline(always)]
pub fn exposed<S: Simd>(values: Floats<S>, channel: usize, factors: Floats<S>) -> Floats<S> {
    let zero = if channel == 0 { 0.0 } else { 128.0 };
    ((values - zero) * factors + zero).max(0.0).min(255.0)
}

impl Samples {
    pub fn of<S: Simd>(colours: Colours<S>) -> Self {
        Self([colours.map(|lanes| lanes.to_array()); SAMPLES])
    }

    /// The distance to the second nearest sample.
    #[inline(always)]
    pub fn distance<S: Simd>(&self, simd: S, seen: Colours<S>) -> Bytes<S> {
        let [mut nearest, mut second] = [Bytes::splat(simd, u8::MAX); 2];
        for [luma, blue, red] in &self.0 {
            let sample = [lanes(simd, luma, 0), lanes(simd, blue, 0), lanes(simd, red, 0)];
            let apart = distance(seen, sample);
            (nearest, second) = (nearest.min(apart), second.min(apart.max(nearest)));
        }
        second
    }

    /// `chosen` has a bit for each pixel.
    #[inline(always)]
    fn renew<S: Simd>(&mut self, slot: usize, seen: &Colours<S>, chosen: u64) {
        match chosen as u16 {
            0 => {}
            u16::MAX => self.0[slot] = [seen[0].to_array(), seen[1].to_array(), seen[2].to_array()],
            _ => {
                for x in (0..LANES).filter(|x| chosen >> x & 1 == 1) {
                    (0..3).for_each(|channel| self.0[slot][channel][x] = seen[channel][x]);
                }
            }
        }
    }
}

/// The sample that the frame of this age renews. At first, every frame renews one.
#[inline(always)]
pub fn slot_for(age: u32) -> Option<usize> {
    if (age as usize) < SAMPLES {
        return Some(age as usize);
    }
    let half = PERIODS.iter().rposition(|&period| age.is_multiple_of(period))?;
    Some(half + 2 * ((age / PERIODS[half]) as usize % (SAMPLES / 2)))
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, values: &Values) -> Floats<S> {
    Floats::load_array_ref(simd, values)
}

#[inline(always)]
fn approach<S: Simd>(mean: &mut Values, value: Floats<S>, gain: Floats<S>) -> Floats<S> {
    let old = load(value.simd, mean);
    // The tiny term keeps a fading mean out of the slow subnormal range.
    let new = old + gain * (value + 1e-12 - old);
    *mean = new.to_array();
    new
}
