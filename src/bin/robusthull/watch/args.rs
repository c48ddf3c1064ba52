//! The flags of `watch`.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::flags::{COMMON, SettingFlags, StyleFlags, between};

const EXAMPLES: &str = "\
Examples:
  Record a webcam whenever something moves:
    robusthull watch /dev/video0 --record clips/

  A network camera, with a zone, and at most 20 GB of clips:
    ROBUSTHULL_PASSWORD=secret robusthull watch rtsp://admin@camera/stream \\
        --zones door=0,0,200,300 --record clips/ --max-size 20G

  Who crosses a line in a video:
    robusthull watch street.avi --lines gate=380,576,380,0 | grep cross

It runs until Ctrl-C, or to the end of a file. Exit status: 0, or 1 if the file is damaged or the
camera refuses the password, or 2 for wrong usage.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("subtract-background", |arg| arg.default_value("true")))]
pub struct Args {
    /// A V4L2 device, an RTSP or HTTP URL, or a video file. A URL's password can also come from
    /// the environment, as ROBUSTHULL_PASSWORD
    pub source: OsString,

    /// Keep a clip and a snapshot of each spell of motion in this folder
    #[arg(long, value_name = "DIR", help_heading = COMMON)]
    pub record: Option<PathBuf>,
    /// Remove the oldest clips and snapshots once they take more than this, as in 500M or 20G
    #[arg(long, value_name = "SIZE", requires = "record", value_parser = bytes, help_heading = COMMON)]
    pub max_size: Option<u64>,
    /// Analyse at most this many frames a second. Clips still have them all
    #[arg(long, value_name = "X", value_parser = between(0.001, 1000.0), help_heading = COMMON)]
    pub analysis_rate: Option<f64>,
    /// Show the pictures with their hulls in a window
    #[arg(long, help_heading = COMMON)]
    pub window: bool,

    #[command(flatten)]
    pub drawing: StyleFlags,
    #[command(flatten)]
    pub settings: SettingFlags,
}

fn bytes(text: &str) -> Result<u64, &'static str> {
    let upper = text.trim().to_ascii_uppercase();
    let number = upper.trim_end_matches(char::is_alphabetic);
    let unit = upper[number.len()..].trim_end_matches('B');
    let power = ["", "K", "M", "G", "T"].iter().position(|own| *own == unit.trim_end_matches('I'));
    let base: f64 = if unit.ends_with('I') { 1024.0 } else { 1000.0 };
    let size = number.trim().parse::<f64>().ok().zip(power);
    let size = size.map(|(number, power)| number * base.powi(power as i32));
    // A bare 500 is far more likely a forgotten unit than a wish to lose every clip.
    size.filter(|size| (1e3..1e19).contains(size))
        .map(|size| size as u64)
        .ok_or("it must be a size of at least 1K, as in 500M or 20G")
}
