//! A frame that comes as one mask for each object.

use std::cmp::Reverse;

use anyhow::{Result, ensure};
use gstrobusthull::Settings;

use super::whole;
use crate::input::{MaskReader, Raster};
use crate::notes::Notes;

/// The set pixels of all masks of a frame together.
const MOST_PIXELS: usize = 1 << 29;

pub struct Stack {
    size: [u32; 2],
    layers: Vec<(u32, Vec<u32>)>,
    pixels: usize,
}

impl Stack {
    pub fn new(size: [u32; 2]) -> Self {
        Self { size, layers: Vec::new(), pixels: 0 }
    }

    /// Adds the object with `value`, by the indices of its pixels.
    pub fn add(&mut self, value: u32, pixels: Vec<u32>) -> Result<()> {
        self.pixels += pixels.len();
        ensure!(
            self.pixels <= MOST_PIXELS,
            "the masks of one frame have more than {MOST_PIXELS} pixels"
        );
        self.layers.push((value, pixels));
        Ok(())
    }

    /// Adds the pixels that are set in `raster`, which is judged by itself.
    pub fn add_mask(&mut self, value: u32, raster: Raster, notes: &Notes) -> Result<()> {
        ensure!(raster.size() == self.size, "its size is not that of the other objects' masks");
        let settings = Settings::default();
        let labels = MaskReader::per_frame(&settings).mask(raster, notes)?.labels(&settings)?;
        self.add(
            value,
            (0..).zip(labels).filter_map(|(pixel, label)| label.map(|_| pixel)).collect(),
        )
    }

    /// A label map in which the smaller object has a shared pixel. It also keeps each object whole.
    pub fn finish(mut self) -> Result<Raster> {
        let [width, height] = self.size;
        let mut labels = vec![0_u32; width as usize * height as usize];
        self.layers.sort_by_key(|(_, pixels)| Reverse(pixels.len()));
        for (value, pixels) in &self.layers {
            pixels.iter().for_each(|&pixel| labels[pixel as usize] = *value);
        }
        let overlaps = labels.iter().filter(|&&label| label > 0).count() < self.pixels;
        let plain = Raster::new(width, height, 1, whole(labels.iter().map(|&label| label.into()))?);
        Ok(Raster {
            is_labelled: true,
            layers: if overlaps { self.layers } else { Vec::new() },
            ..plain
        })
    }
}
