//! How the settings say that a frame is read.

use crate::error::Error;
use crate::mask::{Channel, Frame, PixelFormat, Reading};
use crate::settings::Settings;

/// How the mask is read: the frame itself, or the grey mask that the background makes of it.
pub fn of_frame(frame: &Frame, settings: &Settings) -> Result<Reading, Error> {
    let Settings { threshold, invert, channel, .. } = *settings;
    if settings.subtract_background {
        if !frame.format.is_pictorial() {
            let problem = "needs pictures of 8 or 16 bits, and this frame is a mask".into();
            return Err(Error::Setting { name: "subtract-background".into(), problem });
        }
        return Ok(Reading::new(PixelFormat::Gray8, Channel::Auto, threshold, invert)?);
    }
    let has_labels = settings.objects.tells_values_apart();
    let reading =
        Reading::new(frame.format, channel, threshold.or(has_labels.then_some(0)), invert)?
            .choosing(&settings.values, &settings.ignore_values);
    Ok(with_float_threshold(reading, frame, settings, has_labels.then_some(0.5)))
}

/// How one mask of a stack is read. It is set or clear, whatever `objects` says.
pub fn of_layer(mask: &Frame, settings: &Settings) -> Result<Reading, Error> {
    let reading = Reading::new(mask.format, settings.channel, settings.threshold, settings.invert)?;
    Ok(with_float_threshold(reading, mask, settings, None))
}

fn with_float_threshold(
    reading: Reading,
    frame: &Frame,
    settings: &Settings,
    usual: Option<f64>,
) -> Reading {
    let given = settings.float_threshold.or(settings.threshold.map(f64::from));
    if frame.format == PixelFormat::Float32 {
        reading.of_floats(frame, given.or(usual))
    } else {
        reading
    }
}
