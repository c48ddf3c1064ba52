//! The flags of `annotate`.

use std::fs::File;
use std::io;
use std::num::{NonZeroU64, NonZeroUsize};
use std::path::{Path, PathBuf};

use gstrobusthull::Objects;
use gstrobusthull::internal::ClassNames;
use gstrobusthull::internal::draw::Style;
use gstrobusthull::internal::mask::{Axis, check_size};

use super::output::Outputs;
use crate::export::{write_rgba_jpeg, write_rgba_png};
use crate::flags::{COMMON, SettingFlags, StyleFlags, between};
use crate::input::names::has_extension;
use crate::input::{Colour, Content, Hints, Raster, parse_axes, parse_colour};

pub const USUAL_LABEL: &str = "object";
const EXAMPLES: &str = "\
Examples:
  A folder of masks, as JSON lines:
    robusthull annotate masks/ --jsonl hulls.jsonl

  What moves in an ordinary video, for two tools, with a video to check it by:
    robusthull annotate street.avi --subtract-background \\
        --coco street.json --cvat street.xml --preview street.mp4

  Who crosses a line, and how far each one goes:
    robusthull annotate street.avi --subtract-background --lines gate=380,576,380,0 \\
        --events events.jsonl --tracks tracks.csv

  Unrelated pictures and their masks, as a YOLO data set:
    robusthull annotate photos/ --masks masks/ --stills --yolo dataset/ --label leaf

  One YOLO set from a folder of videos:
    robusthull annotate videos/ --masks 'masks/{name}' --yolo dataset/ --every 10 --val-share 0.2

  A batch. Run it again after an interruption, and it does what is left:
    robusthull annotate videos/ --masks 'masks/{name}.mkv' --mot 'out/{name}.txt'

Exit status: 0 if all went well, 1 if an input failed or was damaged, 2 for wrong usage.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Videos, images, arrays, folders of images, CSV files of x,y points, folders of any of these,
    /// or - for y4m. With several, an output's path needs {name} in it, unless it is a data set
    #[arg(value_name = "INPUT", required = true)]
    pub inputs: Vec<PathBuf>,

    /// Take INPUT as pictures, and their masks from this video, file or folder
    #[arg(long, value_name = "PATH", help_heading = COMMON)]
    pub masks: Option<PathBuf>,
    /// The frames are unrelated: track nothing from one to the next
    #[arg(long, help_heading = COMMON)]
    pub stills: bool,
    /// Let a frame's hulls use the next N frames: drop strays, fill gaps, join tracks and steady
    /// outlines. 25 is a good choice
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = COMMON)]
    pub look_ahead: u32,

    #[command(flatten, next_help_heading = "Output")]
    pub outputs: Outputs,
    /// The objects' class, in the formats that have one
    #[arg(long, value_name = "TEXT", default_value = USUAL_LABEL, value_parser = label)]
    pub label: String,
    /// The classes' names in exports and previews, as 1=person,2=car
    #[arg(long, value_name = "NAMES", default_value = "", hide_default_value = true)]
    pub class_names: ClassNames,
    /// Give CVAT keyframes only where its own interpolation would be off by more pixels than this
    #[arg(long, value_name = "PIXELS", value_parser = between(0.0, 1000.0))]
    pub cvat_tolerance: Option<f64>,

    /// Keep every Nth frame in COCO, YOLO and the folders of images. All frames are still tracked
    #[arg(long, value_name = "N", default_value = "1", help_heading = "Data set")]
    pub every: NonZeroU64,
    /// How frames are saved [default: jpeg in a set of several inputs, otherwise png]
    #[arg(long, value_name = "CHOICE", help_heading = "Data set")]
    pub image_format: Option<ImageFormat>,
    /// Set this share of the inputs aside for validation, each one whole; or of the pictures of one
    /// folder of --stills. The path of --coco then needs {split} in it
    #[arg(long, value_name = "X", value_parser = between(0.001, 0.999), help_heading = "Data set")]
    pub val_share: Option<f64>,
    /// Remove the frames of a data set that these inputs and settings do not make. Corrected ones
    /// also need --force
    #[arg(long, help_heading = "Data set")]
    pub prune: bool,

    /// How a mask of another shape lies on its picture [default: stretch, with a warning]
    #[arg(long, value_name = "CHOICE", help_heading = "Input")]
    pub mask_fit: Option<Fit>,
    /// Work on pixels as they are stored, whatever EXIF or the container say of rotation
    #[arg(long, help_heading = "Input")]
    pub stored_orientation: bool,
    /// In a batch, read numbered folders as the objects of one clip, as SAM 2 writes them
    #[arg(long, help_heading = "Input")]
    pub object_folders: bool,
    /// Which axis of a NumPy array is which: t for frames, n for objects, y, x, and c for colours,
    /// as in yxn [default: by its shape]
    #[arg(long, value_name = "LETTERS", value_parser = parse_axes, help_heading = "Input")]
    pub axes: Option<Box<[Axis]>>,
    /// The colours of a label map that are the values 1, 2 and so on, as c80000,00c800 [default: as
    /// they come up]
    #[arg(long, visible_alias = "colors", value_name = "LIST", value_delimiter = ',', value_parser = parse_colour, help_heading = "Input")]
    pub colours: Vec<Colour>,
    /// The frame that a CSV file's points lie in [default: up to the furthest point]
    #[arg(long, value_name = "WxH", value_parser = size, help_heading = "Input")]
    pub size: Option<[u32; 2]>,

    #[command(flatten)]
    pub drawing: StyleFlags,

    /// Inputs to work on at once [default: one per core]
    #[arg(short, long, value_name = "N", help_heading = "Batch")]
    pub jobs: Option<NonZeroUsize>,
    /// Also redo inputs that are up to date, and replace what was changed or deleted by hand. Other
    /// inputs' frames stay in a data set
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

    /// A batch runs this program again, with this many threads, to work on its inputs
    #[arg(long, hide = true)]
    pub worker: Option<u32>,

    #[command(flatten)]
    pub settings: SettingFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Fit {
    /// The whole mask covers the whole picture
    Stretch,
    /// The picture is in the middle of the mask, between bars
    Letterbox,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum ImageFormat {
    Png,
    #[value(alias = "jpg")]
    Jpeg,
}

impl ImageFormat {
    pub fn extension(self) -> &'static str {
        if self == Self::Png { "png" } else { "jpg" }
    }

    pub fn of(file: &Path) -> Option<Self> {
        let is_jpeg = has_extension(file, &["jpg", "jpeg"]);
        has_extension(file, &["png"]).then_some(Self::Png).or(is_jpeg.then_some(Self::Jpeg))
    }

    /// `picture` is RGBA.
    pub fn save(self, picture: &Raster, path: &Path) -> io::Result<()> {
        let write = if self == Self::Png { write_rgba_png } else { write_rgba_jpeg };
        write(File::create(path)?, picture.size(), picture.samples.bytes())
    }
}

impl Args {
    /// Whether objects get the classes that their masks have. `--label` gives all instances one.
    pub fn has_classes(&self) -> bool {
        match self.settings.0.objects {
            Objects::Instances | Objects::Labels => self.label == USUAL_LABEL,
            objects => objects == Objects::Classes,
        }
    }

    pub fn hints(&self) -> Hints<'_> {
        let content = match self.settings.0.objects {
            _ if self.settings.0.subtract_background => Content::Pictures,
            Objects::Classes => Content::Classes,
            Objects::Instances | Objects::Labels => Content::Instances,
            _ => Content::Masks,
        };
        Hints { content, axes: self.axes.as_deref().unwrap_or_default(), ..Hints::default() }
    }

    pub fn style(&self) -> Style {
        Style { class_names: self.class_names.clone(), ..self.drawing.style() }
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
