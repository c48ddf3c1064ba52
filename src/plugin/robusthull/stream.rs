//! One run of the element, from start to stop.

use std::sync::Arc;
use std::time::Instant;

use gst_video::VideoInfo;
use gst_video::prelude::*;

use super::failure::engine_failure;
use super::lines::Lines;
use super::properties::{Properties, Stats};
use super::render::Renderer;
use super::{Output, caps};
use crate::error::{Error, Warning};
use crate::mask::{Channel, Frame};
use crate::plugin::pictures::{self, bad_format};
use crate::plugin::{meta, regions};
use crate::record::FrameHulls;
use crate::stream::Engine;

/// The luma of black in limited-range YUV.
const BLACK: u32 = 16;

pub struct Stream {
    pub engine: Engine,
    pub stats: Stats,
    /// For the bus, which the element empties after each frame.
    pub warnings: Vec<String>,
    /// The last frame's line.
    pub json: String,
    /// What the engine and `lines` are set up for. `None` after new caps.
    applied: Option<Arc<Properties>>,
    renderer: Option<Renderer>,
    lines: Option<Lines>,
    has_warned_of_yuv_labels: bool,
}

impl Stream {
    pub fn start(properties: &Properties) -> Result<Self, gst::ErrorMessage> {
        if let Some(refusal) = properties.refused.values().next() {
            return Err(engine_failure(refusal.clone()));
        }
        Ok(Self {
            engine: Engine::new(properties.settings.clone()).map_err(engine_failure)?,
            stats: Stats::default(),
            warnings: Vec::new(),
            json: String::new(),
            applied: None,
            renderer: None,
            lines: open_lines(properties, properties.append)?,
            has_warned_of_yuv_labels: false,
        })
    }

    pub fn set_formats(
        &mut self,
        output: Output,
        input: VideoInfo,
        info: VideoInfo,
    ) -> Result<(), gst::ErrorMessage> {
        self.renderer = Some(Renderer::new(output, input, info)?);
        self.applied = None;
        Ok(())
    }

    /// Returns the output buffer. For `blank`, see [`Renderer::render`].
    pub fn process(
        &mut self,
        input: gst::Buffer,
        blank: Option<gst::Buffer>,
        time: Option<gst::ClockTime>,
        properties: &Arc<Properties>,
    ) -> Result<gst::Buffer, gst::ErrorMessage> {
        let began = Instant::now();
        let mut renderer = self.renderer.take().ok_or_else(pictures::no_caps)?;
        let rendered = renderer.shallow.read(&input, &renderer.input).and_then(|(frame, info)| {
            self.apply(properties, frame, info)?;
            self.find_hulls(frame, info, time)
        });
        let rendered = rendered.and_then(|hulls| {
            Ok((renderer.render(input, blank, &mut self.engine, &hulls, properties)?, hulls))
        });
        self.renderer = Some(renderer);
        let (mut buffer, hulls) = rendered?;

        meta::write_json(&hulls, &mut self.json);
        let (target, names) = (buffer.make_mut(), &properties.style.class_names);
        regions::remove(target);
        meta::attach(target, [hulls.width, hulls.height], (&hulls, &self.json), names, time);
        if let Some(lines) = &mut self.lines {
            lines.write(&self.json)?;
        }
        self.stats.frames += 1;
        self.stats.current_objects = hulls.objects.len() as u64;
        self.stats.objects += self.stats.current_objects;
        self.stats.iterations = self.engine.iterations();
        self.stats.time += began.elapsed();
        Ok(buffer)
    }

    /// A stream that ends without a frame must not leave an earlier run's lines as its own.
    pub fn finish(&mut self) -> Result<(), gst::ErrorMessage> {
        self.lines.as_mut().map_or(Ok(()), Lines::drop_old_lines)
    }

    /// Takes up the properties and caps that have changed since the last frame.
    fn apply(
        &mut self,
        properties: &Arc<Properties>,
        buffer: &gst::BufferRef,
        info: &VideoInfo,
    ) -> Result<(), gst::ErrorMessage> {
        if self.applied.as_ref().is_some_and(|applied| Arc::ptr_eq(applied, properties)) {
            return Ok(());
        }
        let mut settings = properties.settings.clone();
        if settings.objects.tells_values_apart()
            && settings.threshold.is_none()
            && !settings.subtract_background
            && has_raised_black(buffer, info)?
        {
            settings.threshold = Some(BLACK);
            self.warn_of_yuv_labels(info);
        }
        match check_channel(settings.channel, info).and_then(|()| self.engine.configure(settings)) {
            // A slip in a running pipeline is no reason to end it.
            Err(refusal) if self.applied.is_some() => {
                self.warnings.push(format!("{refusal}; the earlier settings stay in use"));
            }
            outcome => outcome.map_err(engine_failure)?,
        }
        if properties.location.as_deref() != self.lines.as_ref().map(Lines::path) {
            // Closed first, in case the new name is for the same file.
            self.lines = None;
            // It may hold this run's own earlier lines.
            self.lines = open_lines(properties, properties.append || self.stats.frames > 0)?;
        }
        self.applied = Some(properties.clone());
        Ok(())
    }

    fn warn_of_yuv_labels(&mut self, info: &VideoInfo) {
        if !std::mem::replace(&mut self.has_warned_of_yuv_labels, true) {
            self.warnings.push(format!(
                "the labels come as {}, in which black is {BLACK}, so each luma value above that \
                 is taken as an id: send GRAY8 or GRAY16 to keep the original ids, or set \
                 `threshold`",
                info.format()
            ));
        }
    }

    fn find_hulls(
        &mut self,
        buffer: &gst::BufferRef,
        info: &VideoInfo,
        time: Option<gst::ClockTime>,
    ) -> Result<FrameHulls, gst::ErrorMessage> {
        let mapped = pictures::read(buffer, info)?;
        let format = caps::pixel_format(info.format()).expect("the pad template allows no other");
        let (pixels, stride) = (mapped.planes_data()[0], mapped.plane_stride()[0] as usize);
        let mut frame = Frame::new(pixels, format, info.width(), info.height(), stride);
        if info.n_planes() > 1 {
            let planes = [1, 2].map(|component| info.comp_plane(component) as usize);
            let planes = planes
                .map(|plane| (mapped.planes_data()[plane], mapped.plane_stride()[plane] as usize));
            let subsampling = [info.format_info().w_sub()[1], info.format_info().h_sub()[1]];
            frame = frame.and_then(|luma| {
                luma.with_chroma(planes, info.comp_pstride(1) as usize, subsampling)
            });
        }
        let frame = frame.map_err(bad_format)?.with_pts(time.map(gst::ClockTime::seconds_f64));
        let hulls = self.engine.process(&frame).map_err(engine_failure)?;
        let warnings = self.engine.take_warnings().into_iter();
        let real = warnings.filter(|warning| *warning != Warning::MaskInAlpha || info.has_alpha());
        self.warnings.extend(real.map(|warning| warning.to_string()));
        Ok(hulls)
    }
}

/// The engine cannot tell: it sees YUV as grey, and padding as alpha.
fn check_channel(channel: Channel, info: &VideoInfo) -> Result<(), Error> {
    let format = info.format();
    if caps::has_channel(format, channel) {
        return Ok(());
    }
    let name = format!("{channel:?}").to_lowercase();
    let remedy = match channel {
        Channel::Alpha => "keep the mask in a format with alpha, such as RGBA",
        _ => "convert the mask to RGB",
    };
    let problem = format!("is {name}, but {format} has no {name} channel: {remedy}");
    Err(Error::Setting { name: "channel".into(), problem })
}

/// The caps are not enough to go by: `videoconvert` copies grey into luma and calls it limited.
fn has_raised_black(buffer: &gst::BufferRef, info: &VideoInfo) -> Result<bool, gst::ErrorMessage> {
    let frame = pictures::read(buffer, info)?;
    let rows = frame.planes_data()[0].chunks(frame.plane_stride()[0] as usize);
    let (offset, step) = (info.comp_poffset(0) as usize, info.comp_pstride(0) as usize);
    let mut lumas = rows
        .take(info.height() as usize)
        .flat_map(|row| row[offset..].iter().step_by(step).take(info.width() as usize));
    Ok(pictures::has_limited_range(info) && lumas.all(|&luma| u32::from(luma) >= BLACK))
}

fn open_lines(properties: &Properties, append: bool) -> Result<Option<Lines>, gst::ErrorMessage> {
    properties.location.as_deref().map(|path| Lines::open(path, append)).transpose()
}
