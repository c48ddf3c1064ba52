//! Applies [`Levels`] to a stream, which cannot be looked at ahead.

use super::levels::{Levels, WHITE};
use super::reading::with_value;
use super::{Frame, PixelFormat, Reading};

/// The darkest luma of video.
const VIDEO_BLACK: usize = 16;

/// It is chosen again whenever a frame is brighter than all before, until one has shown white.
#[derive(Default)]
pub struct AutoThreshold {
    format: Option<PixelFormat>,
    peak: u32,
    is_final: bool,
    /// `None` stands for half of the range.
    pub value: Option<u32>,
    /// A flat grey that looks like an object, and is not above the threshold.
    pub left_out: Option<u32>,
}

impl AutoThreshold {
    /// `reading` gives the frame's values, of 8 or 16 bits.
    pub fn look(&mut self, frame: &Frame, reading: &Reading) {
        if self.format != Some(frame.format) {
            *self = Self { format: Some(frame.format), ..Self::default() };
        }
        if self.is_final {
            return;
        }
        let (mut peak, mut has_dark_greys) = (0, false);
        with_value!(reading.source, |value| {
            for y in 0..frame.height as usize {
                for value in frame.row(y).as_chunks().0.iter().map(|&pixel| value(pixel)) {
                    (peak, has_dark_greys) =
                        (peak.max(value), has_dark_greys | (1..127).contains(&value));
                }
            }
        });
        if peak <= self.peak {
            return;
        }
        self.peak = peak;
        // By far the commonest mask needs no closer look.
        if (WHITE as u32..=255).contains(&peak) && (!has_dark_greys || frame.is_yuv()) {
            (self.value, self.is_final) = (Some(127), true);
            return;
        }
        let pixels =
            (0..frame.height as usize).flat_map(|y| (0..frame.width as usize).map(move |x| (x, y)));
        let values: Vec<_> = pixels.map(|(x, y)| reading.value(frame, x, y) as u16).collect();
        let levels = Levels::of(&values, frame.width);
        let is_lossy = frame.is_yuv() || levels.used()[0] == VIDEO_BLACK;
        let threshold = levels.threshold(is_lossy, false);
        self.left_out = levels.left_out(threshold, is_lossy).map(|value| value as u32);
        (self.value, self.is_final) = (Some(threshold as u32), levels.has_white() && threshold > 0);
    }
}
