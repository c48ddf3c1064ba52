//! Every file format but video. Each gives [`Pages`], and checks a page's size before it decodes it.

mod coco;
mod npy;
mod npz;
mod numbers;
mod pages;
mod pictures;
mod png;
pub(super) mod points;
mod segmentation;
mod stack;
mod tiff;
mod tiff_page;
mod tiff_stack;

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Result, bail};
use image::ImageFormat;

pub use self::coco::Selection;
pub use self::numbers::whole;
use self::pages::{Pages, one_page};
pub use self::stack::Stack;
use super::names::has_extension;
use super::{Content, Hints, Reader};
use crate::notes::Notes;

/// What makes a folder a clip.
pub const IMAGES: &[&str] =
    &["png", "jpg", "jpeg", "bmp", "tif", "tiff", "pgm", "ppm", "pbm", "pnm"];
/// What does so where there are none of those. Beside them, such files are previews and by-products.
pub const OTHERS: &[&str] = &["webp", "gif", "npy", "npz"];
pub const COCO: &[&str] = &["json"];

#[derive(Clone, Copy)]
pub enum Format {
    Picture(ImageFormat),
    Npy,
    Npz,
    Coco,
}

/// The format that a file's first bytes show, whatever its name says. Zip and JSON files can be
/// many things, and so need their extension.
pub fn of(path: &Path) -> Result<Option<Format>> {
    let mut start = Vec::new();
    File::open(path)?.take(32).read_to_end(&mut start)?;
    let picture = image::guess_format(&start).ok().filter(ImageFormat::reading_enabled);
    Ok(match () {
        () if start.starts_with(b"II+\0") || start.starts_with(b"MM\0+") => {
            Some(Format::Picture(ImageFormat::Tiff))
        }
        () if start.starts_with(npy::MAGIC) => Some(Format::Npy),
        () if start.starts_with(b"PK") && has_extension(path, &["npz"]) => Some(Format::Npz),
        () if has_extension(path, COCO) => Some(Format::Coco),
        () => picture.map(Format::Picture),
    })
}

pub(super) fn open_coco(
    selection: &Selection,
    hints: Hints,
    notes: &Notes,
) -> Result<Box<dyn Reader>> {
    if selection.is_in_a_code_page {
        notes.warn("it is not UTF-8, so its names are read as Latin-1: if they look wrong, save it as UTF-8");
    }
    Ok(Box::new(coco::open(selection, hints.content == Content::Classes)?.peekable()))
}

pub(super) fn open(path: &Path, hints: Hints, notes: &Notes) -> Result<Box<dyn Reader>> {
    let file = BufReader::new(File::open(path)?);
    let pages = match of(path)? {
        Some(Format::Picture(ImageFormat::Png)) => one_page(png::read(file, notes)?),
        Some(Format::Picture(ImageFormat::Tiff)) => tiff::open(path, hints, notes)?,
        Some(Format::Picture(format)) => pictures::open(path, format)?,
        Some(Format::Npy) => npy::Array::open(file, hints, notes)?.pages(),
        Some(Format::Npz) => npz::open(path, hints, notes)?,
        Some(Format::Coco) => {
            return open_coco(&Selection::of(path, true)?, hints, notes);
        }
        None => bail!("not a PNG, JPEG, BMP, TIFF, PNM, WebP or GIF image, nor a NumPy array"),
    };
    Ok(Box::new(pages.peekable()))
}
