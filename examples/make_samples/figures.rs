//! Non-convex figures that move, and the noise that spoils their masks.
//! The benchmarks and the tests of the full solver draw with these too.

use std::f32::consts::TAU;

use gstrobusthull::{FrameHulls, Object, Polygon};
use image::{GrayImage, Luma};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// A union of strokes.
pub struct Figure(pub Vec<Stroke>);

/// A line with round ends, each given as `[x, y, radius]`.
pub type Stroke = [[f32; 3]; 2];

/// The animals fit within about 1 of the origin, and move their limbs once per unit of `phase`.
impl Figure {
    pub fn dog(phase: f32) -> Self {
        let mut strokes = vec![
            [[-0.42, -0.02, 0.19], [0.3, 0.0, 0.23]],
            [[0.35, -0.05, 0.15], [0.58, -0.38, 0.14]],
            [[0.6, -0.38, 0.13], [0.9, -0.3, 0.07]],
            [[0.54, -0.45, 0.07], [0.48, -0.64, 0.035]],
            [[-0.55, -0.1, 0.07], [-0.88, -0.4 + 0.08 * (TAU * phase).sin(), 0.04]],
        ];
        for (hip, lag) in [(-0.47, 0.0), (-0.38, 0.5), (0.27, 0.25), (0.36, 0.75)] {
            let swing = 0.2 * (TAU * (phase + lag)).sin();
            let knee = [hip + 0.7 * swing, 0.38, 0.065];
            strokes.extend([[[hip, 0.05, 0.11], knee], [knee, [hip + swing, 0.68, 0.05]]]);
        }
        Self(strokes)
    }

    pub fn starfish(phase: f32) -> Self {
        let arms = (0..5).flat_map(|arm| {
            let heading = TAU * arm as f32 / 5.0;
            let bent = heading + 0.15 * (TAU * phase + 2.0 * heading).sin();
            let elbow = [0.5 * heading.cos(), 0.5 * heading.sin(), 0.16];
            [[[0.0, 0.0, 0.3], elbow], [elbow, [0.92 * bent.cos(), 0.92 * bent.sin(), 0.08]]]
        });
        Self(arms.collect())
    }

    pub fn bird(phase: f32) -> Self {
        let sweep = 0.15 * (TAU * phase).sin();
        let mut strokes =
            vec![[[-0.4, 0.0, 0.1], [0.2, 0.0, 0.2]], [[0.2, 0.0, 0.2], [0.72, 0.0, 0.07]]];
        for side in [-1.0, 1.0] {
            let wrist = [0.2 + sweep / 2.0, 0.48 * side, 0.15];
            strokes.extend([
                [[0.05, 0.0, 0.2], wrist],
                [wrist, [sweep - 0.15, 0.92 * side, 0.06]],
                [[-0.4, 0.0, 0.1], [-0.8, 0.18 * side, 0.06]],
            ]);
        }
        Self(strokes)
    }

    /// Scales the figure by `size`, turns it clockwise by `angle` and moves it to `[x, y]`.
    pub fn placed(self, [x, y]: [f32; 2], size: f32, angle: f32) -> Self {
        let (sin, cos) = angle.sin_cos();
        let place = |[u, v, radius]: [f32; 3]| {
            [x + size * (u * cos - v * sin), y + size * (u * sin + v * cos), size * radius]
        };
        Self(self.0.into_iter().map(|stroke| stroke.map(place)).collect())
    }

    pub fn draw(&self, image: &mut GrayImage, value: u8) {
        for &[[x0, y0, r0], [x1, y1, r1]] in &self.0 {
            let reach = r0.max(r1) + 1.0;
            let range = |a: f32, b: f32, limit: u32| {
                (a.min(b) - reach) as u32..((a.max(b) + reach) as u32).min(limit)
            };
            let (dx, dy) = (x1 - x0, y1 - y0);
            let squared_length = (dx * dx + dy * dy).max(1e-6);
            for y in range(y0, y1, image.height()) {
                for x in range(x0, x1, image.width()) {
                    let (u, v) = (x as f32 + 0.5 - x0, y as f32 + 0.5 - y0);
                    let along = ((u * dx + v * dy) / squared_length).clamp(0.0, 1.0);
                    let off = (u - along * dx).powi(2) + (v - along * dy).powi(2);
                    if off <= (r0 + along * (r1 - r0)).powi(2) {
                        image.put_pixel(x, y, Luma([value]));
                    }
                }
            }
        }
    }
}

/// Gives `value` to about this share of the pixels.
pub fn speckle(image: &mut GrayImage, share: f64, value: u8, random: &mut ChaCha8Rng) {
    // Gaps between independent hits are geometric, which spares a draw for every pixel.
    let mut gap = || (random.random_range(1e-300..1.0_f64).ln() / (-share).ln_1p()) as usize;
    let mut pixels = image.iter_mut();
    while let Some(pixel) = pixels.nth(gap()) {
        *pixel = value;
    }
}

/// Draws a lumpy blob of about this radius somewhere.
pub fn stray_blob(image: &mut GrayImage, radius: f32, random: &mut ChaCha8Rng) {
    let centre = [image.width(), image.height()].map(|side| random.random_range(0.0..side as f32));
    let mut lump = || [-0.8..0.8, -0.8..0.8, 0.3..0.7].map(|range| random.random_range(range));
    let strokes = (0..2).map(|_| [[0.0, 0.0, 0.6], lump()]).collect();
    Figure(strokes).placed(centre, radius, 0.0).draw(image, 255);
}

/// The exact hull of each label.
pub fn true_hulls(frame: u64, labels: &GrayImage) -> FrameHulls {
    let mut corners = vec![Vec::new(); 256];
    for (y, row) in (0..).zip(labels.chunks(labels.width() as usize)) {
        let mut x = 0;
        for run in row.chunk_by(|a, b| a == b) {
            let end = x + run.len() as i32;
            corners[usize::from(run[0])].extend([[x, y], [end, y], [x, y + 1], [end, y + 1]]);
            x = end;
        }
    }
    let objects = (0..).zip(corners).skip(1);
    let objects =
        objects.filter_map(|(id, corners)| Some(Object::new(id, Polygon::around(corners)?)));
    FrameHulls::new(frame, None, labels.width(), labels.height(), objects.collect())
}

/// Every label becomes 255.
pub fn mask_of(labels: &GrayImage) -> GrayImage {
    let mut mask = labels.clone();
    mask.iter_mut().for_each(|pixel| *pixel = if *pixel > 0 { 255 } else { 0 });
    mask
}
