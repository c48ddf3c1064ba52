//! The fast paths against plain ones on every instruction set, and the whole against the trainer.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::mask::tests::{levels, masks};
use crate::seeded;

proptest! {
    #![proptest_config(seeded(12))]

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
        let mut beliefs = grid.beliefs();
        for (row, given) in beliefs.lines_mut().zip(quarters.outer_iter()) {
            row.copy_from_slice(given.as_slice().unwrap());
        }
        let mut found = BitMask::new(width, height);
        let words = found.rows_mut(0..height as usize);
        dispatch!(levels()[seed as usize % 3], simd => beliefs.threshold(simd, 0..height as usize, words));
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
            learned.observe(&mask, &mut learned.grid.beliefs(), &mut pool).unwrap();
        }
        let quarters = |y: usize, lower: usize| {
            let (network, columns) = (&learned.network, 0..learned.grid.columns);
            let cells = columns.map(move |x| believed(network, x, y));
            cells.flat_map(move |cell| [cell[2 * lower], cell[2 * lower + 1]])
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
