//! The pictures that can be made of one frame, as RGBA.

use std::borrow::Cow;

use gstrobusthull::internal::draw::{Canvas, Painter, Style, draw_level_set, draw_outliers};
use gstrobusthull::{Engine, FrameHulls};

use crate::annotate::feed::Pair;
use crate::input::Samples;

/// Dim enough for the outlines to stand out against.
const PREVIEW_GREY: u8 = 150;

pub struct Scene<'a> {
    pub pair: &'a Pair<'a>,
    pub hulls: &'a FrameHulls,
    engine: &'a Engine,
}

impl<'a> Scene<'a> {
    pub fn new(pair: &'a Pair, hulls: &'a FrameHulls, engine: &'a Engine) -> Self {
        Self { pair, hulls, engine }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.hulls.width, self.hulls.height]
    }

    /// The picture, or else the mask in black and white.
    pub fn input(&self) -> Cow<'_, [u8]> {
        self.pair
            .picture
            .as_ref()
            .map_or_else(|| self.mask_in(255).into(), |picture| picture.rgba())
    }

    /// The hulls on the picture, or else on the mask with its outliers marked.
    pub fn preview(&self, painter: &mut Painter) -> Vec<u8> {
        let mut pixels = match &self.pair.picture {
            Some(picture) => picture.rgba().into_owned(),
            None => self.mask_in(PREVIEW_GREY),
        };
        pixels.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| {
            *pixel = (u32::from_le_bytes(*pixel) | 0xff00_0000).to_le_bytes();
        });
        let mut canvas = self.canvas(&mut pixels);
        if self.pair.picture.is_none() {
            draw_outliers(&mut canvas, self.engine.mask(), self.hulls);
        }
        painter.draw(&mut canvas, self.hulls, &Style::default());
        pixels
    }

    pub fn level_set(&self) -> Vec<u8> {
        let mut pixels = vec![255; 4 * self.hulls.width as usize * self.hulls.height as usize];
        draw_level_set(&mut self.canvas(&mut pixels), &self.engine.level_set(&self.hulls.objects));
        pixels
    }

    fn canvas<'b>(&self, pixels: &'b mut [u8]) -> Canvas<'b> {
        let [width, height] = self.size();
        Canvas::rgba(pixels, width, height, 4 * width as usize)
    }

    fn mask_in(&self, grey: u8) -> Vec<u8> {
        let Some(mask) = &self.pair.mask else { return Vec::new() };
        let pixel = |value| {
            let grey = if mask.is_set(value) { grey } else { 0 };
            ((u32::from(grey) * 0x0001_0101) | 0xff00_0000).to_le_bytes()
        };
        let pixels: Vec<_> = match &mask.values {
            Samples::Narrow(values) => values.iter().map(|&value| pixel(value.into())).collect(),
            Samples::Wide(values) => values.iter().map(|&value| pixel(value)).collect(),
        };
        pixels.into_flattened()
    }
}
