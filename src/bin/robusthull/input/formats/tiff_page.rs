//! Shows a TIFF decoder one page of a file, with those tags changed that it would trip over.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, Tag, Type};

/// The file as if one of its pages were the first, which is the only one that `image` reads.
pub struct Page {
    file: File,
    directory: u64,
    is_little_endian: bool,
    is_big: bool,
    length: u64,
    /// What seems to follow the file.
    tail: Vec<u8>,
    /// The bytes that read differently, by their places.
    patches: Vec<(u64, u8)>,
    /// Bytes that are read from this much further on, for an image that has no directory of its own.
    pub shift: (Range<u64>, u64),
}

impl Page {
    pub fn new(path: &Path, directory: u64) -> Result<Self> {
        let (mut file, mut header) = (File::open(path)?, [0; 4]);
        file.read_exact(&mut header).and_then(|()| file.rewind())?;
        let mut page = Self {
            length: file.metadata()?.len(),
            tail: Vec::new(),
            file,
            directory,
            is_little_endian: header[0] == b'I',
            is_big: header.contains(&b'+'),
            patches: Vec::new(),
            shift: (0..0, 0),
        };
        // The header's pointer is as wide as it is far in: 4 bytes, or 8 in BigTIFF.
        let width = page.pointer_size();
        page.patches.extend((width as u64..).zip(page.encoded(directory, width)));
        Ok(page)
    }

    /// Gives a tag that the page has other `values`, each of `size` bytes: 2, 4, or that of a pointer.
    fn set(&mut self, tag: Tag, values: &[u64], size: usize) -> Result<()> {
        let (width, head) = (self.pointer_size(), if self.is_big { 8 } else { 2 });
        let mut directory = Vec::new();
        self.file.seek(SeekFrom::Start(self.directory + head))?;
        (&self.file).take(1 << 16).read_to_end(&mut directory)?;
        self.file.rewind()?;
        let (name, length) = (self.encoded(tag.to_u16().into(), 2), 4 + 2 * width);
        let found = directory.chunks(length).position(|entry| entry.starts_with(&name));
        let place = self.directory
            + head
            + (length * found.context("the image directory is damaged")?) as u64;
        let kind = [(2, Type::SHORT), (4, Type::LONG)]
            .into_iter()
            .find(|own| own.0 == size)
            .map_or(Type::LONG8, |own| own.1);
        let mut bytes: Vec<_> =
            values.iter().flat_map(|&value| self.encoded(value, size)).collect();
        if bytes.len() > width {
            let pointer = self.append(&bytes)?;
            bytes = self.encoded(pointer, width);
        }
        let entry = [
            name,
            self.encoded(kind.to_u16().into(), 2),
            self.encoded(values.len() as u64, width),
            bytes,
        ];
        self.patches.extend((place..).zip(entry.concat()));
        Ok(())
    }

    pub fn set_height(&mut self, height: u32) -> Result<()> {
        self.set(Tag::ImageLength, &[height.into()], 4)
    }

    pub fn call_black_zero(&mut self) -> Result<()> {
        self.set(
            Tag::PhotometricInterpretation,
            &[PhotometricInterpretation::BlackIsZero.to_u16().into()],
            2,
        )
    }

    /// Shows LZW tiles, given by their places and lengths, as plain ones of `size` bytes. The decoder
    /// takes them row by row, and its LZW then fails on some that are valid.
    pub fn expand_tiles(
        &mut self,
        tiles: impl Iterator<Item = (u64, u64)>,
        size: usize,
    ) -> Result<()> {
        let mut places = Vec::new();
        for (start, length) in tiles {
            let mut packed = Vec::new();
            self.file.seek(SeekFrom::Start(start))?;
            (&self.file).take(length).read_to_end(&mut packed)?;
            let mut decoder =
                weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
            let (mut plain, mut taken, mut filled) = (vec![0; size], 0, 0);
            while filled < size {
                let step = decoder.decode_bytes(&packed[taken..], &mut plain[filled..]);
                (taken, filled) = (taken + step.consumed_in, filled + step.consumed_out);
                ensure!(
                    filled == size
                        || step.status.is_ok() && step.consumed_in + step.consumed_out > 0,
                    "a tile is damaged"
                );
            }
            places.push(self.append(&plain)?);
        }
        self.set(Tag::TileOffsets, &places, self.pointer_size())?;
        self.set(Tag::TileByteCounts, &vec![size as u64; places.len()], self.pointer_size())?;
        self.set(Tag::Compression, &[CompressionMethod::None.to_u16().into()], 2)
    }

    /// Returns the place past the file's end at which `bytes` will be read.
    fn append(&mut self, bytes: &[u8]) -> Result<u64> {
        let place = self.length + self.tail.len() as u64;
        ensure!(self.is_big || place < 1 << 32, "a tiled file this large must be BigTIFF");
        self.tail.extend_from_slice(bytes);
        Ok(place)
    }

    fn pointer_size(&self) -> usize {
        if self.is_big { 8 } else { 4 }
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
        let start = self.file.stream_position()?;
        if let Some(beyond) = start.checked_sub(self.length) {
            let count = self.tail.get(beyond as usize..).unwrap_or_default().read(bytes)?;
            return self.file.seek_relative(count as i64).map(|()| count);
        }
        let count = self.file.read(bytes)?;
        let (moved, distance) = &self.shift;
        let (from, to) = (moved.start.max(start), moved.end.min(start + count as u64));
        if from < to {
            let part = &mut bytes[(from - start) as usize..(to - start) as usize];
            self.file.read_exact_at(part, from.saturating_add(*distance))?;
        }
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
