//! `robusthull annotate`: masks in, hull annotations out.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use gstrobusthull::{Channel, Engine, Settings};

use crate::flags::SettingFlags;
use crate::input::{MaskReader, Source};
use crate::notes::Notes;

#[derive(clap::Args)]
pub struct Args {
    /// A mask video, an image, a folder of images, or a CSV file of x,y points
    input: PathBuf,
    /// Write JSON lines, one per frame; - is standard output
    #[arg(long, value_name = "FILE", default_value = "-")]
    jsonl: PathBuf,
    #[command(flatten)]
    settings: SettingFlags,
}

pub fn run(args: Args) -> Result<()> {
    let (settings, notes) = (args.settings.0, Notes::to_stderr());
    let source = Source::at(&args.input).with_context(|| args.input.display().to_string())?;
    let mut reader = MaskReader::for_clip(&source, &settings, &notes)?;
    let mut engine = Engine::new(settings.clone())?;
    let out: Box<dyn Write> = match args.jsonl.to_str() {
        Some("-") => Box::new(io::stdout()),
        _ => Box::new(File::create(&args.jsonl)?),
    };
    let (mut out, mut frames, mut threshold) = (BufWriter::new(out), source.open()?, None);
    while let Some(shot) = frames.next(&notes)? {
        let mask = reader.mask(shot.raster, &notes)?;
        if threshold.replace(mask.threshold) != Some(mask.threshold) {
            let mut plain: Settings = settings.clone();
            (plain.threshold, plain.channel) = (Some(mask.threshold.into()), Channel::Auto);
            engine.configure(plain)?;
        }
        serde_json::to_writer(&mut out, &engine.process(&mask.frame()?.with_pts(shot.pts))?)?;
        writeln!(out)?;
        engine.take_warnings().into_iter().for_each(|warning| notes.warn(warning));
    }
    out.flush()?;
    ensure!(!notes.has_faults(), "some of the input could not be read");
    Ok(())
}
