//! The kinds of output.

use std::path::Path;

use anyhow::{Result, bail};

use super::video::Container;
use crate::input::names::has_extension;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    JsonLines,
    Events,
    Tracks,
    Trails,
    Csv,
    Coco,
    Cvat,
    Mot,
    Yolo,
    MaskPngs,
    LabelPngs,
    PhiPngs,
    FramePngs,
    PreviewPngs,
    PreviewPicture {
        jpeg: bool,
    },
    PreviewVideo(Container),
    /// What one input brings to a data set: its hulls, and its pictures for the outputs that have any.
    Part {
        for_yolo: bool,
        for_frames: bool,
    },
}

impl Format {
    pub fn of_preview(path: &Path) -> Result<Self> {
        let is_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/") || path.is_dir();
        Ok(match Container::of(path) {
            _ if is_folder || path.extension().is_none() => Self::PreviewPngs,
            Some(container) => Self::PreviewVideo(container),
            None if has_extension(path, &["png"]) => Self::PreviewPicture { jpeg: false },
            None if has_extension(path, &["jpg", "jpeg"]) => Self::PreviewPicture { jpeg: true },
            None => bail!(
                "--preview {} must end in .mp4, .mov, .mkv, .webm, .avi, .png or .jpg, \
                 or in / for a folder of pictures",
                path.display()
            ),
        })
    }

    /// Also its name in stamps, so it never changes.
    pub fn flag(self) -> &'static str {
        match self {
            Self::JsonLines => "jsonl",
            Self::Events => "events",
            Self::Tracks => "tracks",
            Self::Trails => "trails",
            Self::Csv => "csv",
            Self::Coco => "coco",
            Self::Cvat => "cvat",
            Self::Mot => "mot",
            Self::Yolo => "yolo",
            Self::MaskPngs => "mask-pngs",
            Self::LabelPngs => "label-pngs",
            Self::PhiPngs => "phi-pngs",
            Self::FramePngs => "frame-pngs",
            Self::PreviewPngs | Self::PreviewPicture { .. } | Self::PreviewVideo(_) => "preview",
            Self::Part { for_yolo: false, for_frames: false } => "part",
            Self::Part { for_yolo: true, for_frames: false } => "part for yolo",
            Self::Part { for_yolo: false, for_frames: true } => "part for frames",
            Self::Part { for_yolo: true, for_frames: true } => "part for yolo and frames",
        }
    }

    /// Empty for a folder.
    pub fn usual_extension(self) -> &'static str {
        match self {
            Self::JsonLines | Self::Events => ".jsonl",
            Self::Csv | Self::Tracks => ".csv",
            Self::Coco => ".json",
            Self::Cvat => ".xml",
            Self::Mot => ".txt",
            Self::PreviewPicture { .. } | Self::Trails => ".png",
            Self::PreviewVideo(_) => ".mp4",
            _ => "",
        }
    }

    /// Whether several inputs can go into one.
    pub fn is_data_set(self) -> bool {
        matches!(self, Self::Coco | Self::Yolo | Self::FramePngs)
    }

    /// Whether it has labels, but is a data set's only beside `--frames`.
    pub fn is_masks(self) -> bool {
        matches!(self, Self::MaskPngs | Self::LabelPngs)
    }

    /// Whether `--every` thins it out.
    pub fn is_sampled(self) -> bool {
        self.is_data_set()
            || self.is_masks()
            || matches!(self, Self::Part { .. } | Self::PhiPngs | Self::PreviewPngs)
    }

    /// Whether it is a picture of the results, which nobody corrects.
    pub fn is_for_looking_at(self) -> bool {
        matches!(self, Self::Trails | Self::PhiPngs) || self.flag() == "preview"
    }

    pub fn needs_tracks(self) -> bool {
        matches!(self, Self::Events | Self::Tracks | Self::Trails)
    }

    pub fn is_folder(self) -> bool {
        self.usual_extension().is_empty()
    }
}
