//! The product against `peers.py`, all on one thread.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use anyhow::{Context, Result};
use gstrobusthull::{Engine, Frame, Settings};
use tempfile::TempDir;

use crate::clips::{Clip, Content, FULL_HD};
use crate::element::{Element, score};
use crate::table::Target::{AtLeast, AtMost, Below};
use crate::table::{interleaved, ratio, row, seconds};

const NO_PEER: &str = "peers.py did not answer: use `make bench`, or set ROBUSTHULL_PYTHON to a \
                       Python that has OpenCV and robusthull";

pub fn opencv() -> Result<()> {
    for (name, clip, peer, limit) in [
        ("one clean object", Clip::one(0.0), "masks", 1.0),
        ("one object, 5% speckle", Clip::one(0.05), "masks", 1.0),
        ("twenty objects, 1% speckle", Clip::twenty(), "masks", 2.0),
        ("twenty instances", Clip::instances(), "instances", 0.5),
        ("pictures, against MOG2", Clip::pictures(), "pictures", 0.05),
    ] {
        let (mut element, mut peer) = (Element::new(&clip, 1)?, Peer::start(&clip, peer)?);
        let times =
            interleaved(|which| if which == 0 { element.mean_time() } else { peer.mean_time() })?;
        ratio(&format!("over OpenCV: {name}"), times, AtMost(limit));
        let least = if clip.content == Content::Pictures { 90.0 } else { 95.0 };
        row("  IoU of those hulls, %", 100.0 * score(&clip)?, AtLeast(least), "");
    }
    Ok(())
}

pub fn python() -> Result<()> {
    for (name, clip) in [("one object", Clip::one(0.0)), ("twenty objects", Clip::twenty())] {
        let (mut settings, mut pixels) = (Settings::default(), Vec::new());
        settings.threads = Some(1);
        let (mut engine, mut package) = (Engine::new(settings)?, Peer::start(&clip, "package")?);
        let mut from_rust = || {
            let mut total = 0.0;
            for frame in &clip.frames {
                pixels.clone_from(frame.as_raw());
                let frame = Frame::gray8(&pixels, frame.width(), frame.height())?;
                let (time, hulls) = seconds(|| engine.process(&frame).map(drop));
                total += hulls.map(|()| time)?;
            }
            Ok(total / clip.frames.len() as f64)
        };
        let times =
            interleaved(|which| if which == 0 { package.mean_time() } else { from_rust() })?;
        ratio(&format!("Python over Rust: {name}"), times, AtMost(1.15));

        let mut peers = [Peer::start(&clip, "package-mask")?, Peer::start(&clip, "masks")?];
        ratio(
            &format!("Python over OpenCV, to a mask: {name}"),
            interleaved(|which| peers[which].mean_time())?,
            Below(0.5),
        );
    }
    Ok(())
}

struct Peer {
    process: Child,
    answers: Lines<BufReader<ChildStdout>>,
    _frames: TempDir,
}

impl Peer {
    fn start(clip: &Clip, name: &str) -> Result<Self> {
        let frames = clip.saved()?;
        let mut process =
            Command::new(std::env::var_os("ROBUSTHULL_PYTHON").unwrap_or("python3".into()))
                .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers.py"))
                .arg(frames.path())
                .args(FULL_HD.map(|side| side.to_string()))
                .arg(name)
                .stdin(Stdio::piped())
                .stdout(Stdio::piped())
                .spawn()
                .context(NO_PEER)?;
        let answers = BufReader::new(process.stdout.take().context(NO_PEER)?).lines();
        Ok(Self { process, answers, _frames: frames })
    }

    fn mean_time(&mut self) -> Result<f64> {
        writeln!(self.process.stdin.as_ref().context(NO_PEER)?).context(NO_PEER)?;
        Ok(self.answers.next().context(NO_PEER)??.parse()?)
    }
}

impl Drop for Peer {
    /// Waiting closes its input, which ends it.
    fn drop(&mut self) {
        let _ = self.process.wait();
    }
}
