//! Shows a TIFF decoder one page of a file.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use anyhow::{Context, Result};
use tiff::tags::{PhotometricInterpretation, Tag};

pub const PALETTE: u16 = PhotometricInterpretation::RGBPalette.to_u16();

/// The file as if one of its pages were the first, which is the only one that `image` reads.
pub struct Page {
    file: File,
    directory: u64,
    is_little_endian: bool,
    /// The bytes that read differently, by their places.
    patches: Vec<(u64, u8)>,
}

impl Page {
    pub fn new(path: &Path, directory: u64) -> Result<Self> {
        let (mut file, mut header) = (File::open(path)?, [0; 4]);
        file.read_exact(&mut header).and_then(|()| file.rewind())?;
        let mut page =
            Self { file, directory, is_little_endian: header[0] == b'I', patches: Vec::new() };
        // The header's pointer is as wide as it is far in: 4 bytes, or 8 in BigTIFF.
        let width = if header.contains(&b'+') { 8 } else { 4 };
        page.patches.extend((width as u64..).zip(page.encoded(directory, width)));
        Ok(page)
    }

    /// The decoder refuses palettes.
    pub fn call_indices_greys(&mut self) -> Result<()> {
        let mut directory = Vec::new();
        self.file.seek(SeekFrom::Start(self.directory))?;
        (&self.file).take(1 << 16).read_to_end(&mut directory)?;
        self.file.rewind()?;
        let entry = [(Tag::PhotometricInterpretation.to_u16(), 2), (3, 2), (1, 4), (PALETTE, 2)];
        let entry = entry.map(|(number, width)| self.encoded(number.into(), width)).concat();
        let found = directory.windows(entry.len()).position(|window| window == entry);
        let place =
            self.directory + found.context("this kind of palette is not supported")? as u64 + 8;
        let grey = self.encoded(PhotometricInterpretation::BlackIsZero.to_u16().into(), 2);
        self.patches.extend((place..).zip(grey));
        Ok(())
    }

    fn encoded(&self, number: u64, width: usize) -> Vec<u8> {
        match self.is_little_endian {
            true => number.to_le_bytes()[..width].to_vec(),
            false => number.to_be_bytes()[8 - width..].to_vec(),
        }
    }
}

impl Read for Page {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (start, count) = (self.file.stream_position()?, self.file.read(bytes)?);
        for &(place, byte) in
            self.patches.iter().filter(|patch| (start..start + count as u64).contains(&patch.0))
        {
            bytes[(place - start) as usize] = byte;
        }
        Ok(count)
    }
}

impl Seek for Page {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.file.seek(to)
    }
}
