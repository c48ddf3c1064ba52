use fearless_simd::Level;
use ndarray::{Array2, ShapeBuilder};
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::admm::Diverged;
use super::oracle::{self, Grid};
use super::spectral::Spectral;
use super::*;

const SMALL_GRID: Parameters = Parameters {
    area_weight: 0.01,
    length_weight: 0.0,
    landmark_weight: 0.0,
    convex_reach: 3.0,
    outline_width: 1.0,
    proximity_penalty: 0.5,
    gradient_penalty: 4.0,
    convexity_penalty: 8.0,
    tolerance: 0.0,
    data: DataTerm::Outlier { weight: 1.0, softness: 1.0 },
};

/// Every set of vector instructions that this machine has.
fn levels() -> impl Iterator<Item = Level> {
    let levels = crate::mask::tests::levels().into_iter();
    #[cfg(target_arch = "x86_64")]
    let levels = levels.chain(Level::new().as_sse4_2().map(Level::Sse4_2));
    levels
}

/// Widths and heights: odd, tiny, and whole vectors.
fn sizes() -> impl Strategy<Value = (usize, usize)> {
    let side = || prop_oneof![1..6_usize, 6..40_usize, Just(32), Just(24)];
    (side(), side())
}

fn random_grids<const N: usize>((width, height): (usize, usize), seed: u64) -> [Array2<f32>; N] {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    [(); N]
        .map(|()| Array2::from_shape_simple_fn((height, width), || random.random_range(-1.0..1.0)))
}

fn widened(grid: &Array2<f32>) -> Grid {
    grid.mapv(f64::from)
}

fn largest(grid: Grid) -> f64 {
    assert!(!grid.is_any_nan());
    grid.fold(0.0, |largest, value| value.abs().max(largest))
}

/// The distance from a circle in the middle of a 32×32 grid.
fn circle(radius: f32) -> Array2<f32> {
    Array2::from_shape_fn((32, 32), |(y, x)| (x as f32 - 15.7).hypot(y as f32 - 15.4) - radius)
}

fn disc_and_start() -> (Array2<f32>, Iterate) {
    let mass = circle(6.0).mapv(|distance| f32::from(distance <= 0.0));
    (mass, Iterate { level_set: circle(8.0), ..Iterate::new(32, 32) })
}

proptest! {
    #![proptest_config(crate::seeded(64))]

    #[test]
    fn divergence_is_minus_the_adjoint_of_gradient(size in sizes(), seed: u64) {
        let [scalar, x, y] = random_grids(size, seed).each_ref().map(widened);
        let gradient = oracle::gradient(&scalar);
        let forward = (&gradient[0] * &x + &gradient[1] * &y).sum();
        prop_assert!((forward + (&scalar * oracle::divergence(&[x, y])).sum()).abs() < 1e-9);
        prop_assert!(largest(oracle::divergence(&gradient) - oracle::laplacian(&scalar)) < 1e-12);
    }

    #[test]
    fn the_solve_leaves_no_residual(
        size in sizes(),
        seed: u64,
        penalties in [0.1..2.0_f32, 0.0..10.0_f32, 0.0..20.0_f32],
    ) {
        let [source] = random_grids(size, seed);
        let mut spectral = Spectral::new(size.0, size.1);
        spectral.set_penalties([1.0; 3]);
        spectral.set_penalties(penalties);
        for level in levels() {
            let (mut spoiled, mut solution) = (source.clone(), Array2::zeros(source.dim()));
            spectral.solve(level, spoiled.as_slice_mut().unwrap(), solution.as_slice_mut().unwrap());
            let [proximity, gradient, convexity] = penalties.map(f64::from);
            let solution = widened(&solution);
            let laplacian = oracle::laplacian(&solution);
            let applied = convexity * oracle::laplacian(&laplacian) - gradient * laplacian
                + proximity * solution;
            prop_assert!(largest(applied - widened(&source)) < 1e-3);
        }
    }

    #[test]
    fn every_level_follows_the_oracle(
        size in sizes(),
        seed: u64,
        length_weight in prop_oneof![Just(0.0), 0.5..5.0_f32],
        data in prop_oneof![
            Just(DataTerm::Exact { penalty: 0.4 }),
            Just(DataTerm::Outlier { weight: 2.0, softness: 0.0 }),
            Just(DataTerm::Outlier { weight: 2.0, softness: 1.5 }),
        ],
    ) {
        let parameters = Parameters { length_weight, landmark_weight: 0.3, data, ..SMALL_GRID };
        let [level_set, mass, multipliers @ ..] = random_grids::<6>(size, seed);
        let (start, mass) = (Iterate { level_set: level_set * 6.0, multipliers }, mass.abs());
        let landmarks = [[size.0 - 1, size.1 / 2]];
        let mut phi = widened(&start.level_set);
        let mut gammas = start.multipliers.each_ref().map(widened);
        for _ in 0..3 {
            oracle::iterate(&mut phi, &mut gammas, &widened(&mass), &landmarks, &parameters);
        }
        for level in levels() {
            let (mut admm, mut iterate) = (Admm::with_level(level, size.0, size.1), start.clone());
            for iterations in [2, 1] {
                let done = admm.run(&mut iterate, mass.view(), &landmarks, &parameters, iterations);
                prop_assert!(done.is_ok());
            }
            prop_assert!(largest(widened(&iterate.level_set) - &phi) < 2e-3);
            for (multiplier, gamma) in iterate.multipliers.iter().zip(&gammas) {
                prop_assert!(largest(widened(multiplier) - gamma) < 2e-2);
            }
        }
    }
}

#[test]
fn a_run_stops_when_the_oracle_does() {
    let (mass, mut iterate) = disc_and_start();
    let parameters = Parameters { tolerance: 0.019, ..SMALL_GRID };
    let mut phi = widened(&iterate.level_set);
    let mut gammas = iterate.multipliers.each_ref().map(widened);
    let expected = (1..500).find(|_| {
        oracle::iterate(&mut phi, &mut gammas, &widened(&mass), &[], &parameters) <= 0.019
    });
    let done = Admm::new(32, 32).run(&mut iterate, mass.view(), &[], &parameters, 500);
    assert_eq!(done, Ok(expected.unwrap()));
}

#[test]
fn divergence_is_reported_and_spoils_nothing() {
    let (mass, start) = disc_and_start();
    let (mut used, mut iterate, mut expected) = (Admm::new(32, 32), start.clone(), start.clone());
    let stiff = Parameters { landmark_weight: 1e3, ..SMALL_GRID };
    assert!(used.run(&mut iterate, mass.view(), &[[3, 3]], &stiff, 100).is_err());
    let broken = Array2::from_elem((32, 32), f32::NAN);
    let outcome = used.run(&mut iterate, broken.view(), &[], &SMALL_GRID, 100);
    assert_eq!((outcome, &iterate), (Err(Diverged { iteration: 1 }), &start));

    used.run(&mut iterate, mass.view(), &[], &SMALL_GRID, 10).unwrap();
    Admm::new(32, 32).run(&mut expected, mass.view(), &[], &SMALL_GRID, 10).unwrap();
    assert_eq!(iterate, expected);
}

#[test]
fn memory_order_does_not_matter() {
    let (mass, mut by_rows) = disc_and_start();
    let by_columns = |grid: &Array2<f32>| Array2::from_shape_fn((32, 32).f(), |at| grid[at]);
    let mut other = Iterate { level_set: by_columns(&by_rows.level_set), ..by_rows.clone() };
    let mut admm = Admm::new(32, 32);
    admm.run(&mut by_rows, mass.view(), &[], &SMALL_GRID, 5).unwrap();
    admm.run(&mut other, by_columns(&mass).view(), &[], &SMALL_GRID, 5).unwrap();
    assert_eq!(by_rows, other);
}
