//! The fast paths against plain convolutions, on every instruction set.

use ndarray::{Array1, Array3, Array4, s};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::mask::tests::levels;
use crate::seeded;

const DESIGN: Design =
    Design { inputs: 32, widths: [&[16], &[32], &[16, 32], &[48, 32]], outputs: 12 };

/// The verdict and the survey by the book, indexed [row, column, channel].
fn plain_network(file: &[i16], inputs: &Array3<f32>) -> (Array3<f32>, Array3<f32>) {
    let mut values = file.iter().map(|&step| f32::from(step) * weights::STEP);
    let mut layer = |from: &Array3<f32>, outputs: usize, side: usize, stride: usize| {
        let (rows, columns, inputs) = from.dim();
        let kernel =
            Array4::from_shape_simple_fn((side, side, inputs, outputs), || values.next().unwrap());
        let biases = Array1::from_shape_simple_fn(outputs, || values.next().unwrap());
        let size = (rows.div_ceil(stride), columns.div_ceil(stride), outputs);
        Array3::from_shape_fn(size, |(y, x, output)| {
            let mut sum = biases[output];
            for (dy, dx, input) in ndarray::indices((side, side, inputs)) {
                let [y, x] =
                    [(y, dy), (x, dx)].map(|(at, by)| (at * stride + by).wrapping_sub(side / 2));
                sum += kernel[[dy, dx, input, output]] * from.get([y, x, input]).unwrap_or(&0.0);
            }
            if outputs < 16 { sum } else { sum.max(0.0) }
        })
    };
    let joined = |fine: &Array3<f32>, coarse: Array3<f32>| {
        Array3::from_shape_fn(fine.dim(), |(y, x, k)| fine[[y, x, k]] + coarse[[y / 2, x / 2, k]])
    };
    let cells = layer(inputs, 16, 1, 1);
    let half = layer(&cells, 32, 3, 2);
    let to_quarter = layer(&half, 16, 3, 2);
    let quarter = layer(&to_quarter, 32, 3, 1);
    let to_eighth = layer(&quarter, 48, 3, 2);
    let quarter = joined(&quarter, layer(&to_eighth, 32, 3, 1));
    let half = joined(&half, layer(&quarter, 32, 3, 1));
    let half = layer(&half, 16, 3, 1);
    let survey = layer(&half, 1, 1, 1);
    let cells = layer(&joined(&cells, half), 16, 3, 1);
    (layer(&cells, 12, 1, 1), survey)
}

proptest! {
    #![proptest_config(seeded(8))]

    #[test]
    fn the_network_agrees_with_plain_convolutions(columns in 1..22_usize, rows in 1..12_usize, seed: u64) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let file: Vec<i16> = (0..80_000).map(|_| random.random_range(-900..900)).collect();
        let weights = Weights::read(DESIGN, &file.iter().flat_map(|step| step.to_le_bytes()).collect::<Vec<_>>());
        let inputs = Array3::from_shape_simple_fn((rows, columns, 32), || random.random::<f32>());
        let describe = |[x, y]: [usize; 2], out: &mut [f32]| {
            out.iter_mut().zip(inputs.slice(s![y, x.., ..])).for_each(|(out, input)| *out = *input);
        };
        let (expected, survey) = plain_network(&file, &inputs);
        for (level, threads) in levels().into_iter().zip([1, 2, 3]) {
            let (mut network, mut pool) = (Network::new(level, &weights, columns, rows), Pool::new(threads).unwrap());
            // A tile that falls asleep says nothing, and leaves the others as they were.
            for is_first_awake in [true, false] {
                network.awake[0][0] = is_first_awake;
                network.run(&weights, describe, &mut pool).unwrap();
                for ((y, x, output), logit) in expected.indexed_iter() {
                    let is_wanted = survey[[y / 2, x / 2, 0]] > SURVEY_LIMIT && (is_first_awake || x.max(y) >= TILE);
                    let found = network.logits(x, y);
                    prop_assert_eq!(found.is_some(), is_wanted);
                    prop_assert!(found.is_none_or(|found| (found[output] - logit).abs() < 1e-2));
                }
            }
        }
    }
}
