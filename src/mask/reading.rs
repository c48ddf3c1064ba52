//! How a frame's pixels become values, and which values are set.

use super::{Channel, Frame, FrameError, PixelFormat};

/// Floats below this are logits. Resampled probabilities overshoot, but never so far.
const LEAST_PROBABILITY: f32 = -0.5;
/// Most of a frame of logits is negative, so one row in so many tells.
const SAMPLED_ROWS: usize = 16;

#[derive(Clone, Debug)]
pub struct Reading {
    pub(super) source: Source,
    pub(super) threshold: u32,
    /// Takes the place of `threshold` for floats.
    pub(super) float_threshold: f32,
    pub(super) invert: bool,
    /// Unless it is empty, these values are set, whatever the threshold.
    pub(super) values: Vec<u32>,
    pub(super) ignored: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Byte,
    WideLittle,
    WideBig,
    Unsigned,
    Signed,
    Float,
    /// The largest of the bytes that `selected` keeps from a little-endian pixel.
    Brightest {
        bytes: usize,
        selected: u32,
    },
}

/// Evaluates `$body` with `$value` as a function from a pixel's bytes to its value. Each source
/// gets a copy of the body, so that its loops vectorise.
macro_rules! with_value {
    ($source:expr, |$value:ident| $body:expr) => {{
        use $crate::mask::reading::{Source, brightest};
        macro_rules! given {
            ($function:expr) => {{
                let $value = $function;
                $body
            }};
        }
        match $source {
            Source::Byte => given!(|[byte]: [u8; 1]| u32::from(byte)),
            Source::WideLittle => given!(|pixel| u32::from(u16::from_le_bytes(pixel))),
            Source::WideBig => given!(|pixel| u32::from(u16::from_be_bytes(pixel))),
            Source::Unsigned => given!(u32::from_ne_bytes),
            Source::Signed => given!(|pixel| i32::from_ne_bytes(pixel).max(0) as u32),
            Source::Float => given!(|pixel| (f32::from_ne_bytes(pixel) + 0.5) as u32),
            Source::Brightest { bytes: 2, selected } => given!(brightest::<2>(selected)),
            Source::Brightest { bytes: 3, selected } => given!(brightest::<3>(selected)),
            Source::Brightest { selected, .. } => given!(brightest::<4>(selected)),
        }
    }};
}
pub(super) use with_value;

#[inline(always)]
pub(super) fn brightest<const BYTES: usize>(selected: u32) -> impl Fn([u8; BYTES]) -> u32 + Copy {
    let keep = selected.to_le_bytes();
    move |pixel| (0..BYTES).fold(0, |most, index| (pixel[index] & keep[index]).max(most)).into()
}

impl Reading {
    /// Without a threshold, the upper half of an 8- or 16-bit range is set, and otherwise all
    /// but 0.
    pub fn new(
        format: PixelFormat,
        channel: Channel,
        threshold: Option<u32>,
        invert: bool,
    ) -> Result<Self, FrameError> {
        let pick = |offsets: &[usize]| Source::Brightest {
            bytes: format.bytes(),
            selected: offsets.iter().map(|offset| 0xff << (8 * offset)).sum(),
        };
        let missing = FrameError::MissingChannel { channel: "alpha" };
        let source = match (channel, format.colours()) {
            (Channel::Alpha, _) => pick(&[format.alpha().ok_or(missing)?]),
            (Channel::Auto, Some(colours)) => pick(&colours),
            (Channel::Red, Some([red, _, _])) => pick(&[red]),
            (Channel::Green, Some([_, green, _])) => pick(&[green]),
            (Channel::Blue, Some([_, _, blue])) => pick(&[blue]),
            (_, None) => match format {
                PixelFormat::Gray16Le => Source::WideLittle,
                PixelFormat::Gray16Be => Source::WideBig,
                PixelFormat::Uint32 => Source::Unsigned,
                PixelFormat::Int32 => Source::Signed,
                PixelFormat::Float32 => Source::Float,
                PixelFormat::Yuy2 => pick(&[0]),
                PixelFormat::Uyvy => pick(&[1]),
                _ => Source::Byte,
            },
        };
        let (usual, largest) = match source {
            Source::WideLittle | Source::WideBig => (32_767, 65_535),
            Source::Unsigned | Source::Signed | Source::Float => (0, u32::MAX),
            _ if format == PixelFormat::Bool => (0, 0),
            _ => (127, 255),
        };
        Ok(Self {
            source,
            threshold: threshold.map_or(usual, |threshold| threshold.min(largest)),
            float_threshold: threshold.map_or(0.5, |threshold| threshold as f32),
            invert,
            values: Vec::new(),
            ignored: Vec::new(),
        })
    }

    /// Sets just `values`, unless there are none, and never the `ignored` ones.
    pub fn choosing(self, values: &[u32], ignored: &[u32]) -> Self {
        Self { values: values.to_vec(), ignored: ignored.to_vec(), ..self }
    }

    /// Sets the floats above `threshold`. Without one, that is 0 for logits and otherwise ½.
    pub fn of_floats(self, frame: &Frame, threshold: Option<f64>) -> Self {
        let has_logit = |y| {
            let pixels = frame.row(y).as_chunks().0.iter();
            pixels.fold(false, |any, &pixel| any | (f32::from_ne_bytes(pixel) < LEAST_PROBABILITY))
        };
        let step = (frame.height as usize / SAMPLED_ROWS).clamp(1, SAMPLED_ROWS);
        let mut rows = (0..frame.height as usize).step_by(step);
        let usual = || if rows.any(has_logit) { 0.0 } else { 0.5 };
        Self { float_threshold: threshold.map_or_else(usual, |given| given as f32), ..self }
    }

    pub fn threshold(&self) -> u32 {
        self.threshold
    }

    /// A pixel's value as a label. A float is rounded, and anything negative is 0.
    #[inline]
    pub fn value(&self, frame: &Frame, x: usize, y: usize) -> u32 {
        with_value!(self.source, |value| value(frame.row(y).as_chunks().0[x]))
    }
}
