//! A borrowed mask or picture.

use std::time::SystemTime;

use super::Component;

/// The longest side of a frame, in pixels.
pub const MAX_SIDE: u32 = 32_768;
/// The most pixels in a frame.
const MAX_PIXELS: u64 = 1 << 28;
/// The most objects reported for a frame. Beyond it, the largest are kept.
pub const MAX_OBJECTS: usize = 1024;

/// How a pixel is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PixelFormat {
    /// One byte. Also the luma plane of I420, NV12 and the like.
    Gray8,
    /// Two bytes, the low one first.
    Gray16Le,
    /// Two bytes, the high one first.
    Gray16Be,
    /// Three bytes, in this order.
    Rgb,
    /// Three bytes, in this order.
    Bgr,
    /// Four bytes, in this order. Also RGBx.
    Rgba,
    /// Four bytes, in this order. Also BGRx.
    Bgra,
    /// Four bytes, in this order. Also xRGB.
    Argb,
    /// Four bytes, in this order. Also xBGR.
    Abgr,
    /// Four bytes for two pixels: luma, blue difference, luma, red difference.
    Yuy2,
    /// Four bytes for two pixels: blue difference, luma, red difference, luma.
    Uyvy,
    /// One byte, which is set unless it is 0.
    Bool,
    /// Four bytes in the machine's order.
    Uint32,
    /// Four bytes in the machine's order. Negative values count as 0.
    Int32,
    /// Four bytes in the machine's order: a probability, a logit or a label.
    Float32,
}

impl PixelFormat {
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Gray8 | Self::Bool => 1,
            Self::Gray16Le | Self::Gray16Be | Self::Yuy2 | Self::Uyvy => 2,
            Self::Rgb | Self::Bgr => 3,
            Self::Rgba | Self::Bgra | Self::Argb | Self::Abgr => 4,
            Self::Uint32 | Self::Int32 | Self::Float32 => 4,
        }
    }

    pub(super) fn row_bytes(self, width: u32) -> usize {
        let is_paired = matches!(self, Self::Yuy2 | Self::Uyvy);
        width.next_multiple_of(1 + u32::from(is_paired)) as usize * self.bytes()
    }

    /// Whether it can hold a picture, and not only a mask.
    pub(crate) fn is_pictorial(self) -> bool {
        !matches!(self, Self::Bool | Self::Uint32 | Self::Int32 | Self::Float32)
    }

    /// The offsets of red, green and blue.
    pub(super) fn colours(self) -> Option<[usize; 3]> {
        match self {
            Self::Rgb | Self::Rgba => Some([0, 1, 2]),
            Self::Bgr | Self::Bgra => Some([2, 1, 0]),
            Self::Argb => Some([1, 2, 3]),
            Self::Abgr => Some([3, 2, 1]),
            _ => None,
        }
    }

    pub(super) fn alpha(self) -> Option<usize> {
        match self {
            Self::Rgba | Self::Bgra => Some(3),
            Self::Argb | Self::Abgr => Some(0),
            _ => None,
        }
    }
}

/// The part of a pixel that holds the mask.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Channel {
    /// The grey or luma value, or the brightest of red, green and blue.
    Auto,
    /// Red.
    Red,
    /// Green.
    Green,
    /// Blue.
    Blue,
    /// Alpha.
    Alpha,
}

/// Why a buffer cannot be read as a frame.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FrameError {
    /// The frame has no pixels, or too many.
    #[error(
        "a frame of {width}x{height} is outside the limits: 1 to {MAX_SIDE} pixels a side \
         and {MAX_PIXELS} in all"
    )]
    #[non_exhaustive]
    Size { width: u32, height: u32 },
    /// Rows would overlap.
    #[error("a stride of {stride} bytes is shorter than a row of {row} bytes")]
    #[non_exhaustive]
    Stride { stride: usize, row: usize },
    /// The buffer ends before the frame does.
    #[error("the buffer is too small: it has {found} bytes and the frame needs {needed}")]
    #[non_exhaustive]
    Undersized { found: usize, needed: usize },
    /// The `channel` setting names something that the pixels lack.
    #[error("`channel` is {channel}, but the mask has no {channel} channel")]
    #[non_exhaustive]
    MissingChannel { channel: &'static str },
}

/// Refuses a frame size before anything is decoded or allocated for it.
pub fn check_size(width: u32, height: u32) -> Result<(), FrameError> {
    let sides = 1..=MAX_SIDE;
    let fits = sides.contains(&width) && sides.contains(&height);
    if fits && u64::from(width) * u64::from(height) <= MAX_PIXELS {
        Ok(())
    } else {
        Err(FrameError::Size { width, height })
    }
}

/// Refuses a plane that does not hold `rows` of `row` bytes. The last row needs no padding.
pub(super) fn check_plane(
    data: &[u8],
    row: usize,
    rows: usize,
    stride: usize,
) -> Result<(), FrameError> {
    if stride < row {
        return Err(FrameError::Stride { stride, row });
    }
    let needed = stride.saturating_mul(rows - 1).saturating_add(row);
    if data.len() < needed {
        return Err(FrameError::Undersized { found: data.len(), needed });
    }
    Ok(())
}

/// One frame's mask, or its picture with `subtract_background`, borrowed from the caller.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Frame<'a> {
    pub(super) data: &'a [u8],
    pub(super) stride: usize,
    /// The colour planes that go with a plane of luma.
    pub(super) chroma: Option<[Component<'a>; 2]>,
    pub(crate) format: PixelFormat,
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) pts: Option<f64>,
    pub(crate) time: Option<SystemTime>,
}

impl<'a> Frame<'a> {
    /// A frame whose rows begin `stride` bytes apart. The last row needs no padding.
    pub fn new(
        data: &'a [u8],
        format: PixelFormat,
        width: u32,
        height: u32,
        stride: usize,
    ) -> Result<Self, FrameError> {
        check_size(width, height)?;
        check_plane(data, format.row_bytes(width), height as usize, stride)?;
        Ok(Self { data, stride, chroma: None, format, width, height, pts: None, time: None })
    }

    /// A frame of one byte per pixel, without padding.
    pub fn gray8(data: &'a [u8], width: u32, height: u32) -> Result<Self, FrameError> {
        Self::new(data, PixelFormat::Gray8, width, height, width as usize)
    }

    /// A frame of one `bool` per pixel, without padding.
    pub fn bools(data: &'a [bool], width: u32, height: u32) -> Result<Self, FrameError> {
        Self::new(bytemuck::cast_slice(data), PixelFormat::Bool, width, height, width as usize)
    }

    /// A frame of one probability or logit per pixel, without padding.
    pub fn floats(data: &'a [f32], width: u32, height: u32) -> Result<Self, FrameError> {
        let stride = (width as usize).saturating_mul(4);
        Self::new(bytemuck::cast_slice(data), PixelFormat::Float32, width, height, stride)
    }

    /// A frame in which nothing is set, to go under a stack of masks.
    #[doc(hidden)]
    pub fn blank(width: u32, height: u32) -> Result<Self, FrameError> {
        static ROW: [u8; MAX_SIDE as usize] = [0; _];
        check_size(width, height)?;
        Ok(Self { stride: 0, height, ..Self::gray8(&ROW, width, 1)? })
    }

    /// The same frame with other luma, of a byte a pixel and without padding.
    pub(crate) fn with_luma(self, data: &'a [u8]) -> Self {
        Self { data, stride: self.width as usize, format: PixelFormat::Gray8, ..self }
    }

    /// Adds the frame's time in seconds. With it, tracks allow for dropped frames.
    pub fn with_pts(self, seconds: Option<f64>) -> Self {
        Self { pts: seconds.filter(|seconds| seconds.is_finite()), ..self }
    }

    /// Adds the time of day at which a live source took the frame. It is reported with the hulls.
    pub fn with_time(self, time: Option<SystemTime>) -> Self {
        Self { time, ..self }
    }

    pub(crate) fn row(&self, y: usize) -> &'a [u8] {
        &self.data[y * self.stride..][..self.width as usize * self.format.bytes()]
    }
}

/// A frame that owns its pixels.
pub struct FrameCopy {
    planes: [Vec<u8>; 3],
    /// All else of it.
    layout: Frame<'static>,
}

impl Frame<'_> {
    pub(crate) fn copy(&self) -> FrameCopy {
        let colour = |index: usize| self.chroma.map_or(&[][..], |planes| planes[index].bytes);
        FrameCopy {
            planes: [self.data, colour(0), colour(1)].map(Vec::from),
            layout: self.over([&[]; 3]),
        }
    }

    fn over<'b>(&self, [data, blue, red]: [&'b [u8]; 3]) -> Frame<'b> {
        let chroma = self.chroma.map(|[first, second]| [first.over(blue), second.over(red)]);
        let &Self { stride, format, width, height, pts, time, .. } = self;
        Frame { data, stride, chroma, format, width, height, pts, time }
    }
}

impl FrameCopy {
    pub fn frame(&self) -> Frame<'_> {
        self.layout.over(self.planes.each_ref().map(Vec::as_slice))
    }
}
