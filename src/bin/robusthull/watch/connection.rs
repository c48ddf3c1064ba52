//! One spell of reading the source, until it ends or fails.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result, anyhow, bail};
use crossbeam_channel::Receiver;
use gst::prelude::*;
use gst_app::AppSink;
use gst_video::VideoFormat::{Gray8, I420, Nv12, Y42b, Y444};
use gstrobusthull::internal::capture_time;

use super::packets::{self, Packet};
use super::source::{PATIENCE, Source};
use crate::input::video::{choose_stream, is_truncated, keep_late_frames};
use crate::media::{self, Pipeline};

/// How long to wait for a frame before looking for errors and signals.
const POLL: gst::ClockTime = gst::ClockTime::from_mseconds(50);
/// The time between two frames of a file that gives them none.
const USUAL_INTERVAL: gst::ClockTime = gst::ClockTime::from_mseconds(40);

pub struct Connection<'a> {
    source: &'a Source,
    pipeline: Pipeline,
    reader: gst::Element,
    sink: AppSink,
    /// Why a stream was not decoded.
    refusal: Arc<OnceLock<String>>,
    /// Unbounded, as the decoder must never wait for the recorder.
    pub packets: Receiver<Packet>,
    /// Whether it goes on for ever. That is known from the first frame on.
    pub is_live: bool,
    pub frames: u64,
    last_frame: Instant,
}

pub enum Next {
    Frame(Picture),
    NotYet,
    End,
}

pub struct Picture {
    pub sample: gst::Sample,
    /// On the clock of the packets.
    pub stamp: gst::ClockTime,
    /// Seconds into the stream.
    pub pts: f64,
    pub time: Option<SystemTime>,
}

impl<'a> Connection<'a> {
    /// Fails only if an element is missing. Nothing is opened before [`start`](Self::start).
    pub fn new(source: &'a Source, is_recorded: bool) -> Result<Self> {
        let (reader, sink) = (source.element()?, media::frame_sink()?);
        let [decoder, tee, converter, flipper] =
            ["decodebin", "tee", "videoconvert", "videoflip"].map(media::element);
        let (decoder, tee, flipper) = (decoder?, tee?, flipper?);
        flipper.set_property_from_str("video-direction", "auto");
        let formats = [I420, Nv12, Y42b, Y444, Gray8];
        sink.set_caps(Some(&gst_video::VideoCapsBuilder::new().format_list(formats).build()));
        sink.set_property("async", false);
        let pipeline = Pipeline::new(&[&tee, &converter?, &flipper, sink.upcast_ref()])?;
        pipeline.inner.add_many([&reader, &decoder])?;
        if let Source::File(_, file) = source {
            keep_late_frames(&decoder, file);
        }
        if reader.link(&decoder).is_err() {
            let input = decoder.static_pad("sink").context("decodebin has no pad")?;
            reader.connect_pad_added(move |_, pad| _ = pad.link(&input));
        }
        let (refusal, decoded) =
            (Arc::default(), tee.static_pad("sink").context("tee has no pad")?);
        give_times(&decoded, source.is_file());
        choose_stream(&decoder, decoded, &refusal);
        let (sender, packets) = crossbeam_channel::unbounded();
        if is_recorded {
            packets::tap(&decoder, &tee, sender)?;
        }
        let (is_live, last_frame) = (!source.is_file(), Instant::now());
        Ok(Self {
            source,
            pipeline,
            reader,
            sink,
            refusal,
            packets,
            is_live,
            frames: 0,
            last_frame,
        })
    }

    pub fn start(&self) -> Result<()> {
        self.pipeline.play().map_err(|error| self.explain(error))
    }

    pub fn next(&mut self, warn: impl FnMut(String)) -> Result<Next> {
        let Some(sample) = self.sink.try_pull_sample(POLL) else {
            let has_ended = self.sink.is_eos();
            self.pipeline.check(warn).map_err(|error| self.explain(error))?;
            return match self.source {
                Source::File(_, file) if has_ended && is_truncated(file)? => {
                    bail!("the video is truncated: {} frames could be read", self.frames)
                }
                _ if has_ended && self.frames == 0 => bail!("the video has no frames"),
                _ if has_ended => Ok(Next::End),
                _ if self.last_frame.elapsed() > self.patience() => {
                    bail!("no picture has come for {} seconds", self.patience().as_secs())
                }
                _ => Ok(Next::NotYet),
            };
        };
        if self.frames == 0 {
            let has_end =
                || self.reader.query_duration::<gst::format::Bytes>().is_some_and(|size| *size > 0);
            self.is_live &= !(self.source.is_http() && has_end());
            // A slow analysis then skips frames, and the recording still has them all.
            self.sink.set_drop(self.is_live);
        }
        if self.is_live {
            // A camera that never pauses would otherwise fill the bus.
            self.pipeline.check(warn)?;
        }
        (self.frames, self.last_frame) = (self.frames + 1, Instant::now());
        let buffer = sample.buffer().context("a frame has no buffer")?;
        let stamp = buffer.pts().unwrap_or_default();
        let segment = sample.segment().and_then(|segment| segment.downcast_ref::<gst::ClockTime>());
        let pts = segment.and_then(|segment| segment.to_stream_time(stamp)).unwrap_or(stamp);
        let running_time = segment.and_then(|segment| segment.to_running_time(stamp));
        // HTTP has no clock of its own that the pipeline could follow.
        let running_time = running_time.filter(|_| !self.source.is_http());
        let time = self.is_live.then(|| capture_time(buffer, running_time, self.sink.upcast_ref()));
        Ok(Next::Frame(Picture { stamp, pts: pts.seconds_f64(), time, sample }))
    }

    /// A camera may take long to send its first keyframe, and a disk to wake up.
    fn patience(&self) -> Duration {
        Duration::from_secs(if self.is_live && self.frames > 0 { PATIENCE } else { 3 * PATIENCE })
    }

    fn explain(&self, error: anyhow::Error) -> anyhow::Error {
        self.refusal.get().filter(|_| self.frames == 0).map_or(error, |why| anyhow!("{why}"))
    }
}

/// Motion JPEG over HTTP and bare streams have frames without a time, or all with the same.
fn give_times(pad: &gst::Pad, is_file: bool) {
    let last = Mutex::new(None::<(gst::ClockTime, Instant)>);
    pad.add_probe(gst::PadProbeType::BUFFER, move |_, probed| {
        let Some(buffer) = probed.buffer_mut() else { return gst::PadProbeReturn::Ok };
        let mut last = last.lock().unwrap_or_else(PoisonError::into_inner);
        let next = last.map(|(time, at)| match is_file {
            true => time + buffer.duration().unwrap_or(USUAL_INTERVAL),
            false => time + at.elapsed().try_into().unwrap_or(USUAL_INTERVAL),
        });
        let own = buffer.pts().filter(|&own| last.is_none_or(|(time, _)| own > time));
        let time = own.or(next).unwrap_or_default();
        if own.is_none() {
            buffer.make_mut().set_pts(time);
        }
        *last = Some((time, Instant::now()));
        gst::PadProbeReturn::Ok
    });
}
