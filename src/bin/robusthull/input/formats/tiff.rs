//! TIFF, with all its pages, in the sample types that scientific tools write masks in.

use std::fs::File;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use gstrobusthull::internal::mask::{Axis, check_size};
use image::codecs::tiff::TiffDecoder;
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{CompressionMethod, Tag};

use super::Pages;
use super::Stack;
use super::numbers::{greys, real, unpack, whole};
use super::pictures::decode;
use super::tiff_page::Page;
use super::tiff_stack::Description;
use crate::input::{Content, Hints, Raster, Samples, Turn};
use crate::notes::Notes;

/// The bit of a page's kind that marks it as a thumbnail of another.
const REDUCED: u32 = 1;
const WHITE_IS_ZERO: u32 = 0;
const PALETTE: u32 = 3;
/// Each of a pixel's values is in a plane of its own.
const SEPARATE: u32 = 2;

type Tiff = Decoder<BufReader<File>>;

pub fn open(path: &Path, hints: Hints, notes: &Notes) -> Result<Pages> {
    let (path, mut decoder) = (path.to_owned(), Decoder::new(BufReader::new(File::open(path)?))?);
    let text = decoder.get_tag_ascii_string(Tag::ImageDescription).unwrap_or_default();
    let samples = decoder.find_tag_unsigned(Tag::SamplesPerPixel)?.unwrap_or(1_u16);
    let is_planar = decoder.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(SEPARATE);
    let has_planes = is_planar && matches!(samples, 3 | 4) && !hints.is_picture;
    let are_masks = has_planes && planes_are_masks(&Description::read(&text, 1), hints, notes);
    // Each plane then counts as a page.
    let planes = if are_masks { samples.into() } else { 1 };
    let description = Description::read(&text, usize::from(samples) / planes);
    let (places, damage) = list_pages(&mut decoder);
    let unlisted =
        description.images.filter(|&images| images > 1 && places.len() == 1 && damage.is_none());
    let count = unlisted.unwrap_or(places.len()).saturating_mul(planes);
    ensure!(
        count as u64 <= path.metadata()?.len(),
        "the file is truncated: it describes {count} images"
    );
    let groups = description.frames(count, hints.is_one_frame);
    if let Some([first, ..]) = groups.as_deref().filter(|_| !hints.is_one_frame) {
        let pages = first.len();
        ensure!(
            hints.content != Content::Pictures,
            "each frame has {pages} channels or slices: save one of them alone"
        );
        if hints.content == Content::Masks {
            notes.warn(format_args!(
                "each frame has {pages} channels or slices, which are read together: to keep them apart, use --objects labels; for the first alone, --values 1"
            ));
        }
    }
    if description.has_only_channels() && groups.is_none() && hints.axes.is_empty() {
        notes.warn(format_args!(
            "its {count} channels are read as frames: if they are, give --axes tyx; if they are objects, save them with an axis of time"
        ));
    }
    let mut read = move |image: usize| {
        let (page, plane) = (image / planes, are_masks.then_some(image % planes));
        decoder.seek_to_image(places[if unlisted.is_some() { 0 } else { page }])?;
        let mut view =
            Page::new(&path, decoder.ifd_pointer().context("the image directory is missing")?.0)?;
        if unlisted.is_some() {
            let [starts, lengths] =
                [Tag::StripOffsets, Tag::StripByteCounts].map(|tag| decoder.get_tag_u64_vec(tag));
            let start = *starts?.first().context("the image has no strips")?;
            let bytes = lengths?.into_iter().fold(0, u64::saturating_add);
            view.shift = (start..start.saturating_add(bytes), bytes.saturating_mul(page as u64));
        }
        decode_page(view, &mut decoder, description.is_by_tifffile, plane)
    };
    let frames: Pages = match groups {
        None => Box::new((0..count).map(read)),
        Some(groups) => Box::new(groups.into_iter().map(move |pages| {
            let mut stack = None;
            for (page, value) in pages.into_iter().zip(1..) {
                let raster = read(page)?;
                stack.get_or_insert_with(|| Stack::new(raster.size())).add_mask(
                    value,
                    raster,
                    &Notes::silent(),
                )?;
            }
            stack.context("the frame has no pages")?.finish()
        })),
    };
    Ok(Box::new(frames.chain(damage.map(Err))))
}

/// tifffile saves any array of three or four masks as the colour planes of one picture.
fn planes_are_masks(description: &Description, hints: Hints, notes: &Notes) -> bool {
    if !hints.axes.is_empty() {
        return !hints.axes.contains(&Axis::Colours);
    }
    let letter = description.fastest_axis().filter(|_| description.is_by_tifffile);
    match letter {
        None => notes.warn("its planes are read as colours: if each is a mask, give --axes tyx"),
        Some('?') => {
            notes.warn("each of its planes is read as a mask: if they are colours, give --axes cyx")
        }
        Some(_) => {}
    }
    letter.is_some_and(|letter| letter != 'S')
}

/// The numbers of the pages that are no thumbnails, and why the list ends early, if it does.
fn list_pages(decoder: &mut Tiff) -> (Vec<usize>, Option<anyhow::Error>) {
    let mut places = Vec::new();
    for place in 0.. {
        if decoder.find_tag_unsigned(Tag::NewSubfileType).ok().flatten().unwrap_or(0_u32) & REDUCED
            == 0
        {
            places.push(place);
        }
        if !decoder.more_images() {
            break;
        }
        if let Err(error) = decoder.next_image() {
            return (places, Some(error.into()));
        }
    }
    (places, None)
}

fn decode_page(
    mut page: Page,
    decoder: &mut Tiff,
    is_by_tifffile: bool,
    plane: Option<usize>,
) -> Result<Raster> {
    let (width, height) = decoder.dimensions()?;
    check_size(width, height)?;
    let mut number = |tag| decoder.find_tag_unsigned::<u32>(tag).ok().flatten();
    let is_coded_as = |method: CompressionMethod, own| own == Some(method.to_u16().into());
    let (compression, kind) = (number(Tag::Compression), number(Tag::PhotometricInterpretation));
    let turn = number(Tag::Orientation).and_then(|own| Turn::from_exif(own.try_into().ok()?));
    let tile = number(Tag::TileWidth).zip(number(Tag::TileLength));
    // The decoder panics on planes whose last tiles are not full, so it is shown their padding too.
    if let Some((_, down)) = tile.filter(|_| number(Tag::PlanarConfiguration) == Some(SEPARATE)) {
        let padded =
            height.checked_next_multiple_of(down).context("the image directory is damaged")?;
        check_size(width, padded)?;
        page.set_height(padded)?;
    }
    // tifffile calls its bools white-is-zero, and the decoder refuses palettes.
    let are_bools = is_by_tifffile
        && kind == Some(WHITE_IS_ZERO)
        && number(Tag::BitsPerSample).unwrap_or(1) == 1;
    if are_bools || kind == Some(PALETTE) {
        page.call_black_zero()?;
    }
    if let Some((across, down)) = tile.filter(|_| is_coded_as(CompressionMethod::LZW, compression))
    {
        let [starts, lengths] =
            [Tag::TileOffsets, Tag::TileByteCounts].map(|tag| decoder.get_tag_u64_vec(tag));
        let (starts, tiles) =
            (starts?, u64::from(width.div_ceil(across.max(1)) * height.div_ceil(down.max(1))));
        let bits = decoder.get_tag_u16_vec(Tag::BitsPerSample).unwrap_or(vec![1]);
        let samples = decoder.find_tag_unsigned(Tag::SamplesPerPixel)?.unwrap_or(1_u16);
        // Each sample may have tiles of its own.
        let bits = u64::from(*bits.first().unwrap_or(&1)) * u64::from(samples) * tiles
            / starts.len().max(1) as u64;
        ensure!((1..=256).contains(&bits), "the image directory is damaged");
        check_size(across, down)?;
        let size = (u64::from(across) * bits).div_ceil(8) * u64::from(down);
        page.expand_tiles(starts.into_iter().zip(lengths?), size as usize)?;
    }
    let raster = if let Some(plane) = plane {
        read_plane(Decoder::new(BufReader::new(page))?, plane)?
    } else if kind == Some(PALETTE) {
        read_indexed(page, &decoder.get_tag_u16_vec(Tag::ColorMap)?)?
    } else if let ColorType::Gray(_) | ColorType::Multiband { num_samples: 2, .. } =
        decoder.colortype()?
    {
        read_grey(Decoder::new(BufReader::new(page))?)?
    } else {
        decode(TiffDecoder::new(BufReader::new(page))?)?
    };
    let raster = if raster.height == height {
        raster
    } else {
        raster.remapped([width, height], |x, y| [x, y])
    };
    let lossy = is_coded_as(CompressionMethod::ModernJPEG, compression);
    Ok(Raster { lossy, turn: turn.unwrap_or(Turn::NoTransforms), ..raster })
}

fn read_grey(mut decoder: Decoder<impl Read + Seek>) -> Result<Raster> {
    let (width, height) = decoder.dimensions()?;
    check_size(width, height)?;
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

fn read_plane(mut decoder: Decoder<impl Read + Seek>, plane: usize) -> Result<Raster> {
    let (width, height) = decoder.dimensions()?;
    let (pixels, mut limits) = (width as usize * height as usize, Limits::default());
    limits.decoding_buffer_size = pixels * 32 + (1 << 20);
    let mut values = DecodingResult::U8(Vec::new());
    decoder.with_limits(limits).read_image_to_buffer(&mut values)?;
    let (all, own) = (samples(values)?, plane * pixels..(plane + 1) * pixels);
    ensure!(own.end <= all.len(), "planes of less than 8 bits per value are not supported");
    Ok(Raster::new(width, height, 1, all.picked(1, own)))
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

fn read_indexed(page: Page, colours: &[u16]) -> Result<Raster> {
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
