//! The fast paths against plain ones on every instruction set, and the whole against the trainer.

use ndarray::{Array1, Array3, Array4};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::network::{SHAPES, SURVEY_LIMIT, WEIGHT_STEP, WEIGHTS};
use super::*;
use crate::mask::tests::{levels, masks};
use crate::seeded;

/// The beliefs by the book, indexed [row, column, quarter], and each cell's survey.
fn plain_network(inputs: &Array3<f32>) -> (Array3<f32>, Array3<f32>) {
    let steps = WEIGHTS.as_chunks().0.iter().map(|&bytes| i16::from_le_bytes(bytes));
    let (mut values, mut shapes) = (steps.map(|step| f32::from(step) * WEIGHT_STEP), SHAPES.iter());
    let mut layer = |from: &Array3<f32>| {
        let shape = shapes.next().unwrap();
        let size = (shape.side, shape.side, shape.inputs, shape.outputs);
        let kernel = Array4::from_shape_simple_fn(size, || values.next().unwrap());
        let biases = Array1::from_shape_simple_fn(shape.outputs, || values.next().unwrap());
        let (rows, columns, _) = from.dim();
        let size = (rows.div_ceil(shape.stride), columns.div_ceil(shape.stride), shape.outputs);
        Array3::from_shape_fn(size, |(y, x, output)| {
            let mut sum = biases[output];
            for (dy, dx, input) in ndarray::indices((shape.side, shape.side, shape.inputs)) {
                let [y, x] = [(y, dy), (x, dx)]
                    .map(|(at, by)| (at * shape.stride + by).wrapping_sub(shape.side / 2));
                sum += kernel[[dy, dx, input, output]] * from.get([y, x, input]).unwrap_or(&0.0);
            }
            if shape.outputs < 16 { sum } else { sum.max(0.0) }
        })
    };
    let joined = |fine: &Array3<f32>, coarse: Array3<f32>| {
        Array3::from_shape_fn(fine.dim(), |(y, x, k)| fine[[y, x, k]] + coarse[[y / 2, x / 2, k]])
    };
    let cells = layer(inputs);
    let to_half = layer(&cells);
    let half = layer(&to_half);
    let quarter = layer(&half);
    let to_eighth = layer(&quarter);
    let quarter = joined(&quarter, layer(&to_eighth));
    let half = joined(&half, layer(&quarter));
    let half = layer(&half);
    let survey = layer(&half);
    let cells = layer(&joined(&cells, half));
    let verdict = layer(&cells);
    assert_eq!(values.next(), None, "the file has more weights than the layers");
    (verdict.mapv(|logit| 1.0 / (1.0 + (-logit).exp())), survey)
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn the_network_agrees_with_plain_convolutions(columns in 1..16_usize, rows in 1..12_usize, seed: u64) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let inputs = Array3::from_shape_simple_fn((rows, columns, 16), || random.random::<f32>());
        let (expected, survey) = plain_network(&inputs);
        for (level, threads) in levels().into_iter().zip([1, 2, 3]) {
            let mut network = Network::new(level, columns, rows);
            for (row, given) in network.inputs.rows_mut().zip(inputs.outer_iter()) {
                row.copy_from_slice(given.as_slice().unwrap());
            }
            network.run(&mut Pool::new(threads).unwrap()).unwrap();
            for (y, x, quarter) in ndarray::indices(expected.dim()) {
                let is_surveyed = survey[[y / 2, x / 2, 0]] > SURVEY_LIMIT;
                let found = network.beliefs(y).nth(x).unwrap()[quarter];
                prop_assert!((found - f32::from(is_surveyed) * expected[[y, x, quarter]]).abs() < 1e-3);
            }
        }
    }

    #[test]
    fn each_sample_is_the_pixel_under_its_centre(mask in masks()) {
        let grid = Grid::over(mask.width(), mask.height());
        let pixel = |sample: usize, cells: usize, pixels: u32| {
            ((sample as f64 + 0.5) * f64::from(pixels) / (8 * cells) as f64) as u32
        };
        for (level, row) in levels().into_iter().flat_map(|level| (0..grid.rows).map(move |row| (level, row))) {
            let mut cells = vec![0; grid.columns];
            grid.sample(level, &mask, &grid.sampled_columns(), row, &mut cells);
            for (column, bit) in (0..grid.columns).flat_map(|column| (0..64).map(move |bit| (column, bit))) {
                let x = pixel(8 * column + bit % 8, grid.columns, grid.width);
                let y = pixel(8 * row + bit / 8, grid.rows, grid.height);
                prop_assert_eq!(cells[column] >> bit & 1 == 1, mask.get(x, y));
            }
        }
    }

    #[test]
    fn thresholding_agrees_with_each_pixels_belief(width in 1..300_u32, height in 1..40_u32, seed: u64) {
        let (grid, mut random) = (Grid::over(width, height), ChaCha8Rng::seed_from_u64(seed));
        let quarters = ndarray::Array2::from_shape_simple_fn((2 * grid.rows, 2 * grid.columns), || random.random::<f32>());
        let mut beliefs = Beliefs::new(grid);
        for (row, given) in beliefs.rows_mut().flat_map(<[_; 2]>::from).zip(quarters.outer_iter()) {
            row.copy_from_slice(given.as_slice().unwrap());
        }
        let mut found = BitMask::new(width, height);
        let words = found.rows_mut(0..height as usize);
        dispatch!(levels()[seed as usize % 3], simd => beliefs.threshold(simd, 0.5, 0..height as usize, words));
        let neighbours = |pixel: usize, pixels: u32, count: usize| {
            let place = ((pixel as f32 + 0.5) * count as f32 / pixels as f32 - 0.5).clamp(0.0, count as f32 - 1.0);
            [(place as usize, 1.0 - place.fract()), ((place as usize + 1).min(count - 1), place.fract())]
        };
        for (y, x) in ndarray::indices((height as usize, width as usize)) {
            let along = |row: usize| neighbours(x, width, quarters.ncols()).map(|(column, share)| share * quarters[[row, column]]);
            let belief: f32 = neighbours(y, height, quarters.nrows()).iter().map(|&(row, share)| share * along(row).iter().sum::<f32>()).sum();
            prop_assert!((belief - 0.5).abs() < 1e-3 || found.get(x as u32, y as u32) == (belief > 0.5));
        }
    }
}

#[test]
fn a_stream_ends_in_the_trainers_own_beliefs() {
    // As training/reference.py writes it.
    let (width, height, frames) = (106, 75, 8);
    let (bits, floats) =
        include_bytes!("reference.bin").split_at((frames * width * height / 8) as usize);
    let expected: Vec<f32> =
        floats.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
    assert!(
        expected.iter().any(|&belief| belief > 0.9) && expected.iter().any(|&belief| belief < 0.1)
    );
    for level in levels() {
        let (mut learned, mut pool) =
            (Learned::new(level, Grid::over(width, height)), Pool::new(2).unwrap());
        for frame in 0..frames {
            let is_set = |index: u32| bits[index as usize / 8] >> (index % 8) & 1 == 1;
            let mask =
                BitMask::from_fn(width, height, |x, y| is_set((frame * height + y) * width + x));
            learned.observe(&mask, &mut pool).unwrap();
        }
        let quarters = |y: usize, lower: usize| {
            learned.network.beliefs(y).flat_map(move |cell| [cell[2 * lower], cell[2 * lower + 1]])
        };
        let found: Vec<f32> =
            (0..2 * learned.grid.rows).flat_map(|line| quarters(line / 2, line % 2)).collect();
        assert_eq!(found.len(), expected.len());
        assert!(
            found.iter().zip(&expected).all(|(found, expected)| (found - expected).abs() < 1e-3)
        );
    }
}

#[test]
fn the_grid_ignores_the_frames_size() {
    for (width, height) in [(320, 240), (720, 480), (1920, 1080), (32_768, 8), (1, 32_768)] {
        let [small, large] = [1, 4].map(|times| Grid::over(times * width, times * height));
        assert!(small.columns * small.rows <= 8192);
        assert!(
            width.min(height) < 240 || (small.columns, small.rows) == (large.columns, large.rows)
        );
    }
}

#[test]
fn the_weights_are_under_100_kb() {
    assert!(WEIGHTS.len() < 100_000);
}
