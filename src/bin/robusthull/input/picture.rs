//! A raster as the engine takes a picture: with all of its bits.

use std::borrow::Cow;

use gstrobusthull::{Frame, FrameError, PixelFormat};

use super::{Raster, Samples};

pub struct Picture<'a> {
    size: [u32; 2],
    format: PixelFormat,
    pixels: Cow<'a, [u8]>,
    /// With 16 bits of luma, the blue and the red difference of each 2×2 pixels.
    chroma: Option<Vec<u8>>,
}

impl<'a> Picture<'a> {
    pub fn of(raster: &'a Raster) -> Self {
        let (size, channels) = (raster.size(), raster.channels);
        let (format, pixels, chroma) = match &raster.samples {
            Samples::Narrow(values) if channels == 1 && raster.palette.is_none() => {
                (PixelFormat::Gray8, values.into(), None)
            }
            Samples::Wide(values) => {
                let lumas =
                    values.chunks_exact(channels).flat_map(|pixel| luma(pixel).to_le_bytes());
                let chroma = (channels >= 3).then(|| chroma(values, raster));
                (PixelFormat::Gray16Le, lumas.collect(), chroma)
            }
            _ => (PixelFormat::Rgba, raster.rgba(), None),
        };
        Self { size, format, pixels, chroma }
    }

    pub fn frame(&self) -> Result<Frame<'_>, FrameError> {
        let [width, height] = self.size;
        let stride = self.pixels.len() / height.max(1) as usize;
        let frame = Frame::new(&self.pixels, self.format, width, height, stride)?;
        let Some(chroma) = &self.chroma else { return Ok(frame) };
        frame.with_interleaved_chroma(chroma, width.next_multiple_of(2) as usize)
    }
}

fn luma(pixel: &[u16]) -> u16 {
    match *pixel {
        [red, green, blue, ..] => {
            ((77 * u32::from(red) + 150 * u32::from(green) + 29 * u32::from(blue)) >> 8) as u16
        }
        _ => pixel[0],
    }
}

fn chroma(values: &[u16], raster: &Raster) -> Vec<u8> {
    let rows = values.chunks_exact(raster.channels * raster.width as usize).step_by(2);
    let differences = |pixel: &[u16]| {
        [pixel[2], pixel[0]]
            .map(|colour| (128 + (i32::from(colour) - i32::from(luma(pixel))) / 512) as u8)
    };
    rows.flat_map(|row| row.chunks_exact(raster.channels).step_by(2))
        .flat_map(differences)
        .collect()
}
