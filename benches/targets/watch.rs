//! What events and `robusthull watch` cost.

use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::clips::{Clip, FULL_HD};
use crate::element::Element;
use crate::resources::processor_seconds;
use crate::table::Target::AtMost;
use crate::table::{interleaved, ratio};

/// The loops of the clip in the video.
const LOOPS: usize = 8;

pub fn places() -> Result<()> {
    let clip = Clip::twenty();
    let mut elements = [Element::new(&clip, 1)?, Element::new(&clip, 1)?];
    // Each object is at the edge of a zone, and on a line.
    let each = |place: fn(u32, u32) -> String| {
        let all =
            (0..20).map(|at| format!("p{at}={}", place(384 * (at % 5) + 192, 270 * (at / 5))));
        all.collect::<Vec<_>>().join(";")
    };
    elements[0].set("zones", &each(|x, y| format!("{x},{y},192,270")));
    elements[0].set("lines", &each(|x, y| format!("{x},{y},{x},{}", y + 270)));
    let times = interleaved(|which| elements[which].mean_time())?;
    ratio("20 zones and 20 lines over none: twenty objects", times, AtMost(1.05));
    Ok(())
}

pub fn recording() -> Result<()> {
    let (clip, [width, height]) = (Clip::pictures(), FULL_HD);
    let folder = clip.saved()?;
    let shell = |line: &str| {
        let mut command = Command::new("sh");
        command.args(["-c", line]).current_dir(&folder).stdout(Stdio::null());
        let before = processor_seconds(true)?;
        ensure!(
            command.env("WATCH", env!("CARGO_BIN_EXE_robusthull")).status()?.success(),
            "{line} failed"
        );
        Ok(processor_seconds(true)? - before)
    };
    // As a camera codes it: 4 Mbit/s, and a keyframe every two seconds.
    shell(&format!(
        "for loop in $(seq {LOOPS}); do cat $(ls *.gray | sort -n); done | ffmpeg -v error -f rawvideo \
         -s {width}x{height} -r 25 -i - -c:v libx264 -preset veryfast -b:v 4M -g 50 -bf 0 video.mp4"
    ))?;
    let lines = [
        "\"$WATCH\" watch video.mp4 --record clips && rm clips/*.mkv",
        "gst-launch-1.0 -q filesrc location=video.mp4 ! decodebin ! fakesink",
    ];
    ratio(
        "CPU of watching and recording over decoding",
        interleaved(|which| shell(lines[which]))?,
        AtMost(2.5),
    );
    Ok(())
}
