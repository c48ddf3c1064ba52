//! TIFF, in the sample types that scientific tools write masks in.

use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};

use anyhow::{Context, Result, bail, ensure};
use gstrobusthull::internal::mask::check_size;
use image::codecs::tiff::TiffDecoder;
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, Tag};

use super::{FIRST_PAGE_ONLY, Raster, Samples, decode, greys, unpack};
use crate::notes::Notes;

const PALETTE: u16 = PhotometricInterpretation::RGBPalette.to_u16();

pub fn read(mut file: BufReader<File>, notes: &Notes) -> Result<Raster> {
    let mut decoder = Decoder::new(&mut file)?;
    let (width, height) = decoder.dimensions()?;
    check_size(width, height)?;
    if decoder.more_images() {
        notes.warn(FIRST_PAGE_ONLY);
    }
    let compression = decoder.find_tag_unsigned(Tag::Compression)?;
    let lossy = compression == Some(CompressionMethod::ModernJPEG.to_u16());
    if decoder.find_tag_unsigned(Tag::PhotometricInterpretation)? == Some(PALETTE) {
        let colours = decoder.get_tag_u16_vec(Tag::ColorMap)?;
        return read_indexed(file, &colours);
    }
    let raster = match decoder.colortype()? {
        ColorType::Gray(_) | ColorType::Multiband { num_samples: 2, .. } => read_grey(decoder)?,
        _ => {
            file.rewind()?;
            decode(TiffDecoder::new(file)?)?
        }
    };
    Ok(Raster { lossy, ..raster })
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
    let found = match &raster.samples {
        Samples::Narrow(values) => values.len(),
        Samples::Wide(values) => values.len(),
    };
    let needed = width as usize * height as usize * channels;
    ensure!(found == needed, "grey and alpha in separate planes are not supported");
    Ok(raster)
}

fn samples(values: DecodingResult) -> Result<Samples> {
    Ok(Samples::Wide(match values {
        DecodingResult::U8(values) => return Ok(Samples::Narrow(values)),
        DecodingResult::U16(values) => values,
        DecodingResult::U32(values) => whole(values)?,
        DecodingResult::U64(values) => whole(values)?,
        DecodingResult::I8(values) => whole(values)?,
        DecodingResult::I16(values) => whole(values)?,
        DecodingResult::I32(values) => whole(values)?,
        DecodingResult::I64(values) => whole(values)?,
        DecodingResult::F16(values) => real(values)?,
        DecodingResult::F32(values) => real(values)?,
        DecodingResult::F64(values) => real(values)?,
    }))
}

fn whole<T: Into<i128>>(values: Vec<T>) -> Result<Vec<u16>> {
    let narrow = |value: i128| {
        u16::try_from(value).with_context(|| format!("the value {value} is outside 0 to 65535"))
    };
    values.into_iter().map(T::into).map(narrow).collect()
}

/// Probabilities fill the range. Anything larger is a label or a brightness, and is kept.
fn real<T: Copy + Into<f64>>(values: Vec<T>) -> Result<Vec<u16>> {
    let values = || values.iter().map(|&value| value.into());
    let is_probability = values().all(|value| value.is_nan() || value <= 1.0)
        && values().any(|value| value.fract() > 0.0);
    let scale = if is_probability { 65_535.0 } else { 1.0 };
    whole(values().map(|value| (value * scale).round() as i64).collect())
}

/// The decoder refuses palettes, so it is given a copy that calls the indices greys.
fn read_indexed(mut file: BufReader<File>, colours: &[u16]) -> Result<Raster> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    let order = if bytes.starts_with(b"II") { u16::to_le_bytes } else { u16::to_be_bytes };
    let decoder = Decoder::new(Cursor::new(&bytes))?.ifd_pointer();
    let directory = decoder.context("the image directory is missing")?.0 as usize;
    let count = if order(1) == [1, 0] { [1, 0] } else { [0, 1] };
    let entry = [Tag::PhotometricInterpretation.to_u16(), 3, count[0], count[1], PALETTE];
    let entry = entry.map(order).concat();
    let found = bytes[directory..].windows(entry.len()).position(|window| window == entry);
    let value = directory + found.context("this kind of palette is not supported")? + 8;
    bytes[value..][..2].copy_from_slice(&order(PhotometricInterpretation::BlackIsZero.to_u16()));

    let raster = read_grey(Decoder::new(Cursor::new(&bytes))?)?;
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
