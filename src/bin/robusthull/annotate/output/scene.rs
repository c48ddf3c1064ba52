//! The pictures that can be made of one frame, as RGBA.

use gstrobusthull::FrameHulls;
use gstrobusthull::internal::draw::{
    Canvas, Painter, Places, Style, draw_level_set, draw_mask, draw_outliers,
};
use gstrobusthull::internal::mask::BitMask;
use ndarray::Array2;

use crate::annotate::feed::Pair;
use crate::input::{Raster, Samples, Turn};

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
    /// The picture, or else the mask in black and white.
    pub fn input(&self) -> Raster {
        self.raster(self.backdrop(255))
    }

    /// The hulls on the picture, or else on the mask with its outliers marked. It is upright even if
    /// the hulls are for the picture as it `is_stored`.
    pub fn preview(
        &self,
        painter: &mut Painter,
        (style, places): (&Style, &Places),
        is_stored: bool,
    ) -> Raster {
        let mut pixels = self.backdrop(PREVIEW_GREY);
        pixels.as_chunks_mut::<4>().0.iter_mut().for_each(|pixel| {
            *pixel = (u32::from_le_bytes(*pixel) | 0xff00_0000).to_le_bytes();
        });
        let mut canvas = self.canvas(&mut pixels);
        if self.pair.picture.is_none() {
            draw_outliers(&mut canvas, &self.mask, &self.hulls);
        } else {
            draw_mask(&mut canvas, &self.mask, &self.hulls);
        }
        painter.draw_places(&mut canvas, places, None);
        painter.draw(&mut canvas, &self.hulls, style);
        self.raster(pixels).turned(if is_stored { self.pair.turn } else { Turn::NoTransforms })
    }

    pub fn level_set(&self) -> Raster {
        let mut pixels = vec![255; 4 * self.hulls.width as usize * self.hulls.height as usize];
        draw_level_set(&mut self.canvas(&mut pixels), &self.level_set);
        self.raster(pixels)
    }

    fn raster(&self, pixels: Vec<u8>) -> Raster {
        let plain = Raster::new(self.hulls.width, self.hulls.height, 4, Samples::Narrow(pixels));
        Raster { pts: self.pair.pts, pixel_aspect: self.pair.pixel_aspect, ..plain }
    }

    fn canvas<'b>(&self, pixels: &'b mut [u8]) -> Canvas<'b> {
        Canvas::rgba(pixels, self.hulls.width, self.hulls.height, 4 * self.hulls.width as usize)
    }

    fn backdrop(&self, grey: u8) -> Vec<u8> {
        self.pair
            .picture
            .as_ref()
            .map_or_else(|| self.mask_in(grey), |picture| picture.rgba().into_owned())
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
