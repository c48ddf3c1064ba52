//! Draws hulls on a picture, and attaches them to it.

use std::borrow::Cow;

use gst::subclass::prelude::*;

use super::element::HullOverlay;
use super::properties::Fit;
use super::streams::Drawing;
use crate::placing::{MaskFit, is_same_shape};
use crate::plugin::pictures::{self, Spares};
use crate::plugin::{lock, meta};
use crate::record::FrameHulls;

impl Drawing {
    pub fn set_caps(&mut self, caps: &gst::CapsRef) -> Result<(), gst::ErrorMessage> {
        let info = pictures::video_info(caps)?;
        self.format = Some((info.clone(), Spares::new(&info)?));
        Ok(())
    }
}

impl HullOverlay {
    pub(super) fn draw(
        &self,
        mut buffer: gst::Buffer,
        hulls: &FrameHulls,
        drawing: &mut Drawing,
    ) -> Result<gst::Buffer, gst::ErrorMessage> {
        let (info, spares) = drawing.format.as_ref().ok_or_else(pictures::no_caps)?;
        let (properties, size) = (lock(&self.properties).clone(), [info.width(), info.height()]);
        // Scaled since, the carrier says nothing of the mask's pixels.
        let mask =
            lock(&self.shared).mask_format.filter(|mask| mask.0 == [hulls.width, hulls.height]);
        let squeeze = mask.map_or(1.0, |(_, aspect)| aspect / pictures::pixel_aspect(info));
        let mut hulls = Cow::Borrowed(hulls);
        let aspect = |[width, height]: [u32; 2]| f64::from(width) / f64::from(height);
        let fits = is_same_shape(squeeze * aspect([hulls.width, hulls.height]), aspect(size));
        match properties.mask_fit {
            Some(Fit::Letterbox) => hulls.to_mut().place_on(size, MaskFit::Letterbox, squeeze),
            None if !fits && !std::mem::replace(&mut drawing.has_warned_of_shape, true) => {
                let text = format!(
                    "a mask of {}x{} is stretched over a picture of another shape, {}x{}: set \
                     `mask-fit` to letterbox if it has bars, as videoscale adds, or else to stretch",
                    hulls.width, hulls.height, size[0], size[1]
                );
                gst::element_imp_warning!(self, gst::StreamError::Format, ("{text}"));
            }
            _ => {}
        }
        if !hulls.objects.is_empty() {
            buffer = spares.exclusive(buffer)?;
            pictures::draw_on(buffer.make_mut(), info, |canvas| {
                drawing.painter.draw(canvas, &hulls, &properties.style);
            })?;
        }
        let (mut json, time) = (String::new(), buffer.pts());
        meta::write_json(&hulls, &mut json);
        meta::attach(buffer.make_mut(), size, (&hulls, &json), &properties.style.class_names, time);
        Ok(buffer)
    }
}
