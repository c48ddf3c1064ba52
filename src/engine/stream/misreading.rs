//! Notices masks that seem to be read the wrong way.

use crate::engine::background::SHADOW;
use crate::error::Warning;
use crate::mask::{BitMask, Channel, Frame, PixelFormat, Reading};
use crate::settings::Settings;

/// From this share of set pixels on, objects and background are probably swapped.
const MOSTLY_SET: f32 = 0.67;
/// Lossy video leaves this much ripple on a blank picture whose black is not 0.
const RIPPLE: u32 = 8;
/// A shadow may come before any object, so it draws no warning in this many frames.
const SHADOW_PATIENCE: usize = 20;
/// After the first frame, each one has every so many rows looked at.
const ROW_STEP: usize = 61;

#[derive(Default)]
pub struct Misreading {
    /// Once a pixel has been set, empty frames are just empty.
    is_settled: bool,
    frames: usize,
}

impl Misreading {
    /// `share` is how much of the `mask` is set.
    pub fn check(
        &mut self,
        frame: &Frame,
        reading: &Reading,
        (mask, share): (&BitMask, f32),
        settings: &Settings,
    ) -> Option<Warning> {
        if share >= MOSTLY_SET && !settings.objects.tells_values_apart() {
            return Some(Warning::MostlySet { percent: (100.0 * share).round() as u8 });
        }
        self.is_settled = self.is_settled || share > 0.0 || mask.count() > 0;
        if self.is_settled || settings.invert || is_chosen(frame, settings) {
            return None;
        }
        let warning = self.look_for_content(frame, reading, settings);
        self.is_settled = warning.is_some();
        self.frames += 1;
        warning
    }

    fn look_for_content(
        &self,
        frame: &Frame,
        reading: &Reading,
        settings: &Settings,
    ) -> Option<Warning> {
        let (darkest, brightest) = self.range(frame, reading);
        if brightest > reading.threshold() {
            // It is read rightly, and lies in an excluded region.
            return None;
        }
        let may_be_shadow = brightest == u32::from(SHADOW) && self.frames < SHADOW_PATIENCE;
        if brightest > darkest && !may_be_shadow && (darkest == 0 || brightest - darkest > RIPPLE) {
            let [brightest, threshold] = [brightest, reading.threshold()].map(|value| value as u16);
            return Some(Warning::BelowThreshold { brightest, threshold });
        }
        let alpha = Reading::new(frame.format, Channel::Alpha, None, false).ok();
        let (lowest, highest) =
            self.range(frame, &alpha.filter(|_| settings.channel == Channel::Auto)?);
        (highest > lowest).then_some(Warning::MaskInAlpha)
    }

    fn range(&self, frame: &Frame, reading: &Reading) -> (u32, u32) {
        let step = if self.frames == 0 { 1 } else { ROW_STEP };
        let (mut lowest, mut highest) = (u32::MAX, 0);
        for y in (self.frames % step..frame.height as usize).step_by(step) {
            for x in 0..frame.width as usize {
                let value = reading.value(frame, x, y);
                (lowest, highest) = (lowest.min(value), highest.max(value));
            }
        }
        (lowest, highest)
    }
}

/// Whether something other than `threshold` says which pixels are set.
fn is_chosen(frame: &Frame, settings: &Settings) -> bool {
    frame.format == PixelFormat::Float32 || !settings.values.is_empty()
}
