//! NumPy's `.npz`: the one array in it that is a mask, or its numbered arrays in turn.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result, bail};
use flate2::CrcReader;
use flate2::read::DeflateDecoder;
use zip::{CompressionMethod, ZipArchive};

use super::Pages;
use super::npy::Array;
use crate::input::names::natural_order;
use crate::input::{Content, Hints};
use crate::notes::Notes;

/// Among several arrays, the first of these names is the mask.
const NAMES: [&str; 7] = ["mask", "masks", "label", "labels", "segmentation", "seg", "logits"];

/// Where an array lies in the archive. The archive's own readers cannot outlive a call.
struct Entry {
    name: String,
    start: u64,
    is_deflated: bool,
    size: u64,
    checksum: u32,
}

pub fn open(path: &Path, hints: Hints, notes: &Notes) -> Result<Pages> {
    let (path, mut entries) = (path.to_owned(), entries(path)?);
    let as_frame = Hints { is_one_frame: true, ..hints };
    let is_mask = |entry: &Entry| entry.open(&path, as_frame, &Notes::silent()).is_ok();
    // Scores, boxes and class labels lie beside the masks.
    if entries.iter().any(is_mask)
        && entries.iter().all(|entry| !NAMES[..2].contains(&&*entry.name))
    {
        entries.retain(is_mask);
    }
    if let Some(named) =
        NAMES.into_iter().find_map(|name| entries.iter().position(|entry| entry.name == name))
    {
        entries = vec![entries.swap_remove(named)];
    }
    entries.sort_by(|a, b| natural_order(a.name.as_ref(), b.name.as_ref()));
    let series =
        |entry: &Entry| entry.name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    if entries.iter().any(|entry| series(entry) != series(&entries[0])) {
        let names: Vec<_> = entries.iter().take(10).map(|entry| &*entry.name).collect();
        bail!("it has several arrays ({}): name the one with the mask \"mask\"", names.join(", "));
    }
    let first = entries.first().context("the archive has no arrays")?;
    let is_one_frame =
        hints.is_one_frame || entries.len() > 1 && hints.content == Content::Instances;
    let array = first.open(&path, Hints { is_one_frame, ..hints }, notes)?;
    if entries.len() > 1 && array.frames() > 1 && hints.axes.is_empty() {
        notes.warn("each array is read as several frames: if it is one frame's objects, use --objects instances or --axes nyx");
    }
    let axes = hints.axes.to_vec();
    Ok(Box::new(entries.into_iter().flat_map(move |entry| {
        match entry.open(
            &path,
            Hints { is_one_frame, axes: &axes, ..Hints::default() },
            &Notes::silent(),
        ) {
            Ok(array) => array.pages(),
            Err(error) => Box::new(std::iter::once(Err(error))),
        }
    })))
}

fn entries(path: &Path) -> Result<Vec<Entry>> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?))?;
    let count = archive.len();
    let entry = |index| {
        let file = archive.by_index_raw(index)?;
        Ok(Entry {
            name: file.name()?.trim_end_matches(".npy").into(),
            start: file.data_start().context("the archive is damaged")?,
            is_deflated: file.compression() != CompressionMethod::Stored,
            size: file.size(),
            checksum: file.crc32(),
        })
    };
    (0..count).map(entry).collect()
}

impl Entry {
    fn open(&self, path: &Path, hints: Hints, notes: &Notes) -> Result<Array<Checked>> {
        let mut file = BufReader::new(File::open(path)?);
        file.seek(SeekFrom::Start(self.start))?;
        let data: Box<dyn Read> =
            if self.is_deflated { Box::new(DeflateDecoder::new(file)) } else { Box::new(file) };
        let checked = Checked(CrcReader::new(data.take(self.size)), self.checksum);
        Array::open(checked, hints, notes).with_context(|| format!("its array {:?}", self.name))
    }
}

/// An entry's bytes, and the checksum that they must have at their end.
struct Checked(CrcReader<io::Take<Box<dyn Read>>>, u32);

impl Read for Checked {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        match self.0.read(bytes)? {
            0 if !bytes.is_empty() && self.0.crc().sum() != self.1 => {
                Err(io::Error::other("the archive is damaged: its checksum is wrong"))
            }
            count => Ok(count),
        }
    }
}
