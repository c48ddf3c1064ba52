//! The element against `opencv_peer.py`, both on one thread.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};

use crate::clips::{Clip, Content, FULL_HD};
use crate::element::{Element, score};
use crate::table::Target::{AtLeast, AtMost};
use crate::table::{interleaved, ratio, row};

const NO_PEER: &str = "the OpenCV peer did not answer: use `make bench`, or set ROBUSTHULL_PYTHON \
                       to a Python that has OpenCV";

pub fn compare() -> Result<()> {
    scene("one clean object", &Clip::one(0.0), 1.0)?;
    scene("one object, 5% speckle", &Clip::one(0.05), 1.0)?;
    scene("twenty objects, 1% speckle", &Clip::twenty(), 2.0)?;
    scene("twenty instances", &Clip::instances(), 0.5)?;
    scene("pictures, against MOG2", &Clip::pictures(), 0.08)
}

fn scene(name: &str, clip: &Clip, limit: f64) -> Result<()> {
    let folder = clip.saved()?;
    let mut peer = Command::new(std::env::var_os("ROBUSTHULL_PYTHON").unwrap_or("python3".into()))
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/opencv_peer.py"))
        .arg(folder.path())
        .args(FULL_HD.map(|side| side.to_string()))
        .arg(match clip.content {
            Content::Masks => "masks",
            Content::Instances => "instances",
            Content::Pictures => "pictures",
        })
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .context(NO_PEER)?;
    let mut questions = peer.stdin.take().context(NO_PEER)?;
    let mut answers = BufReader::new(peer.stdout.take().context(NO_PEER)?).lines();
    let mut element = Element::new(clip, 1)?;
    let times = interleaved(move |which| {
        if which == 0 {
            return element.mean_time();
        }
        writeln!(questions).context(NO_PEER)?;
        Ok(answers.next().context(NO_PEER)??.parse()?)
    });
    peer.wait()?;
    ratio(&format!("over OpenCV: {name}"), times?, AtMost(limit));
    row(
        "  IoU of those hulls, %",
        100.0 * score(clip)?,
        AtLeast(if clip.content == Content::Pictures { 85.0 } else { 95.0 }),
        "",
    );
    Ok(())
}
