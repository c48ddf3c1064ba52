//! Frames of 10 or 12 bits, or of planar RGB, as the 8-bit ones that the engine reads.

use gst_video::{VideoConverter, VideoConverterConfig, VideoDitherMethod, VideoInfo};

use super::caps;
use crate::plugin::pictures::{self, bad_format};

/// Empty if the frames need no conversion.
pub struct Shallow(Option<(VideoConverter, VideoInfo, gst::Buffer)>);

impl Shallow {
    pub fn new(deep: &VideoInfo) -> Result<Self, gst::ErrorMessage> {
        let Some(format) = caps::shallow_format(deep.format()) else { return Ok(Self(None)) };
        let info = VideoInfo::builder(format, deep.width(), deep.height())
            .fps(deep.fps())
            .interlace_mode(deep.interlace_mode())
            .colorimetry(&deep.colorimetry())
            .chroma_site(deep.chroma_site())
            .build()
            .map_err(bad_format)?;
        let mut config = VideoConverterConfig::new();
        config.set_dither_method(VideoDitherMethod::None);
        let converter = VideoConverter::new(deep, &info, Some(config)).map_err(bad_format)?;
        let buffer = gst::Buffer::with_size(info.size()).map_err(bad_format)?;
        Ok(Self(Some((converter, info, buffer))))
    }

    /// The frame to read in place of `buffer`, and its format.
    pub fn read<'a>(
        &'a mut self,
        buffer: &'a gst::BufferRef,
        info: &'a VideoInfo,
    ) -> Result<(&'a gst::BufferRef, &'a VideoInfo), gst::ErrorMessage> {
        let Some((converter, own_info, own)) = &mut self.0 else { return Ok((buffer, info)) };
        converter.frame_ref(
            &pictures::read(buffer, info)?,
            &mut pictures::write(own.make_mut(), own_info)?,
        );
        Ok((own, own_info))
    }
}
