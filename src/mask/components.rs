//! Where a frame keeps each of its colours.

use std::ops::Range;

/// One byte for each pixel, or for each few pixels.
#[derive(Clone, Copy, Debug)]
pub struct Component<'a> {
    /// The plane, which other components may share.
    pub bytes: &'a [u8],
    pub stride: usize,
    /// In a row: the first value's place, and the distance between two.
    pub offset: usize,
    pub step: usize,
    /// The bytes of a row, without padding.
    pub length: usize,
    /// log₂ of the pixels that share a value, along x and y.
    pub subsampling: [u32; 2],
    /// In values.
    pub width: usize,
    pub height: usize,
}

impl<'a> Component<'a> {
    /// The same layout, in a copy of its plane.
    pub(super) fn over(self, bytes: &[u8]) -> Component<'_> {
        let Self { stride, offset, step, length, subsampling, width, height, .. } = self;
        Component { bytes, stride, offset, step, length, subsampling, width, height }
    }

    #[inline(always)]
    pub fn row(&self, y: usize) -> &'a [u8] {
        &self.bytes[y * self.stride..][..self.length]
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Components<'a> {
    Grey(Component<'a>),
    Yuv([Component<'a>; 3]),
    Rgb([Component<'a>; 3]),
}

impl Components<'_> {
    /// Shows `visit` the brightness of some pixels in row `y`, which it counts from 0.
    #[inline(always)]
    pub fn for_each_luma(
        &self,
        columns: Range<usize>,
        y: usize,
        mut visit: impl FnMut(usize, f32),
    ) {
        let at = |part: &Component, x: usize| {
            f32::from(part.bytes[y * part.stride + part.offset + x * part.step])
        };
        match self {
            Self::Grey(luma) | Self::Yuv([luma, ..]) => {
                for (index, x) in columns.enumerate() {
                    visit(index, at(luma, x));
                }
            }
            Self::Rgb([red, green, blue]) => {
                for (index, x) in columns.enumerate() {
                    visit(index, 0.299 * at(red, x) + 0.587 * at(green, x) + 0.114 * at(blue, x));
                }
            }
        }
    }
}
