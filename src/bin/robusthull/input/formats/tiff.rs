//! TIFF, with all its pages, in the sample types that scientific tools write masks in.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use gstrobusthull::internal::mask::check_size;
use image::codecs::tiff::TiffDecoder;
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{CompressionMethod, Tag};

use super::Pages;
use super::numbers::{greys, real, unpack, whole};
use super::pictures::decode;
use super::tiff_page::{PALETTE, Page};
use crate::input::{Raster, Samples, Turn};

/// The bit of a page's kind that marks it as a thumbnail of another.
const REDUCED: u32 = 1;

pub fn open(path: &Path) -> Result<Pages> {
    let (path, mut decoder) = (path.to_owned(), Decoder::new(BufReader::new(File::open(path)?))?);
    let mut is_first = true;
    let mut next = move || {
        while std::mem::take(&mut is_first)
            || decoder.more_images() && decoder.next_image().map(|()| true)?
        {
            if decoder.find_tag_unsigned(Tag::NewSubfileType)?.unwrap_or(0_u32) & REDUCED == 0 {
                return read_page(&path, &mut decoder).map(Some);
            }
        }
        Ok(None)
    };
    Ok(Box::new(std::iter::from_fn(move || next().transpose())))
}

fn read_page(path: &Path, decoder: &mut Decoder<BufReader<File>>) -> Result<Raster> {
    let (width, height) = decoder.dimensions()?;
    check_size(width, height)?;
    let compression = decoder.find_tag_unsigned(Tag::Compression)?;
    let lossy = compression == Some(CompressionMethod::ModernJPEG.to_u16());
    let turn = decoder.find_tag_unsigned(Tag::Orientation).ok().flatten().and_then(Turn::from_exif);
    let page = Page::new(path, decoder.ifd_pointer().context("the image directory is missing")?.0)?;
    let raster = if decoder.find_tag_unsigned(Tag::PhotometricInterpretation)? == Some(PALETTE) {
        read_indexed(page, &decoder.get_tag_u16_vec(Tag::ColorMap)?)?
    } else if let ColorType::Gray(_) | ColorType::Multiband { num_samples: 2, .. } =
        decoder.colortype()?
    {
        read_grey(Decoder::new(BufReader::new(page))?)?
    } else {
        decode(TiffDecoder::new(BufReader::new(page))?)?
    };
    Ok(Raster { lossy, turn: turn.unwrap_or(Turn::NoTransforms), ..raster })
}

fn read_grey(mut decoder: Decoder<impl Read + Seek>) -> Result<Raster> {
    let (width, height) = decoder.dimensions()?;
    let colour = decoder.colortype()?;
    let (bits, channels) = (colour.bit_depth(), usize::from(colour.num_samples()));
    let mut limits = Limits::default();
    limits.decoding_buffer_size = width as usize * height as usize * 16 + (1 << 20);
    let raster = match decoder.with_limits(limits).read_image()? {
        DecodingResult::U8(packed) if matches!(bits, 1 | 2 | 4) && channels == 1 => {
            Raster::indexed(width, height, unpack(packed, width, bits), greys(bits))
        }
        values if bits.is_multiple_of(8) => Raster::new(width, height, channels, samples(values)?),
        _ => bail!("{bits} bits per value are not supported"),
    };
    ensure!(
        channels == 1 || raster.samples.has_range(),
        "alpha beside such wide values is not supported"
    );
    let needed = width as usize * height as usize * channels;
    ensure!(raster.samples.len() == needed, "grey and alpha in separate planes are not supported");
    Ok(raster)
}

fn samples(values: DecodingResult) -> Result<Samples> {
    match values {
        DecodingResult::U8(values) => Ok(Samples::Narrow(values)),
        DecodingResult::U16(values) => Ok(Samples::Wide(values)),
        DecodingResult::U32(values) => whole(values.iter().map(|&value| value.into())),
        DecodingResult::U64(values) => whole(values.iter().map(|&value| value.into())),
        DecodingResult::I8(values) => whole(values.iter().map(|&value| value.into())),
        DecodingResult::I16(values) => whole(values.iter().map(|&value| value.into())),
        DecodingResult::I32(values) => whole(values.iter().map(|&value| value.into())),
        DecodingResult::I64(values) => whole(values.iter().map(|&value| value.into())),
        DecodingResult::F16(values) => real(values.iter().map(|&value| value.into())),
        DecodingResult::F32(values) => real(values.iter().map(|&value| value.into())),
        DecodingResult::F64(values) => real(values.iter().copied()),
    }
}

fn read_indexed(mut page: Page, colours: &[u16]) -> Result<Raster> {
    page.call_indices_greys()?;
    let raster = read_grey(Decoder::new(BufReader::new(page))?)?;
    let (Samples::Narrow(indices), 1) = (raster.samples, raster.channels) else {
        bail!("this kind of palette is not supported")
    };
    let entries = colours.len() / 3;
    let colour = |index| {
        let [r, g, b] = [0, 1, 2].map(|part| (colours[part * entries + index] >> 8) as u8);
        [r, g, b, 255]
    };
    Ok(Raster::indexed(raster.width, raster.height, indices, (0..entries).map(colour)))
}
