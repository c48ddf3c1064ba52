//! One run of the element, from start to stop.

use std::time::{Instant, SystemTime};

use gst_video::VideoInfo;
use gst_video::prelude::*;

use super::failure::engine_failure;
use super::properties::Properties;
use super::render::Renderer;
use super::stats::Stats;
use super::{Output, caps, events};
use crate::draw::Places;
use crate::engine::stream::Engine;
use crate::error::{Error, Warning};
use crate::mask::PixelFormat;
use crate::plugin::pictures::{self, bad_format};
use crate::plugin::{lock, meta};
use crate::results::{FrameHulls, Moment, rfc3339};
use crate::settings::Settings;
use crate::video::frame_of;

/// The luma of black in limited-range YUV.
const BLACK: u32 = 16;

pub struct Stream {
    pub engine: Engine,
    pub stats: Stats,
    /// For the bus, which the element empties after each frame.
    pub warnings: Vec<String>,
    pub messages: Vec<gst::Structure>,
    /// The last frame's line.
    pub json: String,
    /// The settings that have been put back, for the properties to show.
    pub restored: Option<Settings>,
    /// The last frame's settings.
    applied: Option<Settings>,
    /// The last frame's.
    moment: Moment,
    /// What overlays draw, and that as it goes into the meta.
    places: (Places, String),
    has_new_caps: bool,
    renderer: Option<Renderer>,
    has_warned_of_yuv_labels: bool,
}

impl Stream {
    pub fn start(properties: &Properties) -> Result<Self, gst::ErrorMessage> {
        Ok(Self {
            engine: Engine::new(properties.settings.clone()).map_err(engine_failure)?,
            stats: Stats::default(),
            warnings: Vec::new(),
            messages: Vec::new(),
            moment: Moment::default(),
            places: Default::default(),
            json: String::new(),
            applied: None,
            renderer: None,
            restored: None,
            has_new_caps: true,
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
        self.has_new_caps = true;
        Ok(())
    }

    /// Returns the output buffer. For `blank`, see [`Renderer::render`].
    pub fn process(
        &mut self,
        input: gst::Buffer,
        blank: Option<gst::Buffer>,
        (time, captured): (Option<gst::ClockTime>, Option<SystemTime>),
        properties: &Properties,
    ) -> Result<gst::Buffer, gst::ErrorMessage> {
        let began = Instant::now();
        let mut renderer = self.renderer.take().ok_or_else(pictures::no_caps)?;
        let rendered = renderer.shallow.read(&input, &renderer.input).and_then(|(frame, info)| {
            self.find_with(properties, (frame, info), (&input, &renderer.input), time)
        });
        let rendered = rendered.and_then(|mut hulls| {
            hulls.time = captured.and_then(rfc3339);
            let (places, text) = &mut self.places;
            if places.update(self.engine.settings(), &hulls.events) {
                *text = meta::write_places(places);
            }
            Ok((
                renderer.render(input, blank, &mut self.engine, (&hulls, places), properties)?,
                hulls,
            ))
        });
        self.warnings.extend(renderer.painter.take_warning());
        self.renderer = Some(renderer);
        let (mut buffer, hulls) = rendered?;

        meta::write_json(&hulls, &mut self.json);
        let (target, names) = (buffer.make_mut(), &properties.style.class_names);
        meta::remove_objects(target);
        meta::attach(target, [hulls.width, hulls.height], (&hulls, &self.json), names, time);
        if !self.places.0.is_empty() {
            meta::attach_places(target, &self.places.1);
        }
        self.moment = Moment::of(&hulls);
        events::report(&hulls.events, &self.moment, properties, &mut self.messages)?;
        if let Some(lines) = properties.lines() {
            lock(lines).write(&self.json)?;
        }
        self.stats.frames += 1;
        self.stats.current_objects = hulls.objects.len() as u64;
        self.stats.objects += self.stats.current_objects;
        self.stats.iterations = self.engine.iterations();
        self.stats.time += began.elapsed();
        Ok(buffer)
    }

    /// Ends what is still under way, at the time of the last frame.
    pub fn finish(&mut self, properties: &Properties) -> Result<(), gst::ErrorMessage> {
        events::report(&self.engine.finish(), &self.moment, properties, &mut self.messages)
    }

    /// Finds the hulls with the latest settings. If the first frame shows that those cannot be
    /// used, the earlier ones are [`restored`](Self::restored).
    fn find_with(
        &mut self,
        properties: &Properties,
        frame: (&gst::BufferRef, &VideoInfo),
        input: (&gst::BufferRef, &VideoInfo),
        time: Option<gst::ClockTime>,
    ) -> Result<FrameHulls, gst::ErrorMessage> {
        let has_changed = self.applied.as_ref() != Some(&properties.settings);
        let earlier =
            has_changed.then(|| self.applied.replace(properties.settings.clone())).flatten();
        if std::mem::take(&mut self.has_new_caps) || has_changed {
            properties.check().map_err(engine_failure)?;
            self.configure(properties.settings.clone(), frame)?;
        }
        match (self.find_hulls(frame, input, time)?, earlier) {
            (Err(refusal @ (Error::Setting { .. } | Error::Diverged(_))), Some(earlier)) => {
                self.warnings.push(format!("{refusal}, so the settings stay as they were"));
                self.configure(earlier.clone(), frame)?;
                (self.applied, self.restored) = (Some(earlier.clone()), Some(earlier));
                self.find_hulls(frame, input, time)?.map_err(engine_failure)
            }
            (outcome, _) => outcome.map_err(engine_failure),
        }
    }

    fn configure(
        &mut self,
        mut settings: Settings,
        (buffer, info): (&gst::BufferRef, &VideoInfo),
    ) -> Result<(), gst::ErrorMessage> {
        if settings.objects.tells_values_apart()
            && settings.threshold.is_none()
            && !settings.subtract_background
            && has_raised_black(buffer, info)?
        {
            settings.threshold = Some(BLACK);
            self.warn_of_yuv_labels(info);
        }
        self.engine.configure(settings).map_err(engine_failure)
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

    /// `buffer` is the `input` at 8 bits. A picture's luma is read with all of its own.
    fn find_hulls(
        &mut self,
        (buffer, info): (&gst::BufferRef, &VideoInfo),
        (input, input_info): (&gst::BufferRef, &VideoInfo),
        time: Option<gst::ClockTime>,
    ) -> Result<Result<FrameHulls, Error>, gst::ErrorMessage> {
        let mapped = pictures::read(buffer, info)?;
        let is_deep = self.engine.settings().subtract_background
            && input_info.is_yuv()
            && input_info.format() != info.format();
        let deep = is_deep.then(|| pictures::read(input, input_info)).transpose()?;
        let usual = caps::pixel_format(info.format()).expect("the pad template allows no other");
        let (luma, format) =
            deep.as_ref().map_or((&mapped, usual), |deep| (deep, PixelFormat::Gray16Le));
        let frame = frame_of(luma, format, &mapped)
            .map_err(bad_format)?
            .with_pts(time.map(gst::ClockTime::seconds_f64));
        let hulls = self.engine.process(&frame);
        let warnings = self.engine.take_warnings().into_iter();
        let real = warnings.filter(|warning| *warning != Warning::MaskInAlpha || info.has_alpha());
        self.warnings.extend(real.map(|warning| warning.to_string()));
        Ok(hulls)
    }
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
