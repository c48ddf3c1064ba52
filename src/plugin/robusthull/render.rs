//! The picture of each `output`.

use gst_video::prelude::*;
use gst_video::{VideoConverter, VideoInfo};

use super::Output;
use super::failure::engine_failure;
use super::properties::Properties;
use super::shallow::Shallow;
use crate::draw::{Painter, Places, draw_level_set, draw_mask, draw_outliers};
use crate::engine::stream::Engine;
use crate::plugin::pictures::{self, Spares, bad_format};
use crate::results::FrameHulls;
use crate::results::label_spans;

/// What one pair of negotiated caps needs.
pub struct Renderer {
    pub input: VideoInfo,
    pub shallow: Shallow,
    info: VideoInfo,
    output: Output,
    backdrop: Backdrop,
    pub painter: Painter,
}

/// How the input gets under an overlay.
enum Backdrop {
    None,
    InPlace(Spares),
    /// From grey, which has no colours to draw with, or from more than 8 bits.
    Converted(VideoConverter),
}

impl Renderer {
    pub fn new(
        output: Output,
        input: VideoInfo,
        info: VideoInfo,
    ) -> Result<Self, gst::ErrorMessage> {
        let backdrop = match output {
            Output::Overlay if output.is_in_place(input.format()) => {
                Backdrop::InPlace(Spares::new(&info)?)
            }
            Output::Overlay => {
                Backdrop::Converted(VideoConverter::new(&input, &info, None).map_err(bad_format)?)
            }
            _ => Backdrop::None,
        };
        Ok(Self {
            shallow: Shallow::new(&input)?,
            input,
            info,
            output,
            backdrop,
            painter: Painter::default(),
        })
    }

    /// Draws on `blank`, a recycled buffer, or on `input` itself if the output is in place.
    pub fn render(
        &mut self,
        input: gst::Buffer,
        blank: Option<gst::Buffer>,
        engine: &mut Engine,
        (hulls, places): (&FrameHulls, &Places),
        properties: &Properties,
    ) -> Result<gst::Buffer, gst::ErrorMessage> {
        let mut buffer = match (blank, &self.backdrop) {
            (None, Backdrop::InPlace(spares)) => spares.exclusive(input)?,
            (None, _) => input,
            (Some(mut blank), Backdrop::Converted(converter)) => {
                let mut target = pictures::write(blank.make_mut(), &self.info)?;
                converter.frame_ref(&pictures::read(&input, &self.input)?, &mut target);
                drop(target);
                blank
            }
            (Some(blank), _) => blank,
        };
        let target = buffer.make_mut();
        match self.output {
            Output::Mask | Output::Labels | Output::Foreground => {
                let mut frame = pictures::write(target, &self.info)?;
                let stride = frame.plane_stride()[0] as usize;
                let [pixels, ..] = frame.planes_data_mut();
                match self.output {
                    Output::Labels => fill_labels(hulls, pixels, stride),
                    Output::Foreground => engine.write_foreground(pixels, stride),
                    _ => engine.fill_mask(hulls, pixels, stride).map_err(engine_failure)?,
                }
            }
            Output::Overlay => pictures::draw_on(target, &self.info, |canvas| {
                // Alpha holds the mask or a copy of it, which would hide the picture.
                canvas.make_opaque();
                if engine.settings().subtract_background {
                    draw_mask(canvas, engine.mask(), hulls);
                }
                if properties.show_outliers {
                    draw_outliers(canvas, engine.mask(), hulls);
                }
                if properties.style.show_zones {
                    self.painter.draw_places(canvas, places, None);
                }
                self.painter.draw(canvas, hulls, &properties.style);
            })?,
            Output::Distance => {
                let phi = engine.level_set(&hulls.objects);
                pictures::draw_on(target, &self.info, |canvas| draw_level_set(canvas, &phi))?;
            }
            Output::Passthrough => {}
        }
        Ok(buffer)
    }
}

fn fill_labels(hulls: &FrameHulls, pixels: &mut [u8], stride: usize) {
    for row in pixels.chunks_mut(stride).take(hulls.height as usize) {
        row[..2 * hulls.width as usize].fill(0);
    }
    for (span, label) in label_spans(hulls) {
        let (row, _) = pixels[span.y as usize * stride..].as_chunks_mut();
        row[span.columns()].fill(label.to_le_bytes());
    }
}
