//! `robusthull eval`: scores JSON lines against the truth.

mod identity;
mod lines;
mod masks;
mod numbering;
mod pairing;
mod score;

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use gstrobusthull::{FrameHulls, Objects, Settings};

use crate::flags::between;
use crate::input::Source;
use crate::input::names::has_extension;
use crate::notes::Notes;
use score::Scorer;

const EXAMPLES: &str = "\
Examples:
  robusthull eval hulls.jsonl samples/drift/truth
  robusthull eval hulls.jsonl truth.jsonl --first-frame 100 --json
  robusthull annotate masks/ --objects one --jsonl - | robusthull eval - truth/ --objects one";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The JSON lines to score, or - for standard input
    hulls: PathBuf,
    /// True masks as a folder, an image or a video, or true hulls as a .jsonl file
    truth: PathBuf,
    /// What counts as an object in true masks
    #[arg(long, value_name = "CHOICE", default_value = "auto")]
    objects: TrueObjects,
    /// Values above this are set in true masks [default: by the masks]
    #[arg(long, value_name = "X", allow_negative_numbers = true, value_parser = threshold)]
    threshold: Option<f64>,
    /// Values of true masks that are background, such as a void value of 255
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    ignore_values: Vec<u32>,
    /// The number in the name of the true mask of frame 0 [default: 0, unless the folder is whole]
    #[arg(long, value_name = "N")]
    first_number: Option<u64>,
    /// True masks are dark on white
    #[arg(long)]
    invert: bool,
    /// True hulls of fewer pixels count neither way
    #[arg(long, value_name = "N", default_value_t = 0)]
    min_area: u32,
    /// Leave the frames before this one out
    #[arg(long, value_name = "N", default_value_t = 0)]
    first_frame: u64,
    /// Print the figures as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum TrueObjects {
    /// Labels for a label map, otherwise many
    Auto,
    /// Each connected shape
    Many,
    /// All set pixels together
    One,
    /// Each value of the mask
    Labels,
}

/// As `annotate` takes it: a whole number of 16 bits, or else any for floats.
fn threshold(text: &str) -> Result<f64, String> {
    let [least, most] = if text.contains(['.', '-']) { [-1e9, 1e9] } else { [0.0, 65_535.0] };
    between(least, most)(text)
}

impl Args {
    fn mask_settings(&self, source: &Source) -> Result<Settings> {
        let mut settings = Settings::default();
        match self.threshold {
            Some(given @ 0.0..=65_535.0) if given.fract() == 0.0 => {
                settings.threshold = Some(given as u32)
            }
            given => settings.float_threshold = given,
        }
        (settings.invert, settings.ignore_values) = (self.invert, self.ignore_values.clone());
        settings.objects = match self.objects {
            TrueObjects::Auto if !self.invert && masks::is_label_map(source, &settings)? => {
                Objects::Labels
            }
            TrueObjects::Auto | TrueObjects::Many => Objects::Many,
            TrueObjects::One => Objects::One,
            TrueObjects::Labels => Objects::Labels,
        };
        Ok(settings)
    }

    /// Gives `take` the hulls of each true mask, for a clip of so many `frames`.
    fn read_masks(
        &self,
        frames: u64,
        notes: &Notes,
        mut take: impl FnMut(FrameHulls) -> Result<()>,
    ) -> Result<()> {
        let source = Source::at(&self.truth)?;
        let files = match &source {
            Source::Images(files) if self.truth.is_dir() => {
                files.iter().map(PathBuf::as_path).collect()
            }
            _ => source.frame_files(),
        };
        let numbers = numbering::frames_of(&files, frames, self.first_number);
        masks::read(&source, &self.mask_settings(&source)?, notes, |mut truth| {
            if let Some(number) =
                numbers.as_ref().and_then(|numbers| numbers.get(truth.frame as usize))
            {
                truth.frame = number.context("a mask's number is below --first-number")?;
            }
            take(truth)
        })
    }
}

pub fn run(args: &Args) -> Result<()> {
    let notes = Notes::to_stderr();
    let mut found = lines::read(&args.hulls).with_context(|| args.hulls.display().to_string())?;
    let frames = found.keys().next_back().map_or(0, |last| last.saturating_add(1));
    let mut found = found.split_off(&args.first_frame);
    let (mut scorer, mut absent) = (Scorer::new(args.min_area.into()), 0);
    let mut score = |truth: FrameHulls| {
        if truth.frame < args.first_frame {
            return Ok(());
        }
        let hulls = found.remove(&truth.frame);
        absent += u64::from(hulls.is_none());
        scorer.add(&truth, hulls.as_ref())
    };
    if has_extension(&args.truth, &["jsonl", "json", "ndjson"]) {
        lines::read(&args.truth).and_then(|frames| frames.into_values().try_for_each(&mut score))
    } else {
        args.read_masks(frames, &notes, score)
    }
    .with_context(|| args.truth.display().to_string())?;

    let report = scorer.report();
    ensure!(report.frames > absent, "the hulls and the truth have no frame to score in common");
    if absent > 0 {
        notes.warn(format!(
            "{absent} frames have no line of hulls, so their objects count as missed"
        ));
    }
    if !found.is_empty() {
        notes.warn(format!("{} frames of hulls have no truth, and are not scored", found.len()));
    }
    let text = if args.json { serde_json::to_string(&report)? } else { report.to_string() };
    writeln!(std::io::stdout(), "{text}").context("cannot write to standard output")?;
    ensure!(!notes.has_faults(), "the figures leave out the truth that could not be read");
    Ok(())
}
