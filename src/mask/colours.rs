//! A frame's colour planes.

use super::{Component, Components, Frame, FrameError, PixelFormat};

impl<'a> Frame<'a> {
    /// Whether it is luma with chroma, as video that has been compressed is.
    pub(crate) fn is_yuv(&self) -> bool {
        self.chroma.is_some() || matches!(self.format, PixelFormat::Yuy2 | PixelFormat::Uyvy)
    }

    /// Whether it has colour planes, and a sample of their rows is not all grey.
    pub(crate) fn has_colour(&self) -> bool {
        self.chroma.iter().flatten().any(|plane| {
            let rows = (0..plane.height).step_by(plane.height / 16 + 1).map(|y| plane.row(y));
            let mut values = rows.flat_map(|row| row.iter().skip(plane.offset).step_by(plane.step));
            values.any(|value| value.abs_diff(128) > 4)
        })
    }

    /// Adds the colour planes of I420 or YV12 to its luma, for `subtract_background`.
    pub fn with_planar_chroma(
        self,
        blue: &'a [u8],
        red: &'a [u8],
        stride: usize,
    ) -> Result<Self, FrameError> {
        self.with_chroma([(blue, stride), (red, stride)], 1, [1, 1])
    }

    /// Adds the colour plane of NV12 or NV21 to its luma, for `subtract_background`.
    pub fn with_interleaved_chroma(
        self,
        chroma: &'a [u8],
        stride: usize,
    ) -> Result<Self, FrameError> {
        self.with_chroma([(chroma, stride); 2], 2, [1, 1])
    }

    /// Each plane comes with its stride. With a `step` of 2, the two are one.
    pub(crate) fn with_chroma(
        self,
        planes: [(&'a [u8], usize); 2],
        step: usize,
        subsampling: [u32; 2],
    ) -> Result<Self, FrameError> {
        let [width, height] = [0, 1]
            .map(|axis| [self.width, self.height][axis].div_ceil(1 << subsampling[axis]) as usize);
        let component = |index: usize| {
            let ((bytes, stride), length) = (planes[index], width * step);
            super::frame::check_plane(bytes, length, height, stride)?;
            Ok(Component {
                bytes,
                stride,
                offset: index * (step - 1),
                step,
                length,
                subsampling,
                width,
                height,
            })
        };
        Ok(Self { chroma: Some([component(0)?, component(1)?]), ..self })
    }

    /// Of a frame that has 8 bits to a value.
    pub(crate) fn components(&self) -> Components<'a> {
        let (width, height) = (self.width as usize, self.height as usize);
        let at = |offset: usize| Component {
            bytes: self.data,
            stride: self.stride,
            offset,
            step: self.format.bytes(),
            length: self.format.row_bytes(self.width),
            subsampling: [0, 0],
            width,
            height,
        };
        let paired = |offset| Component {
            step: 4,
            subsampling: [1, 0],
            width: width.div_ceil(2),
            ..at(offset)
        };
        match (self.format, self.format.colours(), self.chroma) {
            (_, Some(colours), _) => Components::Rgb(colours.map(at)),
            (PixelFormat::Yuy2, ..) => Components::Yuv([at(0), paired(1), paired(3)]),
            (PixelFormat::Uyvy, ..) => Components::Yuv([at(1), paired(0), paired(2)]),
            (.., chroma) => {
                let luma = at(0);
                chroma.map_or(Components::Grey(luma), |[blue, red]| {
                    Components::Yuv([luma, blue, red])
                })
            }
        }
    }
}
