//! Decodes a video file with GStreamer.

use std::fs::File;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, anyhow, bail};
use gst::prelude::*;
use gst_app::AppSink;

use super::streams::choose_stream;
use super::trimmed::{Cuts, hide_duration, keep_late_frames};
use super::{container, convert};
use crate::input::{Raster, Reader, Turn};
use crate::media::{self, Pipeline};
use crate::notes::Notes;

pub struct Video {
    pipeline: Pipeline,
    sink: AppSink,
    /// Why a stream was not decoded. It explains more than the error that follows from it.
    refusal: Arc<OnceLock<String>>,
    converter: convert::Converter,
    cuts: Cuts,
    stated_duration: Option<f64>,
    file: File,
    frames: u64,
    rate: Option<gst::Fraction>,
    turn: Turn,
}

impl Video {
    pub fn open(path: &Path, converter: convert::Converter) -> Result<Self> {
        let file = File::open(path)?;
        let source = media::file_element("filesrc", &file, path)?;
        let decoder = media::element("decodebin")?;
        let sink = media::frame_sink()?;
        let pipeline = Pipeline::new(&[&source, &decoder])?;
        pipeline.inner.add(&sink)?;
        let refusal = Arc::default();
        choose_stream(&decoder, sink.static_pad("sink").context("appsink has no pad")?, &refusal);
        keep_late_frames(&decoder, &file);
        let video = Self {
            pipeline,
            sink,
            refusal,
            converter,
            cuts: Cuts::watch(&decoder),
            stated_duration: hide_duration(&source, &file),
            file,
            frames: 0,
            rate: None,
            turn: Turn::NoTransforms,
        };
        video.pipeline.play().map_err(|error| video.explain(error))?;
        Ok(video)
    }

    fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        self.refusal.get().filter(|_| self.frames == 0).map_or(error, |why| anyhow!("{why}"))
    }

    /// The container's rotation, which is among the stream's tags.
    fn turn(&self) -> Turn {
        let pad = self.sink.static_pad("sink");
        let tags = (0..).map_while(|index| pad.as_ref()?.sticky_event::<gst::event::Tag>(index));
        let mut names = tags.filter_map(|event| {
            Some(event.tag().get::<gst::tags::ImageOrientation>()?.get().to_owned())
        });
        match names.next().as_deref() {
            Some("rotate-90") => Turn::Rotate90,
            Some("rotate-180") => Turn::Rotate180,
            Some("rotate-270") => Turn::Rotate270,
            Some("flip-rotate-0") => Turn::FlipHorizontal,
            Some("flip-rotate-90") => Turn::Rotate270FlipH,
            Some("flip-rotate-180") => Turn::FlipVertical,
            Some("flip-rotate-270") => Turn::Rotate90FlipH,
            _ => Turn::NoTransforms,
        }
    }
}

impl Reader for Video {
    fn next(&mut self, notes: &Notes) -> Result<Option<Raster>> {
        let pull = || self.pipeline.pull(&self.sink, |warning| notes.warn(warning));
        let pulled = match pull() {
            Ok(Some(sample)) if self.cuts.goes_through(&sample) => pull(),
            pulled => pulled,
        };
        let pulled = pulled.map_err(|error| self.explain(error));
        let Ok(Some(sample)) = pulled else {
            if container::is_truncated(&self.file)? {
                bail!("the video is truncated: {} frames could be read", self.frames);
            }
            return match (pulled, self.frames) {
                (Ok(_), 0) => bail!("the video has no frames"),
                (Ok(_), _) => Ok(None),
                (Err(error), 0) => Err(error),
                (Err(error), frames) => {
                    Err(error.context(format!("damaged after {frames} frames")))
                }
            };
        };
        let mut info =
            gst_video::VideoInfo::from_caps(sample.caps().context("a frame has no caps")?)?;
        let mut buffer = sample.buffer_owned().context("a frame has no buffer")?;
        // The AVI demuxer passes plain frames on as they are stored.
        if buffer.size() < info.size() && buffer.meta::<gst_video::VideoMeta>().is_none() {
            match container::avi_palette(&self.file).filter(|_| info.format_info().has_palette()) {
                Some(palette) => buffer.make_mut().append_memory(gst::Memory::from_slice(palette)),
                None => info = convert::unpadded(&info)?,
            }
        }
        let segment = sample.segment().and_then(|segment| segment.downcast_ref::<gst::ClockTime>());
        let time = segment.and_then(|segment| segment.to_stream_time(buffer.pts()));
        self.rate = Some(info.fps()).filter(|rate| rate.numer() > 0);
        if self.frames == 0 {
            self.turn = self.turn();
        }
        self.frames += 1;
        let (pts, turn) = (time.map(gst::ClockTime::seconds_f64), self.turn);
        Ok(Some(Raster { pts, turn, ..self.converter.raster(&buffer, &info)? }))
    }

    fn rate(&self) -> Option<gst::Fraction> {
        self.rate
    }

    fn duration(&self) -> Option<f64> {
        let queried = || self.sink.query_duration().map(gst::ClockTime::seconds_f64);
        self.stated_duration.or_else(queried)
    }
}
