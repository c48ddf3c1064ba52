//! The engine's background model as a C library, which `player.py` loads.

use std::slice;

use gstrobusthull::internal::training::play;
use gstrobusthull::{Frame, PixelFormat, Settings};

/// Plays a clip of `frames` × `height` × `width` pixels, each blue, green, red and a spare byte.
///
/// For each frame that is `wanted`, it appends the network's inputs to `inputs`, and the shift to
/// `shifts`. A frame that has none is struck from `wanted`.
///
/// # Safety
///
/// The arrays must have these lengths, with 16 inputs for each pixel of a wanted frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn play_clip(
    weights: *const u8,
    weight_bytes: usize,
    clip: *const u8,
    &[frames, height, width]: &[usize; 3],
    sensitivity: f64,
    wanted: *mut bool,
    mut inputs: *mut i8,
    mut shifts: *mut [isize; 2],
) {
    // SAFETY: the caller vouches for the lengths.
    let (weights, clip, wanted) = unsafe {
        (
            slice::from_raw_parts(weights, weight_bytes),
            slice::from_raw_parts(clip, 4 * frames * height * width),
            slice::from_raw_parts_mut(wanted, frames),
        )
    };
    let mut settings = Settings::default();
    settings.sensitivity = sensitivity;
    let frames = clip.chunks_exact(4 * height * width).map(|pixels| {
        Frame::new(pixels, PixelFormat::Bgra, width as u32, height as u32, 4 * width)
            .expect("the chunk is one frame")
    });
    let moments = play(weights, &settings, frames.zip(wanted.iter().copied()));
    for (wanted, moment) in wanted.iter_mut().zip(moments.expect("no worker is involved")) {
        *wanted = moment.is_some();
        let Some(moment) = moment else { continue };
        // SAFETY: the caller has made room for each wanted frame.
        unsafe {
            inputs.copy_from(moment.inputs.as_ptr(), moment.inputs.len());
            shifts.write(moment.shift);
            (inputs, shifts) = (inputs.add(moment.inputs.len()), shifts.add(1));
        }
    }
}
