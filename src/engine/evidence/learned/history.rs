//! What each cell remembers of earlier frames. With this frame's samples, it is the network's input.
//!
//! The weights were trained on `training/history.py`, which must stay the same as this.

use super::cells::{Cell, describe};

pub const INPUTS: usize = 16;

/// The share of the way that a short mean moves towards each frame's value.
const SHORT_GAIN: f32 = 0.15;
/// A long mean reaches back about this many frames.
const LONG_MEMORY: f32 = 64.0;

/// One cell's past.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    samples: Cell,
    density: f32,
    short_density: f32,
    belief: f32,
    short_belief: f32,
    long_density: f32,
    flicker: f32,
    /// The long mean of the density that no object explained.
    pub noise: f32,
}

/// The whole frame's past.
#[derive(Clone, Copy, Debug, Default)]
pub struct Past {
    frames: f32,
    noise: f32,
}

impl Past {
    pub fn is_empty(self) -> bool {
        self.frames == 0.0
    }

    /// Ends a frame in which no object explained this mean density.
    pub fn remember(&mut self, unexplained: f32) {
        let [short, _] = self.gains();
        approach(&mut self.noise, unexplained, short);
        self.frames = (self.frames + 1.0).min(LONG_MEMORY);
    }

    /// Young means follow faster.
    #[inline(always)]
    fn gains(self) -> [f32; 2] {
        let long = ((self.frames + 1.0).min(LONG_MEMORY) + 1.0).recip();
        [long.max(SHORT_GAIN), long]
    }
}

impl Place {
    #[inline(always)]
    pub fn inputs(&self, samples: Cell, past: Past) -> [f32; INPUTS] {
        let mut inputs = [0.0; INPUTS];
        inputs[..7].copy_from_slice(&self.describe(samples, past));
        inputs[7..11].copy_from_slice(&[
            self.density,
            self.short_density,
            self.belief,
            self.short_belief,
        ]);
        // Roots, so that a little noise differs from none.
        let rates = [self.long_density, self.flicker, self.noise, past.noise];
        inputs[11..15].copy_from_slice(&rates.map(f32::sqrt));
        inputs[15] = (past.frames + 1.0).sqrt().recip();
        inputs
    }

    /// Takes in a frame, and returns the density that the beliefs leave unexplained.
    #[inline(always)]
    pub fn remember(&mut self, samples: Cell, beliefs: [f32; 4], past: Past) -> f32 {
        let (now, [short, long]) = (self.describe(samples, past), past.gains());
        let mean = |of: &dyn Fn(usize) -> f32| ((of(0) + of(1)) + (of(2) + of(3))) / 4.0;
        let unexplained = mean(&|quarter| now[quarter] * (1.0 - beliefs[quarter]));
        (self.density, self.belief) =
            (mean(&|quarter| now[quarter]), mean(&|quarter| beliefs[quarter]));
        approach(&mut self.short_density, self.density, short);
        approach(&mut self.short_belief, self.belief, short);
        approach(&mut self.long_density, self.density, long);
        approach(&mut self.flicker, now[6], long);
        approach(&mut self.noise, unexplained, long);
        self.samples = samples;
        unexplained
    }

    #[inline(always)]
    fn describe(&self, samples: Cell, past: Past) -> [f32; 7] {
        describe(samples, if past.is_empty() { samples } else { self.samples })
    }
}

#[inline(always)]
fn approach(mean: &mut f32, value: f32, gain: f32) {
    // The tiny term keeps a fading mean out of the slow subnormal range.
    *mean += gain * (value + 1e-12 - *mean);
}
