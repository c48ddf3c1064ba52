//! Numbers on a coloured tag. The digits are strokes, so that no font is needed.

use super::canvas::{Canvas, Ink};
use super::stencil::Stencil;
use crate::geometry::{Rect, Span};

/// Each digit as one line through a grid 6 wide and 10 high.
#[rustfmt::skip]
const SHAPES: [&[[u8; 2]]; 10] = [
    &[[2, 0], [4, 0], [6, 2], [6, 8], [4, 10], [2, 10], [0, 8], [0, 2], [2, 0]],
    &[[1, 2], [3, 0], [3, 10], [1, 10], [5, 10]],
    &[[0, 2], [2, 0], [4, 0], [6, 2], [6, 4], [0, 10], [6, 10]],
    &[[0, 0], [6, 0], [3, 4], [4, 4], [6, 6], [6, 8], [4, 10], [2, 10], [0, 9]],
    &[[6, 7], [0, 7], [5, 0], [5, 10]],
    &[[6, 0], [1, 0], [0, 4], [4, 4], [6, 6], [6, 8], [4, 10], [2, 10], [0, 9]],
    &[[5, 0], [3, 0], [0, 3], [0, 8], [2, 10], [4, 10], [6, 8], [6, 6], [4, 4], [2, 4], [0, 6]],
    &[[0, 0], [6, 0], [2, 10]],
    &[[2, 5], [0, 3], [0, 2], [2, 0], [4, 0], [6, 2], [6, 3], [4, 5], [2, 5], [0, 7], [0, 8],
      [2, 10], [4, 10], [6, 8], [6, 7], [4, 5]],
    &[[1, 10], [3, 10], [6, 7], [6, 2], [4, 0], [2, 0], [0, 2], [0, 4], [2, 6], [4, 6], [6, 4]],
];

/// The size of a digit's cell, and the place of the grid in it, in grid units.
const CELL: [f32; 2] = [9.0, 15.0];
const MARGIN: [f32; 2] = [1.5, 2.5];
const STROKE: f32 = 1.5;

/// The ten digits, rasterised at one size.
#[derive(Default)]
pub(super) struct Digits {
    width: i32,
    height: i32,
    opacities: [Vec<u8>; 10],
}

impl Digits {
    /// Makes tags `height` pixels high.
    pub fn resize(&mut self, height: i32) {
        if height == self.height {
            return;
        }
        let unit = height as f32 / CELL[1];
        let width = (CELL[0] * unit).ceil() as i32;
        let place =
            |point: [u8; 2]| [0, 1].map(|axis| (f32::from(point[axis]) + MARGIN[axis]) * unit);
        let opacities = SHAPES.map(|shape| {
            let (mut stencil, cell) = (Stencil::default(), Rect::new(0, 0, width, height));
            for line in shape.windows(2) {
                stencil.stroke(place(line[0]), place(line[1]), STROKE * unit, cell);
            }
            let mut glyph = vec![0; cell.area() as usize];
            stencil.drain(|[x, y], run| {
                glyph[(y * width + x) as usize..][..run.len()].copy_from_slice(run);
            });
            glyph
        });
        *self = Self { width, height, opacities };
    }

    /// Draws `number` centred above `[x, y]`, or as near to there as the canvas has room.
    pub fn tag(&self, canvas: &mut Canvas, number: u64, [x, y]: [i32; 2], background: Ink) {
        let (text, black) = (number.to_string(), canvas.ink([0; 3]));
        let padding = self.width / 4;
        let width = self.width * text.len() as i32 + 2 * padding;
        let left = (x - width / 2).min(canvas.width as i32 - width).max(0);
        let top = (y - self.height).max(0);
        for row in 0..self.height {
            canvas.fill(Span { y: top + row, start: left, end: left + width }, background, 255);
            for (place, digit) in (0..).zip(text.bytes()) {
                let glyph = &self.opacities[usize::from(digit - b'0')];
                let opacities = &glyph[(row * self.width) as usize..][..self.width as usize];
                canvas.blend([left + padding + place * self.width, top + row], black, opacities);
            }
        }
    }
}
