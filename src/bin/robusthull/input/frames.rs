//! Reads a source's frames in turn, and goes on past those that are damaged.

use std::collections::VecDeque;
use std::path::Path;

use anyhow::{Context, Result};

use super::formats::Stack;
use super::formats::{self, points};
use super::{Content, Hints, Raster, Reader, Source, video};
use crate::notes::Notes;

/// What cannot be read twice is held while it is looked at, up to this many bytes.
const MOST_HELD: usize = 256 << 20;

/// One frame of a source.
pub struct Shot<'a> {
    /// Counts from 0. An image that cannot be read leaves a gap.
    pub index: u64,
    pub raster: Raster,
    /// The image that it came from, if it is the only frame of that.
    pub file: Option<&'a Path>,
}

pub struct Frames<'a> {
    source: &'a Source,
    hints: Hints<'a>,
    /// If all frames are in one file.
    reader: Option<Box<dyn Reader>>,
    /// Otherwise, each frame's file.
    files: Vec<&'a Path>,
    held: VecDeque<Shot<'a>>,
    /// Those that had to be read to learn the first size.
    early: VecDeque<Shot<'a>>,
    /// The latest frame's.
    size: Option<[u32; 2]>,
    position: u64,
    ended: bool,
    duration: Option<f64>,
}

impl<'a> Frames<'a> {
    pub fn open(source: &'a Source, hints: Hints<'a>, notes: &Notes) -> Result<Self> {
        let reader = match source {
            Source::Video(path) => Some(video::open(path, hints.content == Content::Pictures)?),
            Source::Images(files) if files.len() == 1 => {
                Some(formats::open(&files[0], hints, notes)?)
            }
            Source::Coco(selection) => Some(formats::open_coco(selection, hints, notes)?),
            _ => None,
        };
        let (files, held) = (source.frame_files(), VecDeque::new());
        Ok(Self {
            source,
            hints,
            reader,
            files,
            held,
            early: VecDeque::new(),
            size: None,
            position: 0,
            ended: false,
            duration: None,
        })
    }

    /// The next frame that can be read. Damage is an error only if it leaves no frame at all:
    /// otherwise it is noted as a fault.
    pub fn next(&mut self, notes: &Notes) -> Result<Option<Shot<'a>>> {
        self.held.pop_front().map_or_else(|| self.next_unseen(notes), |shot| Ok(Some(shot)))
    }

    /// Shows `look` the first frames until it has seen enough, without using them up.
    pub fn preview(&mut self, notes: &Notes, mut look: impl FnMut(Raster) -> bool) -> Result<()> {
        let mut bytes = 0;
        let is_held = self.source.is_stdin()
            || self.files.is_empty() && !matches!(self.source, Source::Video(_));
        while is_held
            && bytes < MOST_HELD
            && let Some(shot) = self.next_unseen(notes)?
        {
            let layers = shot.raster.layers.iter().map(|(_, pixels)| size_of_val(&pixels[..]));
            bytes += shot.raster.samples.bytes().len() + layers.sum::<usize>();
            let is_enough = look(shot.raster.clone());
            self.held.push_back(shot);
            if is_enough {
                break;
            }
        }
        if !is_held {
            // Damage is reported when the frames are read in earnest.
            let unheard = Notes::silent();
            let mut again = Self::open(self.source, self.hints, &unheard)?;
            while again.next(&unheard)?.is_some_and(|shot| !look(shot.raster)) {}
        }
        Ok(())
    }

    /// An empty list of masks has no size, and takes that of a neighbour.
    fn next_unseen(&mut self, notes: &Notes) -> Result<Option<Shot<'a>>> {
        while self.size.is_none()
            && let Some(shot) = self.next_as_stored(notes)?
        {
            self.size = Some(shot.raster.size()).filter(|size| size[0] > 0);
            self.early.push_back(shot);
        }
        let next = self
            .early
            .pop_front()
            .map_or_else(|| self.next_as_stored(notes), |shot| Ok(Some(shot)));
        let Some(mut shot) = next? else { return Ok(None) };
        if shot.raster.width == 0 {
            shot.raster =
                Stack::new(self.size.context("it has no masks, and so no size")?).finish()?;
        }
        self.size = Some(shot.raster.size());
        Ok(Some(shot))
    }

    fn next_as_stored(&mut self, notes: &Notes) -> Result<Option<Shot<'a>>> {
        while !self.ended {
            match self.read(notes) {
                Ok(None) => self.ended = true,
                Ok(shot) => {
                    self.position += 1;
                    return Ok(shot);
                }
                Err(error) if self.files.len() > 1 => {
                    self.position += 1;
                    notes.fault(&error);
                }
                Err(error) if self.position == 0 => return Err(error),
                Err(error) => {
                    self.ended = true;
                    notes.fault(&error);
                }
            }
        }
        Ok(None)
    }

    fn read(&mut self, notes: &Notes) -> Result<Option<Shot<'a>>> {
        let index = self.position;
        if let Some(reader) = &mut self.reader {
            let raster = reader.next(notes)?;
            if index == 0 {
                self.duration = reader.duration();
            }
            let is_named = matches!(self.source, Source::Coco(own) if own.has_names);
            let file =
                (index == 0 && !is_named && reader.is_at_end()).then(|| &*self.source.files()[0]);
            return Ok(raster.map(|raster| Shot { index, raster, file }));
        }
        let file = self.files.get(index as usize).copied();
        let raster = match (self.source, file) {
            (Source::Points(path, size), _) if index == 0 => points::read(path, *size)?,
            (_, None) => return Ok(None),
            (Source::Objects(all), _) => all.read(&all.frames[index as usize], notes)?,
            (_, Some(file)) => {
                let name = || file.file_name().unwrap_or_default().display().to_string();
                self.first_page(file, notes).with_context(name)?
            }
        };
        Ok(Some(Shot { index, raster, file }))
    }

    fn first_page(&self, file: &Path, notes: &Notes) -> Result<Raster> {
        let mut reader = formats::open(file, Hints { is_one_frame: true, ..self.hints }, notes)?;
        let raster = reader.next(notes)?.context("it has no frame")?;
        if !reader.is_at_end() {
            notes.warn("in a folder, only the first of a file's several frames is read: name the files themselves to read each as a clip");
        }
        Ok(raster)
    }

    /// How many frames have been passed, readable or not.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The share of the source that has been read, given the last frame's time, if that can be known.
    pub fn progress(&self, pts: Option<f64>) -> Option<f64> {
        match self.files.len() {
            0 => Some((pts? / self.duration.filter(|&seconds| seconds > 0.0)?).min(1.0)),
            files => Some(self.position as f64 / files as f64),
        }
    }

    /// A video's frames per second, once a frame has been read.
    pub fn rate(&self) -> Option<gst::Fraction> {
        self.reader.as_ref()?.rate()
    }
}
