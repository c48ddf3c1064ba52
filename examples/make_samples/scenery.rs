//! Turns labelled figures into a fixed camera's pictures.

use image::{GrayImage, Rgb, RgbImage};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

const COATS: [[f32; 3]; 3] = [[150.0, 70.0, 30.0], [225.0, 190.0, 70.0], [45.0, 50.0, 120.0]];

/// The figures of `labels` and their shadows on a meadow, in this share of the usual `light`.
pub fn picture_of(labels: &GrayImage, light: f32, random: &mut ChaCha8Rng) -> RgbImage {
    let (width, height) = labels.dimensions();
    let (scale, cast) = (640.0 / width as f32, width / 60);
    RgbImage::from_fn(width, height, |x, y| {
        let (u, v) = (x as f32 * scale, y as f32 * scale);
        let tufts = (u / 23.0 + 2.0 * (v / 17.0).sin()).sin() * (v / 13.0 + (u / 41.0).cos()).sin();
        let is_shaded = labels[(x.saturating_sub(cast), y.saturating_sub(cast))][0] > 0;
        let (colour, shade) = match labels[(x, y)][0] {
            0 => ([105.0, 140.0, 90.0], (1.0 + 0.15 * tufts) * if is_shaded { 0.7 } else { 1.0 }),
            label => (COATS[usize::from(label - 1) % COATS.len()], 1.0),
        };
        let noise = random.random_range(-3.0..3.0);
        Rgb(colour.map(|value| (value * shade * light + noise) as u8))
    })
}
