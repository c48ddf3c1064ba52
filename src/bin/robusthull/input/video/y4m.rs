//! YUV4MPEG2, as `ffmpeg -f yuv4mpegpipe` writes it. GStreamer 1.22 cannot read its grey kind.

use std::cell::Cell;
use std::io::{self, BufRead, Cursor, Read};
use std::rc::Rc;

use anyhow::{Context, Result, anyhow, bail, ensure};
use gst_video::{VideoColorRange, VideoColorimetry, VideoFormat, VideoInfo};
use gstrobusthull::internal::mask::check_size;
use y4m::Colorspace;

use super::convert::{Converter, unpadded};
use crate::input::{Raster, Reader};
use crate::media;
use crate::notes::Notes;

pub const MAGIC: &[u8] = b"YUV4MPEG2 ";
const LONGEST_HEADER: u64 = 1024;

pub struct Y4m {
    decoder: y4m::Decoder<Counted>,
    bytes_read: Rc<Cell<u64>>,
    info: VideoInfo,
    converter: Converter,
    frames: u64,
}

impl Y4m {
    pub fn open(mut input: Box<dyn BufRead>, converter: Converter) -> Result<Self> {
        let mut header = Vec::new();
        (&mut input).take(LONGEST_HEADER).read_until(b'\n', &mut header)?;
        ensure!(header.starts_with(MAGIC), "not y4m: pipe in `ffmpeg -i VIDEO -f yuv4mpegpipe -`");
        // The decoder sets aside a frame's memory at once.
        let text = String::from_utf8_lossy(&header).into_owned();
        let side = |letter| {
            text.split_whitespace()
                .filter_map(|word| word.strip_prefix(letter))
                .next_back()?
                .parse()
                .ok()
        };
        let (width, height) = side('W').zip(side('H')).context("the y4m header has no size")?;
        check_size(width, height)?;

        let bytes_read = Rc::default();
        let input = Counted(Box::new(Cursor::new(header).chain(input)), Rc::clone(&bytes_read));
        let decoder = y4m::Decoder::new(input).map_err(|error| match error {
            y4m::Error::UnknownColorspace => {
                anyhow!("this y4m pixel format is not read: use gray or yuv420p")
            }
            error => anyhow!("the y4m header is damaged: {error}"),
        })?;
        media::start()?;
        let info = describe(&decoder, [width, height], text.contains("XCOLORRANGE=FULL"))?;
        Ok(Self { decoder, bytes_read, info, converter, frames: 0 })
    }
}

impl Reader for Y4m {
    fn next(&mut self, _: &Notes) -> Result<Option<Raster>> {
        let (before, frames) = (self.bytes_read.get(), self.frames);
        let planes = match self.decoder.read_frame() {
            Ok(frame) => [frame.get_y_plane(), frame.get_u_plane(), frame.get_v_plane()].concat(),
            Err(y4m::Error::EOF) if self.bytes_read.get() == before => return Ok(None),
            Err(y4m::Error::EOF) => bail!("the video is truncated: {frames} frames could be read"),
            Err(error) => bail!("damaged after {frames} frames: {error}"),
        };
        self.frames += 1;
        ensure!(planes.len() == self.info.size(), "the y4m header contradicts itself");
        let pts = self
            .rate()
            .map(|rate| frames as f64 * f64::from(rate.denom()) / f64::from(rate.numer()));
        Ok(Some(Raster {
            pts,
            ..self.converter.raster(&gst::Buffer::from_mut_slice(planes), &self.info)?
        }))
    }

    fn rate(&self) -> Option<gst::Fraction> {
        Some(self.info.fps()).filter(|rate| rate.numer() > 0)
    }
}

/// Its frames in GStreamer's terms. The planes have no padding.
fn describe(
    decoder: &y4m::Decoder<Counted>,
    [width, height]: [u32; 2],
    is_full_range: bool,
) -> Result<VideoInfo> {
    let format = match decoder.get_colorspace() {
        Colorspace::Cmono => VideoFormat::Gray8,
        Colorspace::Cmono12 => VideoFormat::Gray16Le,
        Colorspace::C420p10 => VideoFormat::I42010le,
        Colorspace::C420p12 => VideoFormat::I42012le,
        Colorspace::C422 => VideoFormat::Y42b,
        Colorspace::C422p10 => VideoFormat::I42210le,
        Colorspace::C422p12 => VideoFormat::I42212le,
        Colorspace::C444 => VideoFormat::Y444,
        Colorspace::C444p10 => VideoFormat::Y44410le,
        Colorspace::C444p12 => VideoFormat::Y44412le,
        _ => VideoFormat::I420,
    };
    let padded = VideoInfo::builder(format, width, height).build()?;
    let fraction = |ratio: y4m::Ratio| match (ratio.num.try_into(), ratio.den.try_into()) {
        (Ok(above @ 1..), Ok(below @ 1..)) => Some(gst::Fraction::new(above, below)),
        _ => None,
    };
    let usual = padded.colorimetry();
    let range = if is_full_range { VideoColorRange::Range0_255 } else { usual.range() };
    let colorimetry =
        VideoColorimetry::new(range, usual.matrix(), usual.transfer(), usual.primaries());
    let info = VideoInfo::builder(format, width, height);
    let info =
        info.fps(fraction(decoder.get_framerate()).unwrap_or(0.into())).colorimetry(&colorimetry);
    unpadded(&info.par(fraction(decoder.get_pixel_aspect()).unwrap_or(1.into())).build()?)
}

/// Counts the bytes that pass, as the decoder cannot tell the end from a frame that is cut short.
struct Counted(Box<dyn Read>, Rc<Cell<u64>>);

impl Read for Counted {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0.read(bytes).inspect(|&count| self.1.set(self.1.get() + count as u64))
    }
}
