//! Checked access to the pixels of video buffers.

use gst::prelude::*;
use gst_video::prelude::*;
use gst_video::{VideoColorRange, VideoFrameRef, VideoInfo, VideoMeta};

use crate::draw::{Canvas, Component, Encoding};
use crate::mask::check_size;

/// Reads fixed caps, and refuses a size past the limits before anything is allocated for it.
pub fn video_info(caps: &gst::CapsRef) -> Result<VideoInfo, gst::ErrorMessage> {
    let side = |name| caps.structure(0)?.get::<i32>(name).ok().map(i32::unsigned_abs);
    if let (Some(width), Some(height)) = (side("width"), side("height")) {
        check_size(width, height).map_err(bad_format)?;
    }
    VideoInfo::from_caps(caps).map_err(|_| bad_format(format!("{caps} is not a video format")))
}

pub fn bad_format(cause: impl std::fmt::Display) -> gst::ErrorMessage {
    gst::error_msg!(gst::StreamError::Format, ("{cause}"))
}

pub fn no_caps() -> gst::ErrorMessage {
    bad_format("a buffer came before any caps")
}

/// Whether `buffer` only says that there is no frame. A repeated frame has the GAP flag too.
pub fn is_empty_gap(buffer: &gst::BufferRef) -> bool {
    buffer.flags().contains(gst::BufferFlags::GAP) && buffer.size() == 0
}

/// Refuses a buffer that does not hold a whole frame. GStreamer itself trusts a `VideoMeta`.
fn check_layout(buffer: &gst::BufferRef, info: &VideoInfo) -> Result<(), gst::ErrorMessage> {
    let mut needed = info.size();
    if let Some(meta) = buffer.meta::<VideoMeta>() {
        let (format, width, height) = (meta.format(), meta.width(), meta.height());
        if format != info.format() || width < info.width() || height < info.height() {
            return Err(bad_format(format!(
                "the buffer holds {format} at {width}x{height}, but the caps say {} at {}x{}",
                info.format(),
                info.width(),
                info.height()
            )));
        }
        needed = 0;
        for index in 0..info.n_components() as u8 {
            let plane = info.comp_plane(index) as usize;
            let stride = meta.stride().get(plane).copied().unwrap_or(0);
            let row = (info.comp_width(index) as usize - 1) * info.comp_pstride(index) as usize
                + (info.comp_poffset(index) + info.comp_depth(index).div_ceil(8)) as usize;
            if i64::from(stride) < row as i64 {
                let cause = format!("a stride of {stride} bytes is shorter than a row of {row}");
                return Err(bad_format(cause));
            }
            let length = (info.comp_height(index) as usize - 1) * stride as usize + row;
            needed = needed.max(meta.offset()[plane].saturating_add(length));
        }
    }
    let found = buffer.size();
    if found < needed {
        return Err(bad_format(format!(
            "the buffer is too small: it has {found} bytes and the frame needs {needed}"
        )));
    }
    Ok(())
}

pub fn read<'a>(
    buffer: &'a gst::BufferRef,
    info: &VideoInfo,
) -> Result<VideoFrameRef<&'a gst::BufferRef>, gst::ErrorMessage> {
    check_layout(buffer, info)?;
    VideoFrameRef::from_buffer_ref_readable(buffer, info).map_err(bad_format)
}

pub fn write<'a>(
    buffer: &'a mut gst::BufferRef,
    info: &VideoInfo,
) -> Result<VideoFrameRef<&'a mut gst::BufferRef>, gst::ErrorMessage> {
    check_layout(buffer, info)?;
    VideoFrameRef::from_buffer_ref_writable(buffer, info).map_err(bad_format)
}

/// Lends `buffer`, whose components must have 8 bits, to `draw`.
pub fn draw_on(
    buffer: &mut gst::BufferRef,
    info: &VideoInfo,
    draw: impl FnOnce(&mut Canvas),
) -> Result<(), gst::ErrorMessage> {
    let mut frame = write(buffer, info)?;
    let format = info.format_info();
    let components = (0..format.n_components() as usize).map(|index| Component {
        plane: format.plane()[index] as usize,
        offset: format.poffset()[index] as usize,
        step: format.pixel_stride()[index] as usize,
        stride: frame.comp_stride(index as u32) as usize,
        subsampling: [format.w_sub()[index], format.h_sub()[index]],
    });
    let components = components.collect();
    let encoding = if info.is_rgb() {
        Encoding::Rgb
    } else {
        // Grey has no matrix, so it gets BT.601's.
        let (red, blue) = info.colorimetry().matrix().kr_kb().unwrap_or((0.299, 0.114));
        Encoding::Yuv { red: red as f32, blue: blue as f32, full_range: !has_limited_range(info) }
    };
    let size = [info.width(), info.height()];
    draw(&mut Canvas::new(frame.planes_data_mut().into(), components, encoding, size));
    Ok(())
}

/// A pixel's width over its height.
pub fn pixel_aspect(info: &VideoInfo) -> f64 {
    f64::from(info.par().numer().max(1)) / f64::from(info.par().denom().max(1))
}

/// Whether black is 16 and white 235.
pub fn has_limited_range(info: &VideoInfo) -> bool {
    info.is_yuv() && info.colorimetry().range() != VideoColorRange::Range0_255
}

/// Keeps upstream from leaving its cropping to downstream, since we would see the uncropped frame.
pub fn refuse_crop_meta(query: &mut gst::query::Allocation) {
    if let Some(index) = query.find_allocation_meta::<gst_video::VideoCropMeta>() {
        query.remove_nth_allocation_meta(index);
    }
}

/// Buffers for drawing on a picture that a `tee` or a decoder still shares.
pub struct Spares {
    pub info: VideoInfo,
    pool: gst::BufferPool,
}

impl Spares {
    pub fn new(info: &VideoInfo) -> Result<Self, gst::ErrorMessage> {
        let pool = gst_video::VideoBufferPool::new().upcast::<gst::BufferPool>();
        let mut config = pool.config();
        config.set_params(Some(&info.to_caps().map_err(bad_format)?), info.size() as u32, 0, 0);
        pool.set_config(config).and_then(|()| pool.set_active(true)).map_err(bad_format)?;
        Ok(Self { info: info.clone(), pool })
    }

    /// `buffer` itself if nothing else holds its pixels, or else a copy.
    pub fn exclusive(&self, buffer: gst::Buffer) -> Result<gst::Buffer, gst::ErrorMessage> {
        if buffer.is_writable() && buffer.is_all_memory_writable() {
            return Ok(buffer);
        }
        let source = read(&buffer, &self.info)?;
        if (source.width(), source.height()) != (self.info.width(), self.info.height()) {
            return buffer.copy_deep().map_err(bad_format);
        }
        let mut copy = self.pool.acquire_buffer(None).map_err(bad_format)?;
        let target = copy.make_mut();
        source.copy(&mut write(target, &self.info)?).map_err(bad_format)?;
        let marks = gst::BufferCopyFlags::FLAGS | gst::BufferCopyFlags::TIMESTAMPS;
        buffer.copy_into(target, marks, ..).map_err(bad_format)?;
        for meta in buffer.iter_meta::<gst::Meta>() {
            if !meta.has_tag::<gst::meta::tags::Memory>()
                && !meta.has_tag::<gst::meta::tags::MemoryReference>()
            {
                // A meta that cannot be copied is left behind, as by any other filter.
                let _ = meta.transform(target, &gst::meta::MetaTransformCopy::new(..));
            }
        }
        Ok(copy)
    }
}

impl Drop for Spares {
    fn drop(&mut self) {
        let _ = self.pool.set_active(false);
    }
}
