//! The formats that the `image` crate decodes as we need them: BMP, JPEG, PNM, GIF and WebP.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use gstrobusthull::internal::mask::check_size;
use image::codecs::bmp::BmpDecoder;
use image::codecs::gif::GifDecoder;
use image::codecs::webp::WebPDecoder;
use image::{AnimationDecoder, DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::{Pages, one_page};
use crate::input::{Raster, Samples, Turn};

pub fn open(path: &Path, format: ImageFormat) -> Result<Pages> {
    let file = BufReader::new(File::open(path)?);
    match format {
        ImageFormat::Bmp => read_bmp(file).map(one_page),
        ImageFormat::Gif => animation(GifDecoder::new(file)?, false),
        ImageFormat::WebP => {
            let mut decoder = WebPDecoder::new(file)?;
            let bytes = std::fs::read(path)?;
            let lossy = !bytes.windows(4).any(|tag| tag == b"VP8L");
            if decoder.has_animation() {
                // Without a colour, a frame that is disposed of would stay.
                decoder.set_background_color([0; 4].into())?;
                return animation(decoder, lossy);
            }
            Ok(one_page(Raster { lossy, ..decode(decoder)? }))
        }
        _ => {
            let lossy = format == ImageFormat::Jpeg;
            ensure!(!lossy || is_whole_jpeg(&std::fs::read(path)?), "the JPEG file is truncated");
            let mut reader = ImageReader::with_format(file, format);
            reader.no_limits();
            Ok(one_page(Raster { lossy, ..decode(reader.into_decoder()?)? }))
        }
    }
}

fn animation(
    mut decoder: impl AnimationDecoder<'static> + ImageDecoder,
    lossy: bool,
) -> Result<Pages> {
    let (width, height) = decoder.dimensions();
    check_size(width, height)?;
    // A frame may claim another size than the whole, and takes a few canvases to put together.
    let mut limits = image::Limits::no_limits();
    limits.max_alloc = Some(16 * u64::from(width) * u64::from(height) + (1 << 20));
    decoder.set_limits(limits)?;
    Ok(Box::new(decoder.into_frames().map(move |frame| {
        let samples = Samples::Narrow(frame?.into_buffer().into_raw());
        Ok(Raster { lossy, ..Raster::new(width, height, 4, samples) })
    })))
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

pub fn decode(mut decoder: impl ImageDecoder) -> Result<Raster> {
    let turn = decoder.orientation().unwrap_or(Turn::NoTransforms);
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
    Ok(Raster { turn, ..Raster::new(width, height, channels, samples) })
}
