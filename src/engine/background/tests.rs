//! The fast paths against plain ones, on every instruction set that this machine has, and repeats.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::mask::tests::levels;
use crate::mask::{Component, Components, PixelFormat};
use crate::seeded;

/// The mean of a component over the pixels that make one of the model's.
fn plain_mean(part: &Component, factor: usize, [x, y]: [usize; 2]) -> u8 {
    let values = |at: usize, axis: usize, limit: usize| {
        let first = (at * factor) >> part.subsampling[axis];
        (first..first + (factor >> part.subsampling[axis]).max(1)).map(move |at| at.min(limit - 1))
    };
    let row = |y: usize| {
        values(x, 0, part.width)
            .map(move |x| part.bytes[y * part.stride + part.offset + x * part.step])
    };
    let all: Vec<f64> = values(y, 1, part.height).flat_map(row).map(f64::from).collect();
    (all.iter().sum::<f64>() / all.len() as f64).round() as u8
}

fn noise(length: usize, random: &mut ChaCha8Rng) -> Vec<u8> {
    (0..length).map(|_| random.random()).collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn reducing_agrees_with_plain_means(width in 1..80_u32, height in 1..20_u32, power in 0..4, seed: u64) {
        use PixelFormat::*;
        let (factor, mut random) = (1_usize << power, ChaCha8Rng::seed_from_u64(seed));
        let [data, blue, red] = [(); 3].map(|()| noise(400 * 20, &mut random));
        let frame = |format| Frame::new(&data, format, width, height, 397).unwrap();
        let planar = [frame(Gray8).with_planar_chroma(&blue, &red, 41), frame(Gray8).with_interleaved_chroma(&blue, 83)];
        for frame in [Gray8, Yuy2, Uyvy, Bgr, Argb].map(frame).into_iter().chain(planar.map(Result::unwrap)) {
            let components = frame.components();
            let expected = |at| match components {
                Components::Grey(luma) => [plain_mean(&luma, factor, at).into(), 128.0, 128.0],
                Components::Yuv(parts) => parts.map(|part| f32::from(plain_mean(&part, factor, at))),
                Components::Rgb(parts) => {
                    let [red, green, blue] = parts.map(|part| f32::from(plain_mean(&part, factor, at)));
                    let luma = 0.299 * red + 0.587 * green + 0.114 * blue;
                    [luma, 128.0 + 0.564 * (blue - luma), 128.0 + 0.713 * (red - luma)]
                }
            };
            for level in levels() {
                let mut picture = Picture::new((width as usize).div_ceil(factor), (height as usize).div_ceil(factor));
                for (y, out) in picture.rows_mut().enumerate() {
                    reduce::reduce_row(level, &components, factor, y, &mut Vec::new(), out);
                }
                for (y, x) in ndarray::indices((picture.height, picture.width)) {
                    let errors = picture.row(y).into_iter().zip(expected([x, y])).map(|(row, value)| (f32::from(row[x]) - value).abs());
                    prop_assert!(errors.fold(0.0, f32::max) < 1.6, "{:?} at {x},{y}", frame.format);
                }
            }
        }
    }

    #[test]
    fn beliefs_are_the_same_for_any_instructions_and_pool(width in 1..70_u32, height in 1..40_u32, seed: u64) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let scene = noise(80 * 50, &mut random);
        let frames: Vec<Vec<u8>> = (0..5).map(|frame| {
            let shaken = &scene[random.random_range(0..3) + 80 * random.random_range(0..3)..];
            let is_covered = |at: usize| (at % 80).abs_diff(6 * frame) < 6 && at / 80 < 20;
            shaken.iter().enumerate().map(|(at, &value)| if is_covered(at) { 0 } else { 100 + value / 4 }).collect()
        }).collect();
        let [fast, baseline, plain] = [0, 1, 2].map(|index| {
            let (mut background, mut pool) = (Background::new(levels()[index], [width, height]), Pool::new(index + 1).unwrap());
            for pixels in &frames {
                let frame = Frame::new(pixels, PixelFormat::Gray8, width, height, 80).unwrap();
                background.subtract(&frame, &Settings::default(), &mut pool).unwrap();
            }
            let mut beliefs = vec![0.0; (width * height) as usize];
            let lines = beliefs.chunks_mut(width as usize).enumerate();
            lines.for_each(|(y, line)| background.write_beliefs([false, false, true], y, line));
            beliefs
        });
        // Sums are rounded in another order, which may tip a few pixels.
        for found in [fast, baseline] {
            let apart = found.iter().zip(&plain).filter(|(found, plain)| (*found - *plain).abs() > 0.1);
            prop_assert!(apart.count() <= plain.len() / 50);
        }
    }
}

#[test]
fn both_networks_weigh_under_300_kb() {
    let masks = include_bytes!("../evidence/learned/weights.bin");
    assert!(include_bytes!("weights.bin").len() + masks.len() < 300_000);
}

#[test]
fn no_frame_makes_a_large_model() {
    for (width, height) in [(1, 1), (640, 360), (1920, 1080), (32_768, 8192), (32_768, 1)] {
        let factor = reduce::factor_for(width, height) as u32;
        assert!(width.div_ceil(factor) * height.div_ceil(factor) <= 1 << 18 && factor <= 64);
    }
}

#[test]
fn a_repeat_is_not_learned_but_a_scene_at_rest_soon_is() {
    let (mut background, mut pool) =
        (Background::new(Level::new(), [64, 48]), Pool::new(1).unwrap());
    let mut age_after = |step: usize| {
        let is_block =
            |at: usize| step > 0 && (2 * step..2 * step + 12).contains(&(at % 64)) && at < 64 * 12;
        let pixels: Vec<u8> = (0..64 * 48).map(|at| if is_block(at) { 200 } else { 90 }).collect();
        let frame = Frame::gray8(&pixels, 64, 48).unwrap();
        background.subtract(&frame, &Settings::default(), &mut pool).unwrap();
        background.model.as_ref().unwrap().age
    };
    assert_eq!([0, 1, 2, 2, 2, 3, 3, 4].map(&mut age_after), [0, 1, 2, 2, 2, 3, 3, 4]);
    assert!([4; 40].map(age_after)[39] > 20);
}
