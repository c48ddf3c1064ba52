//! Decodes image files. The size is checked before any pixel is decoded.

mod png;
mod tiff;

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Result, bail};
use gstrobusthull::internal::mask::check_size;
use image::codecs::bmp::BmpDecoder;
use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::{Raster, Samples};
use crate::notes::Notes;

pub const EXTENSIONS: &[&str] =
    &["png", "jpg", "jpeg", "bmp", "tif", "tiff", "pgm", "ppm", "pbm", "pnm"];

/// The format that a file's first bytes show, whatever its name says.
pub fn format(path: &Path) -> Result<Option<ImageFormat>> {
    let mut start = Vec::new();
    File::open(path)?.take(32).read_to_end(&mut start)?;
    if start.starts_with(b"II+\0") || start.starts_with(b"MM\0+") {
        return Ok(Some(ImageFormat::Tiff));
    }
    Ok(image::guess_format(&start).ok().filter(ImageFormat::reading_enabled))
}

pub fn read(path: &Path, notes: &Notes) -> Result<Raster> {
    let file = BufReader::new(File::open(path)?);
    match format(path)? {
        Some(ImageFormat::Png) => png::read(file, notes),
        Some(ImageFormat::Tiff) => tiff::read(file, notes),
        Some(ImageFormat::Bmp) => read_bmp(file),
        Some(format) => {
            let lossy = format == ImageFormat::Jpeg;
            if lossy && !is_whole_jpeg(&std::fs::read(path)?) {
                bail!("the JPEG file is truncated");
            }
            let mut reader = ImageReader::with_format(file, format);
            reader.no_limits();
            Ok(Raster { lossy, ..decode(reader.into_decoder()?)? })
        }
        None => bail!("not a PNG, JPEG, BMP, TIFF or PNM image"),
    }
}

/// The decoder would fill a missing end with grey. A thumbnail has an end marker too, so the
/// one that counts follows a scan that is outside every header.
fn is_whole_jpeg(bytes: &[u8]) -> bool {
    let mut rest = bytes.get(2..).unwrap_or_default();
    while let [0xff, marker @ ..=0xfe, high, low, ..] = *rest
        && marker != 0xda
    {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    rest.windows(2).rev().any(|pair| pair == [0xff, 0xd9])
}

fn read_bmp(file: BufReader<File>) -> Result<Raster> {
    let decoder = BmpDecoder::new(file)?;
    let Some(palette) = decoder.get_palette().map(<[_]>::to_vec) else { return decode(decoder) };
    let (width, height) = decoder.dimensions();
    check_size(width, height)?;
    // The decoder's own indexed mode cannot unpack fewer than 8 bits, so colours are looked up.
    let colours = DynamicImage::from_decoder(decoder)?.into_rgb8();
    let mut last = (palette[0], 0);
    let indices = colours.pixels().map(|pixel| {
        if pixel.0 != last.0 {
            last = (pixel.0, palette.iter().position(|&entry| entry == pixel.0).unwrap_or(0) as u8);
        }
        last.1
    });
    let entries = palette.iter().map(|&[r, g, b]| [r, g, b, 255]);
    Ok(Raster::indexed(width, height, indices.collect(), entries))
}

fn decode(decoder: impl ImageDecoder) -> Result<Raster> {
    let (width, height) = decoder.dimensions();
    check_size(width, height)?;
    let colour = decoder.color_type();
    let channels = usize::from(colour.channel_count());
    let count = width as usize * height as usize * channels;
    let samples = if colour.bytes_per_pixel() == colour.channel_count() {
        let mut values = vec![0; count];
        decoder.read_image(&mut values)?;
        Samples::Narrow(values)
    } else if colour.bytes_per_pixel() == 2 * colour.channel_count() {
        let mut values = vec![0; count];
        decoder.read_image(bytemuck::cast_slice_mut(&mut values))?;
        Samples::Wide(values)
    } else {
        bail!("colour images of floating-point values are not supported")
    };
    Ok(Raster::new(width, height, channels, samples))
}

/// One byte for each value of 1, 2, 4 or 8 bits, from rows that begin on a byte.
fn unpack(packed: Vec<u8>, width: u32, bits: u8) -> Vec<u8> {
    if bits == 8 {
        return packed;
    }
    let (width, bits) = (width as usize, usize::from(bits));
    let mut values = Vec::with_capacity(packed.len() * 8 / bits);
    for row in packed.chunks_exact((width * bits).div_ceil(8)) {
        values.extend((0..width).map(|x| row[x * bits / 8] << (x * bits % 8) >> (8 - bits)));
    }
    values
}

/// Greys of few bits are held as a palette, so that both brightness and labels survive.
fn greys(bits: u8) -> impl Iterator<Item = [u8; 4]> {
    let top = u8::MAX >> (8 - bits);
    (0..=top).map(move |value| value * (255 / top)).map(|grey| [grey, grey, grey, 255])
}

const FIRST_PAGE_ONLY: &str =
    "only the first of a file's several images is read: save them as a folder of files";
