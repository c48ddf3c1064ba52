//! Starts GStreamer when it is first needed, and turns its failures into plain messages.

use std::cell::Cell;
use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use gst::prelude::*;
use gst_app::{AppSink, AppSrc};
use gst_video::{VideoFormat, VideoInfo};

/// How long to wait for a frame before looking for an error on the bus.
const POLL: gst::ClockTime = gst::ClockTime::from_mseconds(20);
/// Polls after an error, for the frames that were still being decoded.
const DRAINING: u32 = 25;
/// A minute of polls. `decodebin` can lose the error of a demuxer that fails as it is plugged.
const PATIENCE: u32 = 3000;

pub fn start() -> Result<()> {
    gst::init().context("cannot start GStreamer")
}

/// Makes an element, or says which package has it.
pub fn element(name: &str) -> Result<gst::Element> {
    start()?;
    gst::ElementFactory::make(name).build().map_err(|_| {
        anyhow!("the GStreamer element {name} is missing: install the package {}", package(name))
    })
}

/// The Debian and Ubuntu package.
fn package(element: &str) -> &'static str {
    match element {
        "openh264enc" | "h264parse" | "h265parse" => "gstreamer1.0-plugins-bad",
        "rtspsrc" | "souphttpsrc" | "v4l2src" | "videoflip" | "autovideosink" | "vp8enc"
        | "jpegenc" | "mp4mux" | "qtmux" | "matroskamux" | "webmmux" | "avimux" => {
            "gstreamer1.0-plugins-good"
        }
        "filesrc" | "filesink" | "fakesink" | "capsfilter" | "tee" => "libgstreamer1.0-0",
        _ => "gstreamer1.0-plugins-base",
    }
}

/// `filesrc` or `filesink` on an open file. A property must be UTF-8, which a path need not be.
pub fn file_element(name: &str, file: &File, path: &Path) -> Result<gst::Element> {
    let element = element(name)?;
    let by_descriptor = format!("/dev/fd/{}", file.as_raw_fd());
    element.set_property("location", path.to_str().unwrap_or(&by_descriptor));
    Ok(element)
}

pub fn app_element<T: IsA<gst::Element>>(name: &str) -> Result<T> {
    element(name)?.downcast().map_err(|_| anyhow!("the element {name} has an unexpected type"))
}

/// A sink that takes raw video as fast as it is pulled, and holds little of it.
pub fn frame_sink() -> Result<AppSink> {
    let sink: AppSink = app_element("appsink")?;
    sink.set_caps(Some(&gst::Caps::new_empty_simple("video/x-raw")));
    sink.set_max_buffers(2);
    sink.set_sync(false);
    sink.set_property("enable-last-sample", false);
    Ok(sink)
}

/// A source of tightly packed RGBA at `rate` frames per second.
pub fn rgba_source(size: [u32; 2], rate: gst::Fraction) -> Result<AppSrc> {
    let source: AppSrc = app_element("appsrc")?;
    source.set_caps(Some(&rgba_caps(size, rate, 1.into())?));
    source.set_format(gst::Format::Time);
    Ok(source)
}

pub fn rgba_caps(
    [width, height]: [u32; 2],
    rate: gst::Fraction,
    pixel_aspect: gst::Fraction,
) -> Result<gst::Caps> {
    Ok(VideoInfo::builder(VideoFormat::Rgba, width, height)
        .fps(rate)
        .par(pixel_aspect)
        .build()?
        .to_caps()?)
}

/// The encoders' default rates would smear the outlines of all but the smallest pictures.
pub fn tune_encoder(encoder: &gst::Element, pixels: i32) {
    let bits_per_second = pixels.saturating_mul(6).clamp(500_000, 40_000_000).to_string();
    let tuning = match encoder.factory().map(|factory| factory.name()).as_deref() {
        Some("openh264enc") => {
            skip_draining(encoder);
            &[("bitrate", &*bits_per_second), ("qp-max", "30"), ("background-detection", "false")][..]
        }
        Some("vp8enc") => {
            &[("target-bitrate", &*bits_per_second), ("deadline", "1"), ("cpu-used", "8")]
        }
        _ => &[],
    };
    tuning.iter().for_each(|(name, value)| encoder.set_property_from_str(name, value));
}

/// `openh264enc` holds no frame back, yet prints an error when the end of the stream drains it.
fn skip_draining(encoder: &gst::Element) {
    let Some((input, output)) = encoder.static_pad("sink").zip(encoder.static_pad("src")) else {
        return;
    };
    input.add_probe(gst::PadProbeType::EVENT_DOWNSTREAM, move |_, probed| {
        if probed.event().is_none_or(|event| event.type_() != gst::EventType::Eos) {
            return gst::PadProbeReturn::Ok;
        }
        output.push_event(gst::event::Eos::new());
        gst::PadProbeReturn::Handled
    });
}

/// A pipeline that stops when it is dropped.
pub struct Pipeline {
    pub inner: gst::Pipeline,
    bus: gst::Bus,
    /// An error that came while frames were still to be pulled.
    deferred: Cell<Option<anyhow::Error>>,
    patience: u32,
}

impl Pipeline {
    /// Adds `chain` to a new pipeline, with each element linked to the next.
    pub fn new(chain: &[&gst::Element]) -> Result<Self> {
        let inner = gst::Pipeline::new();
        inner.add_many(chain.iter().copied())?;
        gst::Element::link_many(chain.iter().copied())?;
        let bus = inner.bus().context("the pipeline has no bus")?;
        Ok(Self { inner, bus, deferred: Cell::new(None), patience: PATIENCE })
    }

    pub fn play(&self) -> Result<()> {
        let started = self.inner.set_state(gst::State::Playing);
        started.map(drop).or_else(|_| self.check(|_| {}).and(Err(anyhow!("cannot start"))))
    }

    /// Empties the bus: warnings go to `warn`, and the first error is returned.
    pub fn check(&self, mut warn: impl FnMut(String)) -> Result<()> {
        for message in self.bus.iter() {
            match message.view() {
                gst::MessageView::Error(error) => return Err(explain(error)),
                // Sound that has no decoder is of no concern.
                gst::MessageView::Warning(warning)
                    if !warning.error().matches(gst::StreamError::CodecNotFound) =>
                {
                    warn(warning.error().to_string());
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The sink's next frame, or `None` at the end. An error waits for the frames before it.
    pub fn pull(
        &self,
        sink: &AppSink,
        mut warn: impl FnMut(String),
    ) -> Result<Option<gst::Sample>> {
        for polls in 0..self.patience {
            let sample = sink.try_pull_sample(POLL);
            let ended = sample.is_none() && sink.is_eos();
            let error = self.check(&mut warn).err();
            match self.deferred.take().or(error) {
                Some(error) if ended || sample.is_none() && polls >= DRAINING => return Err(error),
                error => self.deferred.set(error),
            }
            if sample.is_some() || ended {
                return Ok(sample);
            }
        }
        Err(anyhow!("decoding has stalled"))
    }

    /// Waits until every sink has had the end of the stream, for at most `patience`.
    pub fn wait(&self, patience: Option<gst::ClockTime>) -> Result<()> {
        let ends = [gst::MessageType::Eos, gst::MessageType::Error];
        match self.bus.timed_pop_filtered(patience, &ends).as_ref().map(|message| message.view()) {
            Some(gst::MessageView::Error(error)) => Err(explain(error)),
            Some(_) => Ok(()),
            None => Err(anyhow!("writing has stalled")),
        }
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        let _ = self.inner.set_state(gst::State::Null);
    }
}

/// A server has refused the user name or the password.
#[derive(Debug, thiserror::Error)]
#[error("the camera refused the user name or the password")]
pub struct Unauthorised;

fn explain(message: &gst::message::Error) -> anyhow::Error {
    let error = message.error();
    if error.matches(gst::ResourceError::NotAuthorized) {
        return Unauthorised.into();
    }
    if error.matches(gst::StreamError::TypeNotFound) || error.matches(gst::StreamError::WrongType) {
        return anyhow!("not a video or an image");
    }
    // The first line of the details is a place in GStreamer's source.
    let details = message.debug();
    match details.as_ref().and_then(|details| details.lines().nth(1)) {
        Some(details) => anyhow!("{} ({details})", error.message().trim_end_matches('.')),
        None => anyhow!("{}", error.message().trim_end_matches('.')),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pipeline_that_gives_no_frame_no_end_and_no_error_is_given_up() {
        gst::glib::log_set_always_fatal(gst::glib::LogLevels::LEVEL_CRITICAL);
        let (source, sink) = (rgba_source([2, 2], 1.into()).unwrap(), frame_sink().unwrap());
        let mut pipeline = Pipeline::new(&[source.upcast_ref(), sink.upcast_ref()]).unwrap();
        pipeline.patience = 3;
        pipeline.play().unwrap();
        assert_eq!(pipeline.pull(&sink, |_| {}).unwrap_err().to_string(), "decoding has stalled");
    }
}
