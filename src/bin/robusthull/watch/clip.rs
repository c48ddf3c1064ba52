//! One clip, while it is written.
//!
//! It is Matroska, written without any buffer, so it plays up to wherever it is cut off.

use std::fs::File;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use gst::prelude::*;
use gst_app::AppSrc;

use super::packets::Packet;
use crate::media::{self, Pipeline};

const PATIENCE: gst::ClockTime = gst::ClockTime::from_seconds(20);
/// The bytes that may wait for the disk.
const MOST_WAITING: u64 = 16 << 20;

pub struct Clip {
    pipeline: Pipeline,
    source: AppSrc,
    pub first: Packet,
    /// The times of its first packet and of its latest, on the packets' clock.
    span: [gst::ClockTime; 2],
    pub bytes: u64,
    /// Locked, so that another `watch` does not make room by removing it.
    file: File,
}

impl Clip {
    /// `first` is the keyframe that it will begin with, and `mark` goes into its header.
    pub fn new(file: File, path: &Path, mark: &str, first: &Packet) -> Result<Self> {
        let _ = file.try_lock();
        let source: AppSrc = media::app_element("appsrc")?;
        source.set_caps(Some(&first.caps));
        source.set_format(gst::Format::Time);
        let parser =
            media::element(Packet::parser(&first.caps).context("the video is not coded")?)?;
        let (muxer, sink) =
            (media::element("matroskamux")?, media::file_element("filesink", &file, path)?);
        muxer.set_property("writing-app", mark);
        sink.set_property_from_str("buffer-mode", "unbuffered");
        sink.set_property("async", false);
        let pipeline = Pipeline::new(&[source.upcast_ref(), &parser, &muxer, &sink])?;
        pipeline.play()?;
        let start =
            first.buffer.dts().into_iter().chain(first.buffer.pts()).min().unwrap_or_default();
        Ok(Self { pipeline, source, first: first.clone(), span: [start; 2], bytes: 0, file })
    }

    pub fn length(&self) -> gst::ClockTime {
        self.span[1] - self.span[0]
    }

    pub fn add(&mut self, packet: &Packet) -> Result<()> {
        let mut buffer = packet.buffer.copy();
        let [pts, dts] =
            [buffer.pts(), buffer.dts()].map(|time| Some(time?.saturating_sub(self.span[0])));
        self.span[1] = self.span[1].max(buffer.pts().unwrap_or_default());
        self.bytes += buffer.size() as u64;
        buffer.make_mut().set_pts(pts);
        buffer.make_mut().set_dts(dts);
        self.wait_until(|| self.source.current_level_bytes() < MOST_WAITING)?;
        self.source
            .push_sample(&gst::Sample::builder().buffer(&buffer).caps(&packet.caps).build())?;
        Ok(())
    }

    /// Waits until the first frame is in the file, so that it plays. The last two packets that were
    /// added may still be held back.
    pub fn await_start(&self) -> Result<()> {
        let written = || self.file.metadata().map_or(0, |metadata| metadata.len());
        self.wait_until(|| {
            self.source.current_level_buffers() == 0
                && written() > self.first.buffer.size() as u64 / 2
        })
    }

    /// Adds the length and the index, which let players seek.
    pub fn finish(self) -> Result<()> {
        self.pipeline.check(drop)?;
        self.source.end_of_stream()?;
        self.pipeline.wait(Some(PATIENCE))
    }

    fn wait_until(&self, is_ready: impl Fn() -> bool) -> Result<()> {
        let began = Instant::now();
        while self.pipeline.check(drop).map(|()| !is_ready())? {
            ensure!(began.elapsed() < PATIENCE.into(), "writing has stalled");
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }
}
