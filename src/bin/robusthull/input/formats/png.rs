//! PNG, with palette indices kept.

use std::fs::File;
use std::io::BufReader;

use anyhow::{Context, Result, ensure};
use gstrobusthull::internal::mask::check_size;
use png::{BitDepth, ColorType, Decoder, Transformations};

use super::numbers::{greys, unpack};
use crate::input::{Raster, Samples, Turn};
use crate::notes::Notes;

pub fn read(file: BufReader<File>, notes: &Notes) -> Result<Raster> {
    let mut decoder = Decoder::new(file);
    decoder.set_ignore_text_chunk(true);
    decoder.set_ignore_iccp_chunk(true);
    let header = decoder.read_header_info()?;
    let (width, height, bits) = (header.width, header.height, header.bit_depth as u8);
    check_size(width, height)?;
    let indexed = header.color_type == ColorType::Indexed || bits < 8;
    if !indexed {
        // Turns a transparent colour into an alpha channel.
        decoder.set_transformations(Transformations::EXPAND);
    }
    let mut reader = decoder.read_info()?;
    let mut bytes = vec![0; reader.output_buffer_size().context("the image is too large")?];
    let frame = reader.next_frame(&mut bytes)?;
    let info = reader.info();
    ensure!((frame.width, frame.height) == (width, height), "the first frame is partial");
    if info.animation_control.is_some_and(|animation| animation.num_frames > 1) {
        notes.warn(
            "only the first frame of an animated PNG is read: save them as a folder of files",
        );
    }
    let turn = info.exif_metadata.as_deref().and_then(Turn::from_exif_chunk);
    let turn = turn.unwrap_or(Turn::NoTransforms);
    if !indexed {
        let samples = if frame.bit_depth == BitDepth::Sixteen {
            Samples::Wide(bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect())
        } else {
            Samples::Narrow(bytes)
        };
        return Ok(Raster {
            turn,
            ..Raster::new(width, height, frame.color_type.samples(), samples)
        });
    }
    let transparency = info.trns.as_deref().unwrap_or_default();
    let mut palette: Vec<[u8; 4]>;
    if info.color_type == ColorType::Indexed {
        let colours = info.palette.as_deref().context("the palette is missing")?;
        palette = colours.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 255]).collect();
        palette.iter_mut().zip(transparency).for_each(|(colour, &alpha)| colour[3] = alpha);
    } else {
        palette = greys(bits).collect();
        if let Some(colour) = transparency.last().and_then(|&key| palette.get_mut(key as usize)) {
            colour[3] = 0;
        }
    }
    Ok(Raster { turn, ..Raster::indexed(width, height, unpack(bytes, width, bits), palette) })
}
