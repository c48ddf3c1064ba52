//! Text on a coloured tag. The letters are compiled in, so that no font need be installed.

use std::collections::HashMap;

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster};

use super::canvas::{Canvas, Ink};
use crate::geometry::{Rect, Span};

/// A letter's width, as a share of a tag's height.
const ASPECT: f32 = 0.55;
/// The rows of the font's cells that letters use.
const INKED_ROWS: [f32; 2] = [2.0, 31.0];
/// Each pixel is the mean of this many samples of the font along each side.
const SAMPLES: i32 = 4;

/// Letters, rasterised at one size as they are needed.
#[derive(Default)]
pub(super) struct Tags {
    width: i32,
    height: i32,
    opacities: HashMap<char, Vec<u8>>,
    /// The first letter that the font has lacked.
    pub lacked: Option<char>,
}

impl Tags {
    /// Makes tags `height` pixels high.
    pub fn resize(&mut self, height: i32) {
        if height != self.height {
            let width = (ASPECT * height as f32).ceil() as i32;
            *self = Self { width, height, opacities: HashMap::new(), lacked: self.lacked };
        }
    }

    /// The place of `text` centred above `[x, y]`, or as near to there as the canvas has room.
    pub fn place(&self, canvas: &Canvas, text: &str, [x, y]: [i32; 2]) -> Rect {
        let width = self.width * text.chars().count() as i32 + self.width / 2;
        let left = (x - width / 2).min(canvas.width as i32 - width).max(0);
        let top = (y.min(canvas.height as i32) - self.height).max(0);
        Rect::new(left, top, left + width, top + self.height)
    }

    pub fn draw(&mut self, canvas: &mut Canvas, text: &str, place: Rect, background: Ink) {
        for y in place.top..place.bottom {
            canvas.fill(Span { y, start: place.left, end: place.right }, background, 255);
        }
        let (black, size) = (canvas.ink([0; 3]), [self.width, self.height]);
        for (index, letter) in (0..).zip(text.chars()) {
            let glyph = self.opacities.entry(letter).or_insert_with(|| {
                rasterise(letter, size).unwrap_or_else(|| {
                    self.lacked.get_or_insert(letter);
                    rasterise('?', size).unwrap_or_default()
                })
            });
            for (y, opacities) in (place.top..).zip(glyph.chunks(self.width as usize)) {
                canvas.blend(
                    [place.left + self.width / 4 + index * self.width, y],
                    black,
                    opacities,
                );
            }
        }
    }
}

fn rasterise(letter: char, [width, height]: [i32; 2]) -> Option<Vec<u8>> {
    let glyph = get_raster(letter, FontWeight::Bold, RasterHeight::Size32)?;
    let sample = |x: i32, y: i32| {
        let [across, down] = [(x, width), (y, height)]
            .map(|(at, pixels)| (at as f32 + 0.5) / (SAMPLES * pixels) as f32);
        let row = INKED_ROWS[0] + down * (INKED_ROWS[1] - INKED_ROWS[0]);
        i32::from(glyph.raster()[row as usize][(across * glyph.width() as f32) as usize])
    };
    let pixel = |index: i32| {
        let (x, y) = (index % width * SAMPLES, index / width * SAMPLES);
        let samples = (0..SAMPLES * SAMPLES).map(|at| sample(x + at % SAMPLES, y + at / SAMPLES));
        (samples.sum::<i32>() / (SAMPLES * SAMPLES)) as u8
    };
    Some((0..width * height).map(pixel).collect())
}
