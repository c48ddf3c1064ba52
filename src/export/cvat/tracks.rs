//! Regroups shapes from the order of frames into the order of tracks, on disk.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// An offset that no shape has.
const NONE: u64 = 0;

/// Each track is a linked list of shapes.
pub struct Tracks {
    /// A shape is the offset of the next, its frame and the length of its text, then the text.
    shapes: File,
    end: u64,
    /// At each id's place, the offsets of its first and last shapes. Ids are dense.
    index: File,
    highest_id: u64,
}

impl Tracks {
    /// Takes two empty scratch files.
    pub fn new([shapes, index]: [File; 2]) -> Self {
        Self { shapes, end: NONE + 1, index, highest_id: 0 }
    }

    pub fn add(&mut self, id: u64, frame: u64, text: &str) -> io::Result<()> {
        let (start, [first, last]) = (self.end, self.ends_of(id)?);
        write_at(&self.shapes, start, &[NONE, frame, text.len() as u64])?;
        self.shapes.write_all(text.as_bytes())?;
        self.end += 24 + text.len() as u64;
        self.highest_id = self.highest_id.max(id);
        if first == NONE {
            return write_at(&self.index, 16 * id, &[start, start]);
        }
        write_at(&self.shapes, last, &[start])?;
        write_at(&self.index, 16 * id, &[first, start])
    }

    pub fn highest_id(&self) -> u64 {
        self.highest_id
    }

    /// The frame and text of each of a track's shapes.
    pub fn shapes_of(
        &self,
        id: u64,
    ) -> io::Result<impl Iterator<Item = io::Result<(u64, String)>>> {
        let [mut next, _] = self.ends_of(id)?;
        let mut read = move || {
            if next == NONE {
                return Ok(None);
            }
            let [following, frame, length] = read_at(&self.shapes, next)?;
            next = following;
            Ok(Some((frame, io::read_to_string((&self.shapes).take(length))?)))
        };
        Ok(std::iter::from_fn(move || read().transpose()))
    }

    fn ends_of(&self, id: u64) -> io::Result<[u64; 2]> {
        match read_at(&self.index, 16 * id) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok([NONE; 2]),
            ends => ends,
        }
    }
}

fn read_at<const N: usize>(mut file: &File, offset: u64) -> io::Result<[u64; N]> {
    let mut numbers = [0; N];
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(bytemuck::cast_slice_mut(&mut numbers)).map(|()| numbers)
}

fn write_at(mut file: &File, offset: u64, numbers: &[u64]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytemuck::cast_slice(numbers))
}
