//! The pixels of `exclude`.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use crate::geometry::{Span, rings};
use crate::mask::{BitMask, fill_bits};
use crate::settings::{Region, Settings};

#[derive(Default)]
pub struct Excluded {
    regions: Vec<Region>,
    /// Empty while there are no regions.
    pixels: BitMask,
    /// With `explain`, the set pixels that have been cleared in this frame.
    pub(super) hidden: Option<Mutex<BitMask>>,
}

impl Excluded {
    /// Begins a frame. The regions are drawn unless they and its size are as before.
    pub fn update(
        &mut self,
        Settings { exclude, explain, .. }: &Settings,
        width: u32,
        height: u32,
    ) {
        self.hidden = explain.then(|| BitMask::new(width, height).into());
        let is_drawn = (self.pixels.width(), self.pixels.height()) == (width, height);
        if (is_drawn || exclude.is_empty()) && self.regions == *exclude {
            return;
        }
        (self.regions, self.pixels) = (exclude.clone(), BitMask::new(width, height));
        for ring in exclude.iter().map(Region::ring) {
            for Span { y, start, end } in rings::spans([&ring].into_iter(), width, height) {
                fill_bits(self.pixels.rows_mut(y as usize..y as usize + 1), start..end);
            }
        }
    }

    /// Clears the excluded pixels in `words`, which hold `rows`.
    pub fn clear(&self, rows: Range<usize>, words: &mut [u64]) {
        if self.regions.is_empty() {
            return;
        }
        let excluded = self.pixels.rows(rows.clone());
        if let Some(hidden) = &self.hidden {
            let mut hidden = hidden.lock().unwrap_or_else(PoisonError::into_inner);
            let set = words.iter().zip(excluded).map(|(word, excluded)| word & excluded);
            hidden.rows_mut(rows).iter_mut().zip(set).for_each(|(all, set)| *all |= set);
        }
        words.iter_mut().zip(excluded).for_each(|(word, excluded)| *word &= !excluded);
    }
}
