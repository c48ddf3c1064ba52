//! The flags of `annotate`.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use gstrobusthull::internal::ClassNames;
use gstrobusthull::internal::mask::check_size;

use super::output::Format;
use crate::flags::SettingFlags;

const EXAMPLES: &str = "\
Examples:
  A folder of masks, as JSON lines:
    robusthull annotate masks/ --jsonl hulls.jsonl

  What moves in an ordinary video, for two tools, with a video to check it by:
    robusthull annotate street.avi --subtract-background \\
        --coco street.json --cvat street.xml --preview street.mp4

  Unrelated pictures and their masks, as a YOLO data set:
    robusthull annotate photos/ --masks masks/ --stills --yolo dataset/ --label leaf

  A batch. Run it again after an interruption, and it does what is left:
    robusthull annotate videos/ --masks 'masks/{name}.mkv' --mot 'out/{name}.txt'

Exit status: 0 if all went well, 1 if an input failed or was damaged, 2 for wrong usage.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Videos, images, folders of images, CSV files of x,y points, or folders of any of these.
    /// With several, each output's path needs {name} in it
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,

    /// Take INPUT as pictures, and their masks from this video, image or folder
    #[arg(long, value_name = "PATH", help_heading = "Input")]
    pub masks: Option<PathBuf>,
    /// The frames are unrelated: track nothing from one to the next
    #[arg(long, help_heading = "Input")]
    pub stills: bool,
    /// Let a frame's hulls use the next N frames: drop strays, fill gaps, join tracks and steady
    /// outlines. 25 is a good choice
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Input")]
    pub look_ahead: u32,
    /// The frame that a CSV file's points lie in [default: up to the furthest point]
    #[arg(long, value_name = "WxH", value_parser = size, help_heading = "Input")]
    pub size: Option<[u32; 2]>,

    #[command(flatten, next_help_heading = "Output")]
    pub outputs: Outputs,
    /// The objects' class, in the formats that have one
    #[arg(long, value_name = "TEXT", default_value = "object", value_parser = label)]
    pub label: String,
    /// With --objects classes, the classes' names in exports and previews, as 1=person,2=car
    #[arg(long, value_name = "NAMES", default_value = "", hide_default_value = true)]
    pub class_names: ClassNames,

    /// Inputs to work on at once [default: one per core]
    #[arg(short, long, value_name = "N", help_heading = "Batch")]
    pub jobs: Option<NonZeroUsize>,
    /// Also redo inputs whose outputs are up to date
    #[arg(short, long, help_heading = "Batch")]
    pub force: bool,
    /// Print each input's name, as a JSON string on a line, and stop
    #[arg(long, help_heading = "Batch")]
    pub list: bool,
    /// Work on just the input of this name; may be repeated
    #[arg(long, value_name = "NAME", help_heading = "Batch")]
    pub only: Vec<String>,
    /// Print only warnings and errors
    #[arg(short, long, help_heading = "Batch")]
    pub quiet: bool,

    #[command(flatten)]
    pub settings: SettingFlags,
}

#[derive(clap::Args)]
pub struct Outputs {
    /// JSON lines, one per frame. For any FILE, - is standard output [default: -, if there is no
    /// other output]
    #[arg(long, value_name = "FILE")]
    jsonl: Option<PathBuf>,
    /// CSV, with a row per object and frame
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// COCO instance segmentation
    #[arg(long, value_name = "FILE")]
    coco: Option<PathBuf>,
    /// CVAT for video 1.1
    #[arg(long, value_name = "FILE")]
    cvat: Option<PathBuf>,
    /// MOTChallenge boxes
    #[arg(long, value_name = "FILE")]
    mot: Option<PathBuf>,
    /// A YOLO segmentation data set: images/, labels/ and data.yaml
    #[arg(long, value_name = "DIR")]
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
    /// A PNG per frame of the input itself, named as COCO names a video's frames
    #[arg(long, value_name = "DIR")]
    frame_pngs: Option<PathBuf>,
    /// The hulls drawn on the input: a video (.mp4, .mov, .mkv, .webm, .avi), one picture
    /// (.png, .jpg), or with no extension a folder of pictures
    #[arg(long, value_name = "PATH")]
    preview: Option<PathBuf>,
}

impl Outputs {
    /// The outputs that were asked for, with `{name}` still in their paths.
    pub fn wanted(&self) -> anyhow::Result<Vec<(Format, PathBuf)>> {
        let preview = self.preview.as_deref().map(Format::of_preview).transpose()?;
        let all = [
            (Format::JsonLines, &self.jsonl),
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

fn size(text: &str) -> Result<[u32; 2], String> {
    let sides = text.split_once(['x', 'X', '×']);
    let sides = sides.and_then(|(width, height)| Some([width.parse().ok()?, height.parse().ok()?]));
    let [width, height] = sides.ok_or("write it as 640x480")?;
    check_size(width, height).map(|()| [width, height]).map_err(|error| error.to_string())
}

fn label(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() || text.contains(char::is_control) {
        return Err("it must be one line of text");
    }
    Ok(text.into())
}
