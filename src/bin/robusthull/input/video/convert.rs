//! From a decoder's frame to a raster, converting no more than is needed.

use anyhow::Result;
use gst_video::prelude::*;
use gst_video::{VideoColorRange, VideoConverter, VideoFormat, VideoFrameRef, VideoInfo};
use gstrobusthull::internal::mask::check_size;

use crate::input::{Raster, Samples};

type Frame<'a> = VideoFrameRef<&'a gst::BufferRef>;

/// Lossy coding moves the chroma of a grey picture by up to about this much.
const CHROMA_NOISE: u8 = 6;

pub struct Converter {
    keeps_all: bool,
    planned: Option<(VideoInfo, VideoConverter)>,
}

impl Converter {
    pub fn new(keeps_all: bool) -> Self {
        Self { keeps_all, planned: None }
    }

    pub fn raster(&mut self, buffer: &gst::BufferRef, info: &VideoInfo) -> Result<Raster> {
        let (width, height) = (info.width(), info.height());
        check_size(width, height)?;
        let frame = Frame::from_buffer_ref_readable(buffer, info)?;
        let (channels, samples) = match info.format() {
            VideoFormat::Rgb8p => {
                let entries = frame.plane_data(1)?.as_chunks().0.iter();
                let colours =
                    entries.map(|&argb| (u32::from_ne_bytes(argb) << 8 | 255).to_be_bytes());
                return Ok(Raster::indexed(width, height, first_plane(&frame)?, colours));
            }
            VideoFormat::Gray8 => (1, Samples::Narrow(first_plane(&frame)?)),
            _ if info.is_gray() => {
                let bytes = self.convert(&frame, VideoFormat::Gray16Le, 2)?;
                let values = bytes.as_chunks().0.iter().copied().map(u16::from_le_bytes);
                (1, Samples::Wide(values.collect()))
            }
            _ if self.keeps_all && info.comp_depth(0) > 8 => {
                let bytes = self.convert(&frame, VideoFormat::Argb64, 8)?;
                let colours =
                    bytes.as_chunks::<8>().0.iter().flat_map(|pixel| pixel[2..].as_chunks().0);
                (3, Samples::Wide(colours.copied().map(u16::from_ne_bytes).collect()))
            }
            _ if is_grey_yuv(&frame, if self.keeps_all { 0 } else { CHROMA_NOISE })? => {
                (1, Samples::Narrow(luma(&frame)?))
            }
            _ => (4, Samples::Narrow(self.convert(&frame, VideoFormat::Rgba, 4)?)),
        };
        let pixel_aspect = [info.par().numer(), info.par().denom()];
        Ok(Raster { lossy: true, pixel_aspect, ..Raster::new(width, height, channels, samples) })
    }

    fn convert(&mut self, frame: &Frame, format: VideoFormat, bytes: usize) -> Result<Vec<u8>> {
        let from = frame.info();
        let stride = [from.width() as i32 * bytes as i32];
        let size = stride[0] as usize * from.height() as usize;
        let to = VideoInfo::builder(format, from.width(), from.height())
            .fps(from.fps())
            .par(from.par())
            .interlace_mode(from.interlace_mode())
            .stride(&stride)
            .size(size)
            .build()?;
        let converter = match &self.planned {
            Some((planned_for, converter)) if planned_for == from => converter,
            _ => &self.planned.insert((from.clone(), VideoConverter::new(from, &to, None)?)).1,
        };
        let mut buffer = gst::Buffer::from_mut_slice(vec![0; size]);
        let mut converted = VideoFrameRef::from_buffer_ref_writable(buffer.make_mut(), &to)?;
        converter.frame_ref(frame, &mut converted);
        drop(converted);
        match buffer.try_into_inner() {
            Ok(pixels) => Ok(pixels),
            Err((buffer, _)) => Ok(buffer.map_readable()?.to_vec()),
        }
    }
}

/// The same format without padding after the rows.
pub fn unpadded(info: &VideoInfo) -> Result<VideoInfo> {
    let (mut strides, mut offsets, mut size) = (Vec::new(), Vec::new(), 0);
    for plane in 0..info.n_planes() {
        let part = (0..info.n_components() as u8)
            .find(|&part| info.comp_plane(part) == plane)
            .unwrap_or(0);
        let stride = info.comp_width(part) as i32 * info.comp_pstride(part);
        strides.push(stride);
        offsets.push(size);
        size += stride as usize * info.comp_height(part) as usize;
    }
    let colorimetry = info.colorimetry();
    let plain =
        VideoInfo::builder(info.format(), info.width(), info.height()).colorimetry(&colorimetry);
    Ok(plain
        .fps(info.fps())
        .par(info.par())
        .stride(&strides)
        .offset(&offsets)
        .size(size)
        .build()?)
}

fn rows<'a>(frame: &'a Frame, plane: u32, bytes: usize) -> Result<impl Iterator<Item = &'a [u8]>> {
    let rows = frame.plane_data(plane)?.chunks(frame.plane_stride()[plane as usize] as usize);
    Ok(rows.take(frame.plane_height(plane) as usize).map(move |row| &row[..bytes.min(row.len())]))
}

fn first_plane(frame: &Frame) -> Result<Vec<u8>> {
    Ok(rows(frame, 0, frame.width() as usize)?.collect::<Vec<_>>().concat())
}

/// Most mask videos are grey pictures in a YUV format, whose luma plane says everything.
fn is_grey_yuv(frame: &Frame, most_tint: u8) -> Result<bool> {
    use VideoFormat::{I420, Nv12, Nv21, Y42b, Y444, Yv12};
    if !matches!(frame.format(), I420 | Yv12 | Y42b | Y444 | Nv12 | Nv21) {
        return Ok(false);
    }
    let bytes = frame.comp_width(1) as usize * frame.comp_pstride(1) as usize;
    let tint = |row: &[u8]| row.iter().fold(0, |most, value| value.abs_diff(128).max(most));
    for plane in 1..frame.n_planes() {
        if rows(frame, plane, bytes)?.any(|row| tint(row) > most_tint) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The luma plane, with black at 0 and white at 255.
fn luma(frame: &Frame) -> Result<Vec<u8>> {
    if frame.info().colorimetry().range() == VideoColorRange::Range0_255 {
        return first_plane(frame);
    }
    // 255/219 is 1 + 42/256 to within rounding, which stays in 16 bits.
    let stretch = |value: &u8| {
        let above_black = value.saturating_sub(16);
        above_black.saturating_add(((u16::from(above_black) * 42 + 128) >> 8) as u8)
    };
    let width = frame.width() as usize;
    let mut values = Vec::with_capacity(width * frame.height() as usize);
    rows(frame, 0, width)?.for_each(|row| values.extend(row.iter().map(stretch)));
    Ok(values)
}
