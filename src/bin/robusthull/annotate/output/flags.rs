//! The flags that ask for outputs.

use std::path::PathBuf;

use super::Format;
use crate::flags::COMMON;

#[derive(clap::Args)]
pub struct Outputs {
    /// JSON lines, one per frame. For any FILE, - is standard output [default: -, if there is no
    /// other output]
    #[arg(long, value_name = "FILE", help_heading = COMMON)]
    jsonl: Option<PathBuf>,
    /// JSON lines, one per event
    #[arg(long, value_name = "FILE", help_heading = "Events")]
    events: Option<PathBuf>,
    /// CSV, with a row per track: its times, distance, mean speed, and seconds in each zone
    #[arg(long, value_name = "FILE", help_heading = "Events")]
    tracks: Option<PathBuf>,
    /// A PNG of all paths on the scene
    #[arg(long, value_name = "FILE", help_heading = "Events")]
    trails: Option<PathBuf>,
    /// CSV, with a row per object and frame
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// COCO instance segmentation
    #[arg(long, value_name = "FILE", help_heading = COMMON)]
    coco: Option<PathBuf>,
    /// CVAT for video 1.1
    #[arg(long, value_name = "FILE")]
    cvat: Option<PathBuf>,
    /// MOTChallenge boxes
    #[arg(long, value_name = "FILE")]
    mot: Option<PathBuf>,
    /// A YOLO segmentation data set: images/, labels/ and data.yaml
    #[arg(long, value_name = "DIR", help_heading = COMMON)]
    yolo: Option<PathBuf>,
    /// A PNG per frame, with 255 in the hulls
    #[arg(long, value_name = "DIR")]
    mask_pngs: Option<PathBuf>,
    /// A 16-bit PNG per frame, with each hull's id in it
    #[arg(long, value_name = "DIR")]
    label_pngs: Option<PathBuf>,
    /// A PNG per frame of the level set function φ, with its level curves
    #[arg(long, value_name = "DIR")]
    phi_pngs: Option<PathBuf>,
    /// An image per frame of the input itself, named as COCO names them
    #[arg(long, value_name = "DIR", visible_alias = "frames")]
    frame_pngs: Option<PathBuf>,
    /// The hulls drawn on the input: a video (.mp4, .mov, .mkv, .webm, .avi), one picture
    /// (.png, .jpg), or with no extension a folder of pictures
    #[arg(long, value_name = "PATH", help_heading = COMMON)]
    preview: Option<PathBuf>,
}

impl Outputs {
    /// The outputs that were asked for, with `{name}` still in their paths.
    pub fn wanted(&self) -> anyhow::Result<Vec<(Format, PathBuf)>> {
        let preview = self.preview.as_deref().map(Format::of_preview).transpose()?;
        let all = [
            (Format::JsonLines, &self.jsonl),
            (Format::Events, &self.events),
            (Format::Tracks, &self.tracks),
            (Format::Trails, &self.trails),
            (Format::Csv, &self.csv),
            (Format::Coco, &self.coco),
            (Format::Cvat, &self.cvat),
            (Format::Mot, &self.mot),
            (Format::Yolo, &self.yolo),
            (Format::MaskPngs, &self.mask_pngs),
            (Format::LabelPngs, &self.label_pngs),
            (Format::PhiPngs, &self.phi_pngs),
            (Format::FramePngs, &self.frame_pngs),
        ];
        let all = all.into_iter().chain(preview.map(|format| (format, &self.preview)));
        let wanted: Vec<_> =
            all.filter_map(|(format, path)| Some((format, path.clone()?))).collect();
        Ok(if wanted.is_empty() { vec![(Format::JsonLines, "-".into())] } else { wanted })
    }
}
