//! How often the stream shows blobs that belong to no object, by their size.
//!
//! This sets how much is believed. Where nothing stray of a size is seen, every piece of that size
//! is taken at its word, so a clean mask comes out exact.

/// Frames over which the rates are averaged.
const MEMORY: f32 = 40.0;
/// Strays down to this share of a piece's bulk count as being of its size.
const SIMILAR_BULK: f32 = 0.5;
/// At this many similar strays per frame, trust has fallen to a half.
const DOUBTFUL_RATE: f32 = 0.1;
/// At this many, a piece has half its weight in the model.
const COMMON_RATE: f32 = 10.0;
/// Two bins per doubling of bulk.
const BINS: usize = 64;

#[derive(Clone, Debug)]
pub struct Strays {
    /// Decayed counts of the strays in each bin or a higher one.
    at_least: [f32; BINS],
    pending: [u32; BINS],
    frames: f32,
}

impl Default for Strays {
    fn default() -> Self {
        Self { at_least: [0.0; BINS], pending: [0; BINS], frames: 0.0 }
    }
}

fn bin(bulk: f32) -> usize {
    // The exponent and the first bit of the fraction.
    ((bulk.max(1.0).to_bits() - 1f32.to_bits()) as usize >> 22).min(BINS - 1)
}

impl Strays {
    /// Counts towards the rates from the next [`close_frame`](Self::close_frame) on.
    pub fn note(&mut self, bulk: f32) {
        self.pending[bin(bulk)] += 1;
    }

    pub fn close_frame(&mut self) {
        let (decay, mut larger) = (1.0 - 1.0 / MEMORY, 0);
        for (total, pending) in self.at_least.iter_mut().zip(&mut self.pending).rev() {
            larger += std::mem::take(pending);
            *total = (*total * decay - f32::EPSILON).max(0.0) + larger as f32;
        }
        self.frames = self.frames * decay + 1.0;
    }

    pub fn is_unmeasured(&self) -> bool {
        self.frames == 0.0
    }

    /// Strays per frame that are about this large or larger. A single one proves nothing.
    pub fn rate(&self, bulk: f32) -> f32 {
        (self.at_least[bin(bulk * SIMILAR_BULK)] - 1.0).max(0.0) / self.frames.max(1.0)
    }

    /// How much a piece of this size counts as evidence, from 0 to 1.
    pub fn weight(&self, bulk: f32) -> f32 {
        COMMON_RATE / (COMMON_RATE + self.rate(bulk))
    }

    /// From 1, where no stray is this large, down to 0.
    pub fn trust(&self, bulk: f32) -> f32 {
        DOUBTFUL_RATE / (DOUBTFUL_RATE + self.rate(bulk))
    }

    pub fn trusts(&self, bulk: f32) -> bool {
        self.trust(bulk) > 0.5
    }
}
