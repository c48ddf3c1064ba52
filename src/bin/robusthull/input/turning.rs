//! Turns and mirrors rasters, as EXIF and containers ask.

pub use image::metadata::Orientation as Turn;

use super::Raster;

/// Whether it swaps the width and the height.
pub fn is_sideways(turn: Turn) -> bool {
    matches!(turn, Turn::Rotate90 | Turn::Rotate270 | Turn::Rotate90FlipH | Turn::Rotate270FlipH)
}

/// The turn that takes another back.
pub fn undone(turn: Turn) -> Turn {
    match turn {
        Turn::Rotate90 => Turn::Rotate270,
        Turn::Rotate270 => Turn::Rotate90,
        other => other,
    }
}

impl Raster {
    /// As it is shown.
    pub fn upright(self) -> Self {
        let turn = self.turn;
        Self { turn: Turn::NoTransforms, ..self.turned(turn) }
    }

    pub fn turned(mut self, turn: Turn) -> Self {
        let (mut size, [right, bottom]) = (self.size(), self.size().map(|side| side - 1));
        if is_sideways(turn) {
            size.reverse();
            self.pixel_aspect.reverse();
        }
        match turn {
            Turn::NoTransforms => self,
            Turn::FlipHorizontal => self.remapped(size, |x, y| [right - x, y]),
            Turn::FlipVertical => self.remapped(size, |x, y| [x, bottom - y]),
            Turn::Rotate180 => self.remapped(size, |x, y| [right - x, bottom - y]),
            Turn::Rotate90 => self.remapped(size, |x, y| [y, bottom - x]),
            Turn::Rotate270 => self.remapped(size, |x, y| [right - y, x]),
            Turn::Rotate90FlipH => self.remapped(size, |x, y| [y, x]),
            Turn::Rotate270FlipH => self.remapped(size, |x, y| [right - y, bottom - x]),
        }
    }
}

#[cfg(test)]
mod tests {
    use image::{DynamicImage, RgbImage};

    use super::*;
    use crate::input::Samples;

    #[test]
    fn every_turn_is_the_image_crates_and_can_be_undone() {
        let values = Samples::Narrow((0..18).collect());
        for turn in (1..=8).filter_map(Turn::from_exif) {
            let mut expected =
                DynamicImage::from(RgbImage::from_raw(3, 2, (0..18).collect()).unwrap());
            expected.apply_orientation(turn);
            let turned = Raster::new(3, 2, 3, values.clone()).turned(turn);
            assert_eq!(
                (turned.width, turned.samples.bytes()),
                (expected.width(), expected.as_bytes())
            );
            assert_eq!(turned.turned(undone(turn)).samples, values);
        }
    }
}
