//! NumPy's `.npy`: frames, each of which may be a stack of objects.
//!
//! The header is a Python literal, and is read as the JSON that it nearly is. That bounds its length
//! and depth, and nothing is ever evaluated or unpickled.

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use gstrobusthull::internal::mask::{Axis, axes_of, check_size, seems_to_end_in_objects};
use serde::Deserialize;

use super::Pages;
use super::Stack;
use super::numbers::{real, whole};
use crate::input::{Hints, Raster, Samples};
use crate::notes::Notes;

pub const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit.
const LONGEST_HEADER: u64 = 10_000;
/// An array that has each frame spread over the whole file is held in memory, up to this many bytes.
const MOST_HELD: u64 = 1 << 30;
const AXES: [Axis; 5] = [Axis::Frames, Axis::Objects, Axis::Rows, Axis::Columns, Axis::Colours];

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
    /// The length of each of [`AXES`], and the values from one step along it to the next.
    axes: [(usize, usize); 5],
}

impl<R: Read + 'static> Array<R> {
    pub fn open(mut data: R, hints: Hints, notes: &Notes) -> Result<Self> {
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
        let meanings = meanings(&shape, kind == ('u', 1), hints, notes)?;
        let bytes =
            shape.iter().try_fold(kind.1 as u64, |bytes, &length| bytes.checked_mul(length.max(1)));
        let bytes = bytes
            .filter(|&bytes| isize::try_from(bytes).is_ok())
            .context("the array's header is damaged")?;
        let axes = AXES.map(|axis| {
            let Some(place) = meanings.iter().position(|&own| own == Some(axis)) else {
                return (1, 0);
            };
            let inner = if fortran_order { &shape[..place] } else { &shape[place + 1..] };
            (shape[place] as usize, inner.iter().product::<u64>() as usize)
        });
        let array = Self { data, kind, is_big_endian: name.starts_with('>'), axes };
        let [frames, _, height, width, colours] = axes.map(|axis| axis.0);
        if shape != [0] {
            check_size(
                width.try_into().unwrap_or(u32::MAX),
                height.try_into().unwrap_or(u32::MAX),
            )?;
        }
        ensure!(frames > 0, "the array of shape {shape:?} is empty");
        ensure!(
            colours == 1 || kind == ('u', 1) && (2..=4).contains(&colours),
            "only up to 4 bytes can be colours"
        );
        ensure!(
            array.comes_frame_by_frame() || bytes <= MOST_HELD,
            "an array whose frames do not lie one after the other may have 1 GiB: put them first, and save it with numpy.ascontiguousarray"
        );
        Ok(array)
    }

    pub fn frames(&self) -> usize {
        self.axes[0].0
    }

    fn values_per_frame(&self) -> usize {
        self.axes[1..].iter().map(|axis| axis.0).product()
    }

    fn comes_frame_by_frame(&self) -> bool {
        self.frames() == 1 || self.axes[0].1 == self.values_per_frame()
    }

    pub fn pages(mut self) -> Pages {
        let mut held = Vec::new();
        Box::new((0..self.frames()).map(move |frame| {
            let [(frames, stride), (objects, step), rows, columns, _] = self.axes;
            let (bytes, mut start) = (self.values_per_frame() * self.kind.1, 0);
            if self.comes_frame_by_frame() {
                held = self.take(bytes, frame + 1 == frames)?;
            } else {
                if frame == 0 {
                    held = self.take(frames * bytes, true)?;
                }
                ensure!(held.len() == frames * bytes, TRUNCATED);
                start = frame * stride;
            }
            if objects == 1 {
                return self.plane(&held, start);
            }
            let size = if rows.1 == 0 { [0; 2] } else { [columns.0 as u32, rows.0 as u32] };
            let mut stack = Stack::new(size);
            for object in 0..objects {
                stack.add_mask(
                    object as u32 + 1,
                    self.plane(&held, start + object * step)?,
                    &Notes::silent(),
                )?;
            }
            stack.finish()
        }))
    }

    /// The rows whose first value is at `start`.
    fn plane(&self, held: &[u8], start: usize) -> Result<Raster> {
        let ([.., (height, down), (width, across), (colours, through)], size) =
            (self.axes, self.kind.1);
        let mut bytes = if across == colours && down == width * colours && through <= 1 {
            held[start * size..][..height * down * size].to_vec()
        } else {
            let pixels =
                (0..height).flat_map(|y| (0..width).map(move |x| start + y * down + x * across));
            let values =
                pixels.flat_map(|pixel| (0..colours).map(move |colour| pixel + colour * through));
            values.flat_map(|value| &held[value * size..][..size]).copied().collect()
        };
        if self.is_big_endian {
            bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse);
        }
        Ok(Raster::new(width as u32, height as u32, colours, samples(bytes, self.kind)?))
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

fn meanings(
    shape: &[u64],
    are_bytes: bool,
    hints: Hints,
    notes: &Notes,
) -> Result<Vec<Option<Axis>>> {
    // This is what an empty list of masks becomes.
    if shape == [0] {
        return Ok(vec![Some(Axis::Objects)]);
    }
    if !hints.axes.is_empty() {
        let keeps_ones = shape.len() == hints.axes.len();
        let mut given = hints.axes.iter().copied();
        let meanings = shape.iter().map(|&length| {
            if keeps_ones || length != 1 { given.next().map(Some) } else { Some(None) }
        });
        let meanings = meanings.collect::<Option<_>>().filter(|_| given.next().is_none());
        return meanings.with_context(|| {
            format!(
                "--axes has {} letters, but the array has the shape {shape:?}",
                hints.axes.len()
            )
        });
    }
    let meanings =
        axes_of(shape, are_bytes, if hints.is_one_frame { Axis::Objects } else { Axis::Frames });
    let meanings = meanings.with_context(|| {
        format!("an array of shape {shape:?} is neither (height, width) nor a stack of those: say which axis is which, as in --axes yxn")
    })?;
    if seems_to_end_in_objects(shape) {
        notes.warn(format_args!("the last axis of the shape {shape:?} is read as the width: if it counts objects, use --axes yxn"));
    }
    Ok(meanings)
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
