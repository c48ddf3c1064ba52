//! Annotation formats, one per file. Each takes a frame at a time.

mod categories;
mod coco;
mod coco_document;
mod csv;
mod cvat;
mod events;
mod joining;
mod jsonl;
mod mot;
mod png;
mod tracks;
pub mod yolo;

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};

pub use categories::Categories;
pub use coco::{Coco, CocoStream};
pub use coco_document::Document;
pub use cvat::Cvat;
pub use events::Events;
pub use jsonl::JsonLines;
pub use mot::Mot;
pub use tracks::Tracks;

pub use self::csv::Csv;
pub use self::png::{LabelPngs, MaskPngs, write_rgba_jpeg, write_rgba_png};
use gstrobusthull::{Event, FrameHulls};
use serde::{Deserialize, Serialize};

/// What a frame's picture is called.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct FrameName {
    /// The name of its file.
    pub file: String,
    /// What the files that are written for it are called, before their extension.
    pub stem: OsString,
}

impl FrameName {
    /// The name of a video's frame, as CVAT would give it.
    pub fn numbered(frame: u64, extension: &str) -> Self {
        let stem = format!("frame_{frame:06}");
        Self { file: format!("{stem}.{extension}"), stem: stem.into() }
    }

    /// The name that a COCO file gives a frame. Any folders in it become part of the name.
    pub fn given(name: &Path) -> Self {
        let file = name.display().to_string().trim_start_matches(['.', '/']).replace('/', "_");
        Self { stem: Path::new(&file).with_extension("").into(), file }
    }

    /// The name within a data set of several clips.
    pub fn prefixed(&self, prefix: &str) -> Self {
        if prefix.is_empty() {
            return self.clone();
        }
        let stem = [prefix.as_ref(), &*self.stem].join(OsStr::new("_"));
        Self { file: format!("{prefix}_{}", self.file), stem }
    }

    /// The frame's file of one type in `folder`. The stem may have dots of its own.
    pub fn in_folder(&self, folder: &Path, extension: &str) -> PathBuf {
        folder.join([&*self.stem, extension.as_ref()].join(OsStr::new(".")))
    }
}

/// A writer of one format, for one clip.
pub trait Export {
    /// Adds a frame. Frames come in order, though numbers may be missing.
    fn add(&mut self, hulls: &FrameHulls, name: &FrameName) -> io::Result<()>;

    /// Adds the events that the end of the clip has caused.
    fn close(&mut self, _events: &[Event]) -> io::Result<()> {
        Ok(())
    }

    /// Writes whatever is still held back.
    fn finish(&mut self) -> io::Result<()> {
        Ok(())
    }
}
