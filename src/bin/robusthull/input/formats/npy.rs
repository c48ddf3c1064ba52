//! NumPy's `.npy`: one frame, or a stack of them along the first axis.
//!
//! The header is a Python literal, and is read as the JSON that it nearly is. That bounds its length
//! and depth, and nothing is ever evaluated or unpickled.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use gstrobusthull::internal::mask::check_size;
use serde::Deserialize;

use super::Pages;
use super::numbers::{real, whole};
use crate::input::{Raster, Samples};

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit.
const LONGEST_HEADER: u64 = 10_000;
/// A stack in Fortran order has each frame spread over the whole file, and so is held in memory.
const LARGEST_FORTRAN_STACK: u64 = 1 << 30;
/// A last axis this short, after longer ones, is not a frame's width.
const MOST_CHANNELS: u64 = 8;

#[derive(Deserialize)]
struct Header {
    descr: serde_json::Value,
    fortran_order: bool,
    shape: Vec<u64>,
}

pub struct Array<R> {
    data: R,
    /// NumPy's letter for the type, and the bytes of a value.
    kind: (char, usize),
    is_big_endian: bool,
    is_fortran: bool,
    /// Frames, rows, columns and channels.
    shape: [u64; 4],
}

impl<R: Read + 'static> Array<R> {
    pub fn open(mut data: R) -> Result<Self> {
        let Header { descr, fortran_order, shape } = read_header(&mut data)?;
        let name = descr.as_str().context("the array has records, not plain numbers")?;
        let kind = match name.trim_start_matches(['<', '>', '|', '=']) {
            "O" => bail!(
                "the array holds pickled Python objects, which are never loaded: save the mask itself with numpy.save"
            ),
            code @ ("b1" | "u1" | "u2" | "u4" | "u8" | "i1" | "i2" | "i4" | "i8" | "f2" | "f4"
            | "f8") => (char::from(code.as_bytes()[0]), code[1..].parse()?),
            _ => bail!("the array's type is {name}, not bool, integer or float"),
        };
        let shape = layout(&shape, kind == ('u', 1))?;
        let [height, width] = [shape[1], shape[2]].map(|side| side.try_into().unwrap_or(u32::MAX));
        check_size(width, height)?;
        let bytes = shape.iter().fold(kind.1 as u64, |bytes, &length| bytes.saturating_mul(length));
        ensure!(
            !fortran_order || shape[0] == 1 || bytes <= LARGEST_FORTRAN_STACK,
            "a stack in Fortran order may have 1 GiB: save it with numpy.ascontiguousarray"
        );
        Ok(Self {
            data,
            kind,
            is_big_endian: name.starts_with('>'),
            is_fortran: fortran_order,
            shape,
        })
    }

    pub fn pages(mut self) -> Pages {
        let mut all = Vec::new();
        Box::new((0..self.shape[0] as usize).map(move |frame| {
            let [frames, height, width, channels] = self.shape.map(|length| length as usize);
            let (size, values) = (self.kind.1, height * width * channels);
            let mut bytes = if self.is_fortran {
                if frame == 0 {
                    all = self.take(frames * values * size, true)?;
                }
                let place = |at: usize| {
                    let (y, x, channel) =
                        (at / (width * channels), at / channels % width, at % channels);
                    size * (frame + frames * (y + height * (x + width * channel)))
                };
                ensure!(!all.is_empty(), TRUNCATED);
                (0..values).flat_map(|at| &all[place(at)..][..size]).copied().collect()
            } else {
                self.take(values * size, frame + 1 == frames)?
            };
            if self.is_big_endian {
                bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse);
            }
            Ok(Raster::new(width as u32, height as u32, channels, samples(bytes, self.kind)?))
        }))
    }

    /// Memory grows with what the file has, not with what its header claims.
    fn take(&mut self, count: usize, is_last: bool) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        // Asking for more at the end has an archive check its checksum.
        (&mut self.data).take(count as u64 + u64::from(is_last)).read_to_end(&mut bytes)?;
        ensure!(bytes.len() >= count, TRUNCATED);
        bytes.truncate(count);
        Ok(bytes)
    }
}

const TRUNCATED: &str = "the array is truncated";

fn read_header(data: &mut impl Read) -> Result<Header> {
    let (mut start, mut length) = ([0; 8], [0; 8]);
    data.read_exact(&mut start).context(TRUNCATED)?;
    ensure!(start.starts_with(MAGIC), "not a NumPy array");
    data.read_exact(&mut length[..if start[6] == 1 { 2 } else { 4 }]).context(TRUNCATED)?;
    let mut text = String::new();
    data.take(u64::from_le_bytes(length).min(LONGEST_HEADER)).read_to_string(&mut text)?;
    text.retain(|letter| !letter.is_whitespace());
    let swaps = [
        ("'", "\""),
        ("(", "["),
        (")", "]"),
        (",]", "]"),
        (",}", "}"),
        ("True", "true"),
        ("False", "false"),
    ];
    let json = swaps.iter().fold(text, |text, (python, json)| text.replace(python, json));
    serde_json::from_str(&json).ok().context("the array's header is damaged")
}

/// Axes of length 1 are dropped. Only bytes can have colours.
fn layout(shape: &[u64], are_bytes: bool) -> Result<[u64; 4]> {
    let long: Vec<u64> = shape.iter().copied().filter(|&length| length != 1).collect();
    Ok(match (&long[..], shape) {
        _ if shape.contains(&0) => bail!("the array of shape {shape:?} is empty"),
        (&[height, width], _) | (_, &[height, width]) => [1, height, width, 1],
        (&[height, width, channels @ 3..=4], _) if are_bytes => [1, height, width, channels],
        (&[frames, height, width, channels @ 3..=4], _) if are_bytes => {
            [frames, height, width, channels]
        }
        (&[frames, height, width], _) if width > MOST_CHANNELS || frames.min(height) <= width => {
            [frames, height, width, 1]
        }
        _ => bail!(
            "an array of shape {shape:?} is neither (height, width) nor (frames, height, width): \
             if it has a mask for each class or object, combine them into one label map"
        ),
    })
}

/// `bytes` are little-endian.
fn samples(bytes: Vec<u8>, kind: (char, usize)) -> Result<Samples> {
    macro_rules! values {
        ($type:ty) => {
            bytes.as_chunks().0.iter().map(|&value| <$type>::from_le_bytes(value).into())
        };
    }
    match kind {
        ('b', _) => Ok(Samples::Narrow(bytes.iter().map(|&flag| 255 * flag.min(1)).collect())),
        ('u', 1) => Ok(Samples::Narrow(bytes)),
        ('u', 2) => whole(values!(u16)),
        ('u', 4) => whole(values!(u32)),
        ('u', _) => whole(values!(u64)),
        ('i', 1) => whole(values!(i8)),
        ('i', 2) => whole(values!(i16)),
        ('i', 4) => whole(values!(i32)),
        ('i', _) => whole(values!(i64)),
        (_, 2) => real(values!(half::f16)),
        (_, 4) => real(values!(f32)),
        _ => real(bytes.as_chunks().0.iter().copied().map(f64::from_le_bytes)),
    }
}
