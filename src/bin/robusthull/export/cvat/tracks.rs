//! Regroups shapes from the order of frames into the order of tracks, on disk.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use gstrobusthull::Object;
use gstrobusthull::internal::geometry::rings::Ring;

use crate::export::joining::joined;

/// An offset that no shape has.
const NONE: u64 = 0;

/// Each track is a linked list of shapes.
pub struct Tracks {
    /// A shape is the offset of the next, its frame, whether it is filled and its count of
    /// vertices, then the vertices.
    shapes: File,
    end: u64,
    pub by_id: BTreeMap<u64, Track>,
}

pub struct Track {
    first: u64,
    last: u64,
    /// The class of most of its shapes, if more than half have one and the same.
    pub class: Option<u32>,
    /// How many more shapes have that class than another, since it took the lead.
    lead: u64,
}

#[derive(Clone)]
pub struct Shape {
    pub frame: u64,
    pub is_filled: bool,
    pub vertices: Ring,
}

impl Tracks {
    /// Takes an empty scratch file.
    pub fn new(shapes: File) -> Self {
        Self { shapes, end: NONE + 1, by_id: BTreeMap::new() }
    }

    pub fn add(&mut self, frame: u64, object: &Object) -> io::Result<()> {
        let (start, vertices) = (self.end, &joined(object.pieces().concat())[..]);
        write_at(&self.shapes, start, &[NONE, frame, object.filled.into(), vertices.len() as u64])?;
        self.shapes.write_all(bytemuck::cast_slice(vertices))?;
        self.end += 32 + size_of_val(vertices) as u64;
        let new = Track { first: start, last: start, class: None, lead: 0 };
        let track = self.by_id.entry(object.id).or_insert(new);
        track.class = if track.lead == 0 { object.class } else { track.class };
        track.lead = if track.class == object.class { track.lead + 1 } else { track.lead - 1 };
        match std::mem::replace(&mut track.last, start) {
            last if last == start => Ok(()),
            last => write_at(&self.shapes, last, &[start]),
        }
    }

    pub fn shapes_of(&self, track: &Track) -> impl Iterator<Item = io::Result<Shape>> {
        let (mut next, mut file) = (track.first, &self.shapes);
        let mut read = move || {
            if next == NONE {
                return Ok(None);
            }
            let mut head = [0_u64; 4];
            file.seek(SeekFrom::Start(std::mem::take(&mut next)))?;
            file.read_exact(bytemuck::cast_slice_mut(&mut head))?;
            let mut vertices = vec![[0.0; 2]; head[3] as usize];
            file.read_exact(bytemuck::cast_slice_mut(&mut vertices))?;
            next = head[0];
            Ok(Some(Shape { frame: head[1], is_filled: head[2] != 0, vertices }))
        };
        std::iter::from_fn(move || read().transpose())
    }
}

fn write_at(mut file: &File, offset: u64, numbers: &[u64]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytemuck::cast_slice(numbers))
}
