//! The pictures that can be made of one frame, as RGBA.

use std::borrow::Cow;

use gstrobusthull::FrameHulls;
use gstrobusthull::internal::draw::{Canvas, Painter, Style, draw_level_set, draw_outliers};
use gstrobusthull::internal::mask::BitMask;
use ndarray::Array2;

use crate::annotate::feed::Pair;

/// Dim enough for the outlines to stand out against.
const PREVIEW_GREY: u8 = 150;

pub struct Scene<'a> {
    pub pair: Pair<'a>,
    pub hulls: FrameHulls,
    /// The set pixels.
    pub mask: BitMask,
    /// Empty unless it is to be drawn.
    pub level_set: Array2<f32>,
}

impl Scene<'_> {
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
    pub fn preview(&self, painter: &mut Painter, style: &Style) -> Vec<u8> {
        let mut pixels = match &self.pair.picture {
            Some(picture) => picture.rgba().into_owned(),
            None => self.mask_in(PREVIEW_GREY),
        };
        pixels.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| {
            *pixel = (u32::from_le_bytes(*pixel) | 0xff00_0000).to_le_bytes();
        });
        let mut canvas = self.canvas(&mut pixels);
        if self.pair.picture.is_none() {
            draw_outliers(&mut canvas, &self.mask, &self.hulls);
        }
        painter.draw(&mut canvas, &self.hulls, style);
        pixels
    }

    pub fn level_set(&self) -> Vec<u8> {
        let mut pixels = vec![255; 4 * self.hulls.width as usize * self.hulls.height as usize];
        draw_level_set(&mut self.canvas(&mut pixels), &self.level_set);
        pixels
    }

    fn canvas<'b>(&self, pixels: &'b mut [u8]) -> Canvas<'b> {
        let [width, height] = self.size();
        Canvas::rgba(pixels, width, height, 4 * width as usize)
    }

    fn mask_in(&self, grey: u8) -> Vec<u8> {
        let width = self.mask.width() as usize;
        let mut pixels = vec![[0, 0, 0, 255]; width * self.mask.height() as usize];
        for run in self.mask.runs() {
            pixels[run.y as usize * width..][run.columns()].fill([grey, grey, grey, 255]);
        }
        pixels.into_flattened()
    }
}
