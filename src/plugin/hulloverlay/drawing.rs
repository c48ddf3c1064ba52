//! Draws hulls on a picture, and attaches them to it.

use std::borrow::Cow;

use super::properties::Fit;
use super::state::HullOverlay;
use crate::plugin::meta::Drawn;
use crate::plugin::{lock, meta, pictures};
use crate::results::{MaskFit, Placement, is_same_shape};

impl HullOverlay {
    pub(super) fn draw(
        &self,
        mut buffer: gst::Buffer,
        Drawn { hulls, places }: &Drawn,
    ) -> Result<gst::Buffer, gst::ErrorMessage> {
        let (painter, spares) = &mut *lock(&self.drawing);
        let spares = spares.as_ref().ok_or_else(pictures::no_caps)?;
        let info = &spares.info;
        let (properties, size) = (lock(&self.properties).clone(), [info.width(), info.height()]);
        // Scaled since, the carrier says nothing of the mask's pixels.
        let mask =
            lock(&self.shared).mask_format.filter(|mask| mask.0 == [hulls.width, hulls.height]);
        let squeeze = mask.map_or(1.0, |(_, aspect)| aspect / pictures::pixel_aspect(info));
        let mut hulls = Cow::Borrowed(hulls);
        let aspect = |[width, height]: [u32; 2]| f64::from(width) / f64::from(height);
        let fits = is_same_shape(squeeze * aspect([hulls.width, hulls.height]), aspect(size));
        let is_boxed = properties.mask_fit == Some(Fit::Letterbox);
        let fit = if is_boxed { MaskFit::Letterbox } else { MaskFit::Stretch };
        let placement = Placement::new([hulls.width, hulls.height], size, fit, squeeze);
        let places =
            places.as_deref().filter(|_| properties.style.show_zones).and_then(meta::read_places);
        match properties.mask_fit {
            Some(Fit::Letterbox) => hulls.to_mut().place_on(size, fit, squeeze),
            None if !fits => {
                let text = format!(
                    "a mask of {}x{} is stretched over a picture of another shape, {}x{}: set \
                     `mask-fit` to letterbox if it has bars, as videoscale adds, or else to stretch",
                    hulls.width, hulls.height, size[0], size[1]
                );
                self.warn("shape", &text);
            }
            _ => {}
        }
        if !hulls.objects.is_empty() || hulls.withheld.is_some() || places.is_some() {
            buffer = spares.exclusive(buffer)?;
            pictures::draw_on(buffer.make_mut(), info, |canvas| {
                places.inspect(|places| painter.draw_places(canvas, places, Some(placement)));
                painter.draw(canvas, &hulls, &properties.style);
            })?;
            painter.take_warning().inspect(|text| self.warn("font", text));
        }
        let (mut json, time) = (String::new(), buffer.pts());
        meta::write_json(&hulls, &mut json);
        meta::attach(buffer.make_mut(), size, (&hulls, &json), &properties.style.class_names, time);
        Ok(buffer)
    }
}
