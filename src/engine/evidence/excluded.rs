//! The pixels of `exclude`.

use std::ops::Range;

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
        for corners in regions.iter().map(Region::corners) {
            for y in 0..height as usize {
                for &[start, end] in crossings(&corners, y as i32).as_chunks().0 {
                    fill_bits(self.pixels.rows_mut(y..y + 1), start.max(0)..end.min(width as i32));
                }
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

/// Where the outline crosses the middle of row `y`, from the left. Every other stretch is inside.
fn crossings(corners: &[[i32; 2]], y: i32) -> Vec<i32> {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1));
    let crossing = |(from, to): (&[i32; 2], &[i32; 2])| {
        let along = (f64::from(y - from[1]) + 0.5) / f64::from(to[1] - from[1]);
        ((from[1] <= y) != (to[1] <= y))
            .then(|| from[0] + (along * f64::from(to[0] - from[0])).round() as i32)
    };
    let mut columns: Vec<i32> = edges.filter_map(crossing).collect();
    columns.sort_unstable();
    columns
}
