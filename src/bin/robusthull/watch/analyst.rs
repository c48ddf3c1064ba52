//! Finds and draws the hulls of decoded frames.

use anyhow::{Context, Result};
use gst_video::{VideoFrameRef, VideoInfo};
use gstrobusthull::internal::draw::{Canvas, Painter, Places, Style};
use gstrobusthull::internal::frame_of;
use gstrobusthull::{Engine, FrameHulls, PixelFormat, Settings};

use super::connection::Picture;
use crate::input::video::Converter;

pub struct Analyst {
    pub engine: Engine,
    settings: Settings,
    converter: Converter,
    painter: Painter,
    places: Places,
    style: Style,
}

impl Analyst {
    pub fn new(settings: &Settings, style: Style) -> Result<Self> {
        let mut settings = settings.clone();
        // The decoder has work for the other cores, and workers that wait for it would only spin.
        settings.threads = settings.threads.or(Some(1));
        let (painter, places) = Default::default();
        Ok(Self {
            engine: Engine::new(settings.clone())?,
            settings,
            converter: Converter::new(false),
            painter,
            places,
            style,
        })
    }

    pub fn find(&mut self, picture: &Picture) -> Result<FrameHulls> {
        let (buffer, info) = parts(picture)?;
        let mapped = VideoFrameRef::from_buffer_ref_readable(buffer, &info)?;
        let frame = frame_of(&mapped, PixelFormat::Gray8, &mapped)?;
        let hulls =
            self.engine.process(&frame.with_pts(Some(picture.pts)).with_time(picture.time))?;
        if self.style.show_zones {
            self.places.update(&self.settings, &hulls.events);
        }
        self.painter.follow(&hulls, &self.style);
        Ok(hulls)
    }

    pub fn take_warnings(&mut self) -> impl Iterator<Item = String> {
        let own = self.engine.take_warnings().into_iter().map(|warning| warning.to_string());
        own.chain(self.painter.take_warning())
    }

    /// The picture with its hulls, as RGBA.
    pub fn draw(&mut self, picture: &Picture, hulls: &FrameHulls) -> Result<Vec<u8>> {
        let (buffer, info) = parts(picture)?;
        let mut pixels = self.converter.raster(buffer, &info)?.rgba().into_owned();
        let mut canvas =
            Canvas::rgba(&mut pixels, hulls.width, hulls.height, 4 * hulls.width as usize);
        self.painter.draw_places(&mut canvas, &self.places, None);
        self.painter.draw(&mut canvas, hulls, &self.style);
        Ok(pixels)
    }
}

fn parts(Picture { sample, .. }: &Picture) -> Result<(&gst::BufferRef, VideoInfo)> {
    let (buffer, caps) = sample.buffer().zip(sample.caps()).context("a frame is empty")?;
    Ok((buffer, VideoInfo::from_caps(caps)?))
}
