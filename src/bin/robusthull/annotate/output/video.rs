//! Encodes the preview video.

use std::fs::File;
use std::path::Path;
use std::thread;
use std::time::Duration;

use anyhow::{Result, bail};
use gst::prelude::*;
use gst_app::AppSrc;

use crate::input::{Raster, Samples};
use crate::media::{self, Pipeline};

/// For images, and for videos that state no rate.
const USUAL_RATE: i32 = 25;
/// What H.264 encoders and players can be relied on for, as the long and the short side.
const LARGEST: [f64; 2] = [3840.0, 2160.0];
const SMALLEST_SIDE: i32 = 16;

/// The elements from raw video to a file's bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Container(&'static [&'static str]);

impl Container {
    pub fn of(path: &Path) -> Option<Self> {
        Some(Self(match &*path.extension()?.to_str()?.to_ascii_lowercase() {
            "mp4" => &["openh264enc", "h264parse", "mp4mux"],
            "mov" => &["openh264enc", "h264parse", "qtmux"],
            "mkv" => &["openh264enc", "h264parse", "matroskamux"],
            "webm" => &["vp8enc", "webmmux"],
            "avi" => &["jpegenc", "avimux"],
            _ => return None,
        }))
    }
}

pub struct VideoFile {
    pipeline: Pipeline,
    source: AppSrc,
    filter: gst::Element,
    encoder: gst::Element,
    rate: gst::Fraction,
    /// The last frame's size and time.
    last: Option<([u32; 2], gst::ClockTime)>,
    _file: File,
}

impl VideoFile {
    pub fn create(path: &Path, container: Container, rate: Option<gst::Fraction>) -> Result<Self> {
        let names = ["videoconvert", "videoscale", "capsfilter"].iter().chain(container.0);
        let mut chain = names.map(|name| media::element(name)).collect::<Result<Vec<_>>>()?;
        let (filter, encoder) = (chain[2].clone(), chain[3].clone());
        // By default, MP4 counts time in hundredths of a frame, which shifts uneven times.
        let muxer = chain.last().filter(|muxer| muxer.has_property("trak-timescale"));
        muxer.inspect(|muxer| muxer.set_property("trak-timescale", 90_000_u32));
        let (file, rate) = (File::create(path)?, rate.unwrap_or(USUAL_RATE.into()));
        let source = media::rgba_source([1, 1], rate)?;
        chain.insert(0, source.clone().upcast());
        chain.push(media::file_element("filesink", &file, path)?);
        let pipeline = Pipeline::new(&chain.iter().collect::<Vec<_>>())?;
        Ok(Self { pipeline, source, filter, encoder, rate, last: None, _file: file })
    }

    /// Frames are RGBA, and are fitted into the size of the first.
    pub fn add(&mut self, frame: Raster) -> Result<()> {
        let (size, pts) = (frame.size(), frame.pts);
        let aspect = gst::Fraction::new(frame.pixel_aspect[0].max(1), frame.pixel_aspect[1].max(1));
        let Samples::Narrow(rgba) = frame.samples else { bail!("a preview has 8 bits") };
        if self.last.is_none_or(|(last_size, _)| last_size != size) {
            self.source.set_caps(Some(&media::rgba_caps(size, self.rate, aspect)?));
        }
        if self.last.is_none() {
            self.start(size, aspect)?;
        }
        let duration = gst::ClockTime::SECOND * self.rate.denom() as u64 / self.rate.numer() as u64;
        let given = pts.and_then(|seconds| gst::ClockTime::try_from_seconds_f64(seconds).ok());
        let time = match self.last {
            Some((_, last)) => given.filter(|&time| time > last).unwrap_or(last + duration),
            None => given.unwrap_or_default(),
        };
        self.last = Some((size, time));
        let mut buffer = gst::Buffer::from_mut_slice(rgba);
        buffer.make_mut().set_pts(time);
        buffer.make_mut().set_duration(duration);
        // A blocking source would wait for ever on an encoder that has failed.
        self.pipeline.check(|_| {})?;
        while self.source.current_level_buffers() >= 2 {
            thread::sleep(Duration::from_millis(1));
            self.pipeline.check(|_| {})?;
        }
        self.source.push_buffer(buffer)?;
        Ok(())
    }

    fn start(&self, size: [u32; 2], aspect: gst::Fraction) -> Result<()> {
        let [long, short] = [size[0].max(size[1]), size[0].min(size[1])].map(f64::from);
        let scale = (LARGEST[0] / long).min(LARGEST[1] / short).min(1.0);
        let even = |side: u32| ((f64::from(side) * scale) as i32 + 1).max(SMALLEST_SIDE) & !1;
        let [width, height] = size.map(even);
        let caps = gst_video::VideoCapsBuilder::new().format(gst_video::VideoFormat::I420);
        let caps = caps.width(width).height(height).pixel_aspect_ratio(aspect).build();
        self.filter.set_property("caps", caps);
        media::tune_encoder(&self.encoder, width * height);
        self.pipeline.play()
    }

    pub fn finish(self) -> Result<()> {
        self.source.end_of_stream()?;
        self.pipeline.wait(None)
    }
}
