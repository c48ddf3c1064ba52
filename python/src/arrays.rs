//! NumPy arrays as frames, without a copy.

use gstrobusthull::internal::mask::check_size;
use gstrobusthull::{Frame, FrameError, PixelFormat};
use numpy::PyUntypedArray;
use numpy::prelude::*;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// `array` is (height, width) or (height, width, 3 or 4), and each of its rows is in one piece.
pub fn frame<'a>(array: &'a Bound<PyUntypedArray>) -> PyResult<Frame<'a>> {
    let (dtype, shape, strides) = (array.dtype(), array.shape(), array.strides());
    let unprepared = || PyValueError::new_err("the array's type or layout cannot be read as it is");
    let format = match (dtype.kind(), dtype.itemsize(), shape) {
        _ if dtype.is_native_byteorder() == Some(false) => return Err(unprepared()),
        (b'b', 1, [_, _]) => PixelFormat::Bool,
        (b'u', 1, [_, _]) => PixelFormat::Gray8,
        (b'u', 1, [_, _, 3]) => PixelFormat::Rgb,
        (b'u', 1, [_, _, 4]) => PixelFormat::Rgba,
        (b'u', 2, [_, _]) if cfg!(target_endian = "big") => PixelFormat::Gray16Be,
        (b'u', 2, [_, _]) => PixelFormat::Gray16Le,
        (b'u', 4, [_, _]) => PixelFormat::Uint32,
        (b'i', 4, [_, _]) => PixelFormat::Int32,
        (b'f', 4, [_, _]) => PixelFormat::Float32,
        _ => return Err(unprepared()),
    };
    let refused = |error: FrameError| PyValueError::new_err(error.to_string());
    let [height, width] = [shape[0], shape[1]].map(|side| side.try_into().unwrap_or(u32::MAX));
    check_size(width, height).map_err(refused)?;
    // The stride of an axis of length 1 means nothing.
    let mut row = dtype.itemsize();
    for (&length, &stride) in shape.iter().zip(strides).skip(1).rev() {
        if length > 1 && stride != row as isize {
            return Err(unprepared());
        }
        row *= length;
    }
    let stride =
        if shape[0] > 1 { usize::try_from(strides[0]).map_err(|_| unprepared())? } else { row };
    // SAFETY: by its shape and strides, the array's memory reaches from its first row to the end of
    // its last, and it lives as long as `array`. As with NumPy's own functions, the caller must not
    // write to it meanwhile. Every pattern of bytes is a valid pixel.
    let bytes = unsafe {
        let start = (*array.as_array_ptr()).fields.data.cast();
        std::slice::from_raw_parts(start, stride * (shape[0] - 1) + row)
    };
    Frame::new(bytes, format, width, height, stride).map_err(refused)
}
