//! The frames of a video, an image, a folder of images or a table of points.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::folder::{Listing, has_extension};
use super::video::Video;
use super::{Raster, points, still};
use crate::notes::Notes;

/// Where frames come from. Finding out decodes nothing, and does not start GStreamer.
#[derive(Clone, Debug)]
pub enum Source {
    Images(Vec<PathBuf>),
    Video(PathBuf),
    /// With the frame's size, if the user gave one.
    Points(PathBuf, Option<[u32; 2]>),
}

impl Source {
    pub fn at(path: &Path) -> Result<Self> {
        let metadata = path.metadata()?;
        if metadata.is_dir() {
            let images = Listing::of(path)?.images;
            ensure!(!images.is_empty(), "the folder has no PNG, JPEG, BMP, TIFF or PNM images");
            return Ok(Self::Images(images));
        }
        ensure!(metadata.is_file(), "not a file or a folder: save a stream to a file first");
        ensure!(metadata.len() > 0, "the file is empty");
        Ok(if has_extension(path, points::EXTENSIONS) {
            Self::Points(path.into(), None)
        } else if has_extension(path, still::EXTENSIONS)
            || still::format(path)?.is_some() && !has_extension(path, &["mjpeg", "mjpg"])
        {
            Self::Images(vec![path.into()])
        } else {
            Self::Video(path.into())
        })
    }

    pub fn files(&self) -> &[PathBuf] {
        match self {
            Self::Images(paths) => paths,
            Self::Video(path) | Self::Points(path, _) => std::slice::from_ref(path),
        }
    }

    pub fn is_one_frame(&self) -> bool {
        !matches!(self, Self::Video(_)) && self.files().len() == 1
    }

    pub fn open(&self) -> Result<Frames<'_>> {
        let video = if let Self::Video(path) = self { Some(Video::open(path)?) } else { None };
        Ok(Frames { source: self, video, position: 0, ended: false, duration: None })
    }
}

/// One frame of a source.
pub struct Shot<'a> {
    /// Counts from 0. An image that cannot be read leaves a gap.
    pub index: u64,
    pub raster: Raster,
    /// In seconds.
    pub pts: Option<f64>,
    /// The image that it came from.
    pub file: Option<&'a Path>,
}

pub struct Frames<'a> {
    source: &'a Source,
    video: Option<Video>,
    position: u64,
    ended: bool,
    duration: Option<f64>,
}

impl<'a> Frames<'a> {
    /// The next frame that can be read. Damage is an error only if it leaves no frame at all:
    /// otherwise it is noted as a fault.
    pub fn next(&mut self, notes: &Notes) -> Result<Option<Shot<'a>>> {
        while !self.ended {
            let index = self.position;
            match self.read(notes) {
                Ok(None) => self.ended = true,
                Ok(shot) => {
                    self.position += 1;
                    return Ok(shot);
                }
                Err(error) if self.source.files().len() > 1 => {
                    self.position += 1;
                    notes.fault(&error);
                }
                Err(error) if index == 0 => return Err(error),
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
        if let Some(video) = &mut self.video {
            let frame = video.next(notes)?;
            if index == 0 {
                self.duration = video.duration();
            }
            return Ok(frame.map(|(raster, pts)| Shot { index, raster, pts, file: None }));
        }
        let Some(path) = self.source.files().get(index as usize) else { return Ok(None) };
        let (raster, file) = match self.source {
            Source::Points(_, size) => (points::read(path, *size)?, None),
            Source::Images(all) if all.len() == 1 => (still::read(path, notes)?, Some(&**path)),
            _ => {
                let name = || path.file_name().unwrap_or_default().display().to_string();
                (still::read(path, notes).with_context(name)?, Some(&**path))
            }
        };
        Ok(Some(Shot { index, raster, pts: None, file }))
    }

    /// How many frames have been passed, readable or not.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The share of the source that has been read, given the last frame's time, if that can be known.
    pub fn progress(&self, pts: Option<f64>) -> Option<f64> {
        match self.video {
            Some(_) => Some((pts? / self.duration.filter(|&seconds| seconds > 0.0)?).min(1.0)),
            None => Some(self.position as f64 / self.source.files().len() as f64),
        }
    }

    /// A video's frames per second, once a frame has been read.
    pub fn rate(&self) -> Option<gst::Fraction> {
        self.video.as_ref()?.rate()
    }
}
