//! The `robusthull` element with default settings: a mask or a picture in, a hull mask out.

use anyhow::{Context, Result};
use gst::prelude::*;
use gst_video::VideoInfo;
use gstrobusthull::FrameHulls;

use crate::clips::{Clip, Content};
use crate::table::seconds;

pub struct Element<'a> {
    harness: gst_check::Harness,
    clip: &'a Clip,
    info: VideoInfo,
    input: gst::Buffer,
    pushed: u64,
}

impl<'a> Element<'a> {
    pub fn new(clip: &'a Clip, threads: i32) -> Result<Self> {
        Self::around(clip, &make(threads)?)
    }

    fn around(clip: &'a Clip, element: &gst::Element) -> Result<Self> {
        let info = clip.info()?;
        element.set_property("subtract-background", clip.content == Content::Pictures);
        if clip.content == Content::Instances {
            element.set_property_from_str("objects", "instances");
        }
        let mut harness = gst_check::Harness::with_element(element, Some("sink"), Some("src"));
        harness.set_src_caps(info.to_caps()?);
        Ok(Self { harness, clip, input: gst::Buffer::with_size(info.size())?, info, pushed: 0 })
    }

    pub fn set(&self, property: &str, value: &str) {
        self.harness.element().inspect(|element| element.set_property_from_str(property, value));
    }

    /// Plays the clip once, and passes on the seconds that each frame took.
    pub fn play(&mut self, mut report: impl FnMut(f64)) -> Result<()> {
        for frame in &self.clip.frames {
            // In a pipeline, the element upstream has just written the mask.
            let input = self.input.make_mut();
            input.set_pts(gst::ClockTime::SECOND * self.pushed / 30);
            let mut pixels = input.map_writable()?;
            let rows = pixels.chunks_mut(self.info.stride()[0] as usize);
            for (to, from) in rows.zip(frame.chunks(frame.width() as usize)) {
                to[..from.len()].copy_from_slice(from);
            }
            drop(pixels);
            self.pushed += 1;
            let (time, output) =
                seconds(|| self.harness.push_and_pull(self.input.clone()).map(drop));
            output?;
            report(time);
        }
        Ok(())
    }

    /// Plays the clip once, and returns the seconds per frame.
    pub fn mean_time(&mut self) -> Result<f64> {
        let mut total = 0.0;
        self.play(|time| total += time)?;
        Ok(total / self.clip.frames.len() as f64)
    }
}

fn make(threads: i32) -> Result<gst::Element> {
    let factory = gst::ElementFactory::make("robusthull");
    Ok(factory.property_from_str("threads", &threads.to_string()).build()?)
}

/// Each frame's least time over several runs from the start, on one thread. That keeps what the
/// frame costs, and drops what other programs did meanwhile.
pub fn frame_times(clip: &Clip, runs: usize) -> Result<Vec<f64>> {
    let mut least = vec![f64::INFINITY; clip.frames.len()];
    for _ in 0..runs {
        let mut times = Vec::with_capacity(least.len());
        Element::new(clip, 1)?.play(|time| times.push(time))?;
        least.iter_mut().zip(times).for_each(|(least, time)| *least = least.min(time));
    }
    Ok(least)
}

/// The mean IoU of the element's hulls, where each one too few or too many counts as 0. Frames
/// in which an object is entering or leaving do not count.
pub fn score(clip: &Clip) -> Result<f64> {
    let (file, element) = (tempfile::NamedTempFile::new()?, make(1)?);
    element.set_property("location", file.path().to_str().context("the path is not UTF-8")?);
    Element::around(clip, &element)?.play(drop)?;
    let text = std::fs::read_to_string(file.path())?;
    let (mut lines, mut total, mut count) = (text.lines(), 0.0, 0);
    for truth in &clip.truth {
        let found: FrameHulls = serde_json::from_str(lines.next().context("a line is missing")?)?;
        let is_cut = |&[x, _, width, _]: &[i32; 4]| x == 0 || x + width == truth.width as i32;
        if truth.objects.iter().any(|object| is_cut(&object.bbox)) {
            continue;
        }
        for wanted in &truth.objects {
            let overlaps = found.objects.iter().map(|object| object.polygon.iou(&wanted.polygon));
            total += overlaps.fold(0.0, f64::max);
        }
        count += truth.objects.len().max(found.objects.len());
    }
    Ok(total / count as f64)
}
