//! φ as a picture.

use ndarray::Array2;

use super::canvas::{Canvas, Colour, mix};

/// The colours at φ = 0 and far from it.
const INSIDE: [Colour; 2] = [[235, 130, 40], [255, 235, 170]];
const OUTSIDE: [Colour; 2] = [[60, 130, 200], [10, 20, 50]];
/// The level at which the colour is halfway between the two, in level curves.
const FADE: f32 = 4.0;

/// Covers the canvas with `phi`, indexed `[y, x]`: orange where it is negative and blue where it
/// is positive, with a white curve at 0 and dark ones every 10 pixels (more on large frames).
pub fn draw_level_set(canvas: &mut Canvas, phi: &Array2<f32>) {
    if phi.is_empty() {
        return;
    }
    let (rows, columns) = phi.dim();
    let spacing = (rows.min(columns) / 360).max(1) as f32 * 10.0;
    let (width, height) = (canvas.width as usize, canvas.height as usize);
    let mut inks = Vec::with_capacity(width);
    for y in 0..height {
        let row = phi.row(y * rows / height);
        inks.clear();
        inks.extend((0..width).map(|x| canvas.ink(shade(row[x * columns / width], spacing))));
        canvas.write_row(y as i32, &inks);
    }
}

fn shade(level: f32, spacing: f32) -> Colour {
    let [near, far] = if level <= 0.0 { INSIDE } else { OUTSIDE };
    if !level.is_finite() {
        return far;
    }
    let distance = level.abs();
    let blend = |under: Colour, over: Colour, share: f32| {
        [0, 1, 2].map(|index| mix(under[index], over[index], (share * 255.0) as u8))
    };
    // φ is a distance, so a difference in level is also a distance in pixels.
    let to_curve = (distance - (distance / spacing + 0.5) as u32 as f32 * spacing).abs();
    let ground = blend(near, far, distance / (distance + FADE * spacing));
    blend(blend(ground, [0; 3], 0.5 * (1.0 - to_curve)), [255; 3], 1.5 - distance)
}
