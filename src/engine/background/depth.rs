//! Brings pictures of 16 bits to 8, by the range that they really use. A thermal camera may fill a
//! hundredth of its range, and a 12-bit one leaves the top four bits empty.

use crate::mask::{Frame, PixelFormat};

/// About this many pixels are measured along each side.
const SAMPLED: usize = 48;
/// The scene gets this many of the 256 levels. The rest is room for objects that are warmer or colder.
const SCENE_LEVELS: f32 = 150.0;
/// Noise is stretched to at most this many levels between neighbours.
const NOISE_LEVELS: f32 = 3.0;
/// A range is kept until it is this many times too wide, or half of the picture has left it.
const MOST_SLACK: f32 = 4.0;

#[derive(Default)]
pub struct Depth {
    range: Option<Range>,
    pixels: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Range {
    black: f32,
    levels_per_count: f32,
}

impl Depth {
    /// The frame itself, unless it has 16 bits.
    pub fn narrowed<'a>(&'a mut self, frame: &Frame<'a>) -> Frame<'a> {
        let count = match frame.format {
            PixelFormat::Gray16Le => |bytes| u16::from_le_bytes(bytes),
            PixelFormat::Gray16Be => |bytes| u16::from_be_bytes(bytes),
            _ => return *frame,
        };
        let (fitting, middle) = Range::measure(frame, count);
        let suits = |range: &Range| {
            (1.0..255.0).contains(&range.level(middle))
                && fitting.levels_per_count < MOST_SLACK * range.levels_per_count
        };
        let range = *self.range.insert(self.range.filter(suits).unwrap_or(fitting));
        let is_swapped = frame.format == PixelFormat::Gray16Be;
        self.pixels.clear();
        for y in 0..frame.height as usize {
            self.pixels.extend(frame.row(y).as_chunks().0.iter().map(|&bytes| {
                let count = u16::from_le_bytes(bytes);
                let level =
                    range.level(f32::from(if is_swapped { count.swap_bytes() } else { count }));
                // Adding 2²³ rounds, and leaves the number in the lowest bits.
                (level.clamp(0.0, 255.0) + 8_388_608.0).to_bits() as u8
            }));
        }
        frame.with_luma(&self.pixels)
    }
}

impl Range {
    fn level(self, count: f32) -> f32 {
        (count - self.black) * self.levels_per_count
    }

    /// The range that suits a frame, and its median.
    fn measure(frame: &Frame, count: fn([u8; 2]) -> u16) -> (Self, f32) {
        let [width, height] = [frame.width, frame.height].map(|side| side as usize);
        let (mut counts, mut steps) = (Vec::new(), Vec::new());
        for y in (0..height).step_by(height.div_ceil(SAMPLED)) {
            let row = frame.row(y).as_chunks().0;
            for x in (0..width).step_by(width.div_ceil(SAMPLED)) {
                counts.push(count(row[x]));
                steps.push(count(row[x]).abs_diff(count(row[(x + 1).min(width - 1)])));
            }
        }
        let quantile = |values: &mut [u16], percent: usize| {
            f32::from(*values.select_nth_unstable(values.len() * percent / 100).1)
        };
        let [low, middle, high] = [1, 50, 99].map(|percent| quantile(&mut counts, percent));
        // Light is told from objects by the ratios of luma and colour, which a raised black would bend.
        if frame.has_colour() {
            return (Self { black: 0.0, levels_per_count: (SCENE_LEVELS / high).min(1.0) }, middle);
        }
        let stretched = (SCENE_LEVELS / (high - low)).min(NOISE_LEVELS / quantile(&mut steps, 50));
        // Texture is no noise, so a picture that begins near black gets its levels in any case.
        let levels_per_count = stretched.max(SCENE_LEVELS / high).min(1.0);
        let black = ((low + high) / 2.0 - 110.0 / levels_per_count).max(0.0);
        (Self { black, levels_per_count }, middle)
    }
}
