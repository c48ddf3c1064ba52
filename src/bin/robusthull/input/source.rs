//! Where frames come from. Finding out decodes nothing, and does not start GStreamer.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::ObjectFolders;
use super::STDIN;
use super::folder::Listing;
use super::formats::{self, Selection, points};
use super::names::has_extension;

#[derive(Clone, Debug)]
pub enum Source {
    /// A frame from each, or every frame of a single file.
    Images(Vec<PathBuf>),
    Objects(ObjectFolders),
    Coco(Selection),
    Video(PathBuf),
    /// With the frame's size, if the user gave one.
    Points(PathBuf, Option<[u32; 2]>),
}

impl Source {
    pub fn at(path: &Path) -> Result<Self> {
        if path == STDIN {
            return Ok(Self::Video(path.into()));
        }
        let metadata = path.metadata()?;
        if metadata.is_dir() {
            if let Some(objects) = ObjectFolders::at(path) {
                return Ok(Self::Objects(objects));
            }
            let Listing { images, documents, .. } = Listing::of(path)?;
            let files = if images.is_empty() { documents } else { images };
            ensure!(!files.is_empty(), "the folder has no images, arrays or COCO masks");
            return Ok(Self::Images(files));
        }
        ensure!(
            metadata.is_file(),
            "not a file or a folder: save a stream to a file first, or pipe y4m to -"
        );
        ensure!(metadata.len() > 0, "the file is empty");
        Ok(if has_extension(path, points::EXTENSIONS) {
            Self::Points(path.into(), None)
        } else if has_extension(path, formats::IMAGES)
            || has_extension(path, formats::OTHERS)
            || formats::of(path)?.is_some() && !has_extension(path, &["mjpeg", "mjpg"])
        {
            Self::Images(vec![path.into()])
        } else {
            Self::Video(path.into())
        })
    }

    /// Looks into a lone COCO file, for its frames' names and its classes. If that fails, reading
    /// it will say why.
    pub fn indexed(self, are_stills: bool) -> Self {
        match &self {
            Self::Images(files) if files.len() == 1 && has_extension(&files[0], formats::COCO) => {
                Selection::of(&files[0], are_stills).map_or(self, Self::Coco)
            }
            _ => self,
        }
    }

    pub fn files(&self) -> &[PathBuf] {
        match self {
            Self::Images(files) | Self::Objects(ObjectFolders { files, .. }) => files,
            Self::Video(path) | Self::Points(path, _) | Self::Coco(Selection { path, .. }) => {
                std::slice::from_ref(path)
            }
        }
    }

    /// A file for each frame, which gives it its name. It is empty unless there are several.
    pub fn frame_files(&self) -> Vec<&Path> {
        match self {
            Self::Images(files) if files.len() > 1 => files.iter().map(PathBuf::as_path).collect(),
            Self::Objects(all) => all.frames.iter().map(|frame| &*all.files[frame[0].1]).collect(),
            _ => Vec::new(),
        }
    }

    pub fn is_stdin(&self) -> bool {
        matches!(self, Self::Video(path) if path == STDIN)
    }
}
