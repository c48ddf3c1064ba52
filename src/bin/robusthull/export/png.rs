//! Pictures, and hull masks and label maps as a PNG per frame.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use image::codecs::jpeg::JpegEncoder;
use image::{ImageBuffer, Rgba};
use png::{BitDepth, ColorType, Compression, Encoder, Filter};

use super::{Export, FrameName};
use gstrobusthull::FrameHulls;
use gstrobusthull::internal::label_spans;

/// Writes 8-bit images, with 255 in the hulls, into this folder.
pub struct MaskPngs(pub PathBuf);

/// Writes 16-bit images, with each hull's id in it, into this folder.
pub struct LabelPngs(pub PathBuf);

impl Export for MaskPngs {
    fn add(&mut self, hulls: &FrameHulls, name: &FrameName) -> io::Result<()> {
        write_grey(&name.in_folder(&self.0, "png"), hulls, BitDepth::Eight, |_| [255])
    }
}

impl Export for LabelPngs {
    fn add(&mut self, hulls: &FrameHulls, name: &FrameName) -> io::Result<()> {
        write_grey(&name.in_folder(&self.0, "png"), hulls, BitDepth::Sixteen, u16::to_be_bytes)
    }
}

fn write_grey<const BYTES: usize>(
    path: &Path,
    hulls: &FrameHulls,
    depth: BitDepth,
    pixel_of: impl Fn(u16) -> [u8; BYTES],
) -> io::Result<()> {
    let width = hulls.width as usize;
    let mut pixels = vec![[0; BYTES]; width * hulls.height as usize];
    let mut seen = hulls.clone();
    // A pixel cannot say that it is a guess.
    seen.objects.retain(|object| !object.filled);
    for (span, label) in label_spans(&seen) {
        pixels[span.y as usize * width..][span.columns()].fill(pixel_of(label));
    }
    write(
        File::create(path)?,
        [hulls.width, hulls.height],
        ColorType::Grayscale,
        depth,
        pixels.as_flattened(),
    )
}

/// Writes a picture of four bytes per pixel.
pub fn write_rgba_png(out: impl Write, size: [u32; 2], pixels: &[u8]) -> io::Result<()> {
    write(out, size, ColorType::Rgba, BitDepth::Eight, pixels)
}

/// The same as a JPEG.
pub fn write_rgba_jpeg(
    out: impl Write,
    [width, height]: [u32; 2],
    pixels: &[u8],
) -> io::Result<()> {
    let picture = ImageBuffer::<Rgba<u8>, _>::from_raw(width, height, pixels);
    let (picture, mut out) = (picture.ok_or(io::ErrorKind::UnexpectedEof)?, BufWriter::new(out));
    JpegEncoder::new_with_quality(&mut out, 90).encode_image(&picture).map_err(io::Error::other)?;
    out.flush()
}

fn write(
    out: impl Write,
    [width, height]: [u32; 2],
    colour: ColorType,
    depth: BitDepth,
    bytes: &[u8],
) -> io::Result<()> {
    let mut encoder = Encoder::new(BufWriter::new(out), width, height);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    encoder.set_compression(Compression::Fast);
    encoder.set_filter(Filter::Up);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(bytes)?;
    Ok(writer.finish()?)
}
