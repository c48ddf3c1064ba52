//! Video: y4m as it comes, and all else through GStreamer.

mod container;
mod convert;
mod decoded;
mod streams;
mod trimmed;
mod y4m;

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;

use anyhow::Result;

pub use self::container::is_truncated;
pub use self::convert::Converter;
pub use self::streams::choose_stream;
pub use self::trimmed::{hide_duration, keep_late_frames};
use super::{Reader, STDIN};

/// What counts as a video within a folder. A file that is named outright can be anything.
pub const EXTENSIONS: &[&str] = &[
    "3gp", "asf", "avi", "dv", "flv", "h264", "h265", "hevc", "ivf", "m2ts", "m4v", "mkv", "mov",
    "mp4", "mpeg", "mpg", "mts", "mxf", "ogg", "ogv", "ts", "vob", "webm", "wmv", "y4m",
];

/// With `keeps_all`, frames keep all of their bits, and colours that are too faint for a mask.
pub(super) fn open(path: &Path, keeps_all: bool) -> Result<Box<dyn Reader>> {
    let converter = convert::Converter::new(keeps_all);
    if path == STDIN {
        return Ok(Box::new(y4m::Y4m::open(Box::new(std::io::stdin().lock()), converter)?));
    }
    let mut file = BufReader::new(File::open(path)?);
    Ok(match file.fill_buf()?.starts_with(y4m::MAGIC) {
        true => Box::new(y4m::Y4m::open(Box::new(file), converter)?),
        false => Box::new(decoded::Video::open(path, converter)?),
    })
}
