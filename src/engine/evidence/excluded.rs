//! The pixels of `exclude`.

use std::ops::Range;

use crate::geometry::{Span, rings};
use crate::mask::{BitMask, fill_bits};
use crate::settings::Region;

#[derive(Default)]
pub struct Excluded {
    regions: Vec<Region>,
    /// Empty while there are no regions.
    pixels: BitMask,
}

impl Excluded {
    /// Draws the regions, unless they and the frame's size are as before.
    pub fn update(&mut self, regions: &[Region], width: u32, height: u32) {
        let is_drawn =
            regions.is_empty() || (self.pixels.width(), self.pixels.height()) == (width, height);
        if is_drawn && self.regions == regions {
            return;
        }
        (self.regions, self.pixels) = (regions.to_vec(), BitMask::new(width, height));
        for ring in regions.iter().map(Region::ring) {
            for Span { y, start, end } in rings::spans([&ring].into_iter(), width, height) {
                fill_bits(self.pixels.rows_mut(y as usize..y as usize + 1), start..end);
            }
        }
    }

    /// Clears the excluded pixels in `words`, which hold `rows`.
    pub fn clear(&self, rows: Range<usize>, words: &mut [u64]) {
        if !self.regions.is_empty() {
            words
                .iter_mut()
                .zip(self.pixels.rows(rows))
                .for_each(|(word, excluded)| *word &= !excluded);
        }
    }
}
