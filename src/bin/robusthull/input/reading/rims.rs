//! Undoes the blur of a label map that was resized smoothly, whose rims would be objects.

use std::collections::HashSet;

use crate::input::Raster;

/// A pixel is solid if all within this distance have its value.
const SOLID: usize = 2;
/// The areas that a rim lies between are within this distance of it.
const REACH: usize = 8;
/// About this many pixels are looked at to tell whether a map is blurred.
const SAMPLES: usize = 20_000;

/// A grey value, or red, green and blue.
type Value = [u16; 3];

struct Map {
    values: Vec<Value>,
    is_solid: Vec<bool>,
    width: usize,
}

/// Whether many of the pixels along edges are blends, of more than one value. A single value between
/// two others may be a class of its own, such as a cell's border.
pub fn is_blurred(raster: &Raster) -> bool {
    let Some(map) = Map::of(raster) else { return false };
    let edges: Vec<usize> = (0..map.values.len()).filter(|&pixel| !map.is_solid[pixel]).collect();
    let sampled = edges.iter().step_by(edges.len() / SAMPLES + 1);
    let blends = sampled.clone().filter(|&&pixel| map.origin(pixel) != pixel);
    let values: HashSet<Value> = blends.clone().map(|&pixel| map.values[pixel]).collect();
    values.len() > 1 && 10 * blends.count() >= sampled.count()
}

/// Gives each blend the nearer of the values that it lies between.
pub fn sharpened(raster: Raster) -> Raster {
    let Some(map) = Map::of(&raster) else { return raster };
    let origins = (0..map.values.len()).map(|pixel| map.origin(pixel));
    Raster { samples: raster.samples.picked(raster.channels, origins), ..raster }
}

impl Map {
    fn of(raster: &Raster) -> Option<Self> {
        if raster.palette.is_some()
            || raster.lossy
            || raster.is_labelled
            || !raster.samples.has_range()
        {
            return None;
        }
        let (width, channels) = (raster.width as usize, raster.channels);
        let value = |pixel: usize| {
            [0, 1, 2].map(|part| {
                raster.samples.get(channels * pixel + part * usize::from(channels > 2)) as u16
            })
        };
        let values: Vec<Value> = (0..width * raster.height as usize).map(value).collect();
        let mut map = Self { is_solid: vec![true; values.len()], values, width };
        for pixel in 0..map.values.len() {
            let differs = |other: usize| {
                map.values.get(other).is_some_and(|&value| value != map.values[pixel])
            };
            if (pixel + 1) % width > 0 && differs(pixel + 1) || differs(pixel + width) {
                map.around(pixel, SOLID).for_each(|near| map.is_solid[near] = false);
            }
        }
        Some(map)
    }

    fn around(&self, pixel: usize, reach: usize) -> impl Iterator<Item = usize> + use<> {
        let (width, height) = (self.width, self.values.len() / self.width);
        let span = move |at: usize, end: usize| at.saturating_sub(reach)..end.min(at + reach + 1);
        span(pixel / width, height)
            .flat_map(move |y| span(pixel % width, width).map(move |x| y * width + x))
    }

    /// The pixel whose value it should have: itself, unless it is a blend.
    fn origin(&self, pixel: usize) -> usize {
        if self.is_solid[pixel] {
            return pixel;
        }
        let (own, mut areas) = (self.values[pixel], Vec::<usize>::new());
        for near in self.around(pixel, REACH).filter(|&near| self.is_solid[near]) {
            if self.values[near] == own {
                return pixel;
            } else if areas.iter().all(|&area| self.values[area] != self.values[near]) {
                areas.push(near);
            }
        }
        let parts = |part: usize| areas.iter().map(move |&area| self.values[area][part]);
        let is_between = (0..3).all(|part| {
            parts(part).any(|low| low <= own[part]) && parts(part).any(|high| high >= own[part])
        });
        let distance = |&&area: &&usize| {
            (0..3).map(|part| u32::from(self.values[area][part].abs_diff(own[part]))).sum::<u32>()
        };
        areas.iter().min_by_key(distance).filter(|_| is_between).map_or(pixel, |&area| area)
    }
}
