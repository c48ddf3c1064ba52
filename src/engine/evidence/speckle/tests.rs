//! Each fast path against a plain one, on every instruction set that this machine has.

use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::mask::BitMask;
use crate::mask::tests::{is_set, levels, masks};
use crate::seeded;

/// The set pixels within `radius` of a pixel, itself excluded.
fn around(mask: &BitMask, x: u32, y: u32, radius: i32) -> usize {
    let offsets = (-radius..=radius).flat_map(|dy| (-radius..=radius).map(move |dx| (dx, dy)));
    offsets
        .filter(|&(dx, dy)| (dx, dy) != (0, 0) && is_set(mask, x as i32 + dx, y as i32 + dy))
        .count()
}

fn plain_filter(mask: &BitMask, filter: Filter) -> BitMask {
    let select = |keeps: &dyn Fn(u32, u32) -> bool| {
        BitMask::from_fn(mask.width(), mask.height(), |x, y| mask.get(x, y) && keeps(x, y))
    };
    let with = |neighbours| select(&|x, y| around(mask, x, y, 1) >= neighbours);
    let regrown = |cores: BitMask, touch| {
        select(&|x, y| around(&cores, x, y, 1) + usize::from(cores.get(x, y)) >= touch)
    };
    match filter {
        Filter::None => with(0),
        Filter::Lines => with(2),
        Filter::Corners => with(3),
        Filter::Majority => regrown(with(4), 2),
        Filter::Thick => regrown(with(6), 1),
        Filter::Solid => regrown(with(8), 1),
    }
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn filters_agree_with_counting_neighbours(mask in masks()) {
        use Filter::*;
        for filter in [None, Lines, Corners, Majority, Thick, Solid] {
            let expected = plain_filter(&mask, filter);
            for level in levels() {
                let (mut kept, mut scratch) = (mask.clone(), BitMask::default());
                for (rows, words) in kept.stripes_mut() {
                    filter.run(level, &mask, rows, false, &mut scratch, words);
                }
                prop_assert!(kept == expected, "{filter:?}");
            }
        }
    }

    #[test]
    fn dilation_agrees_with_looking_around(seed: u64, width in 60..70_u32, radius in 0..4) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mask = BitMask::from_fn(width, 30, |_, _| random.random_bool(0.02));
        let expected = BitMask::from_fn(width, 30, |x, y| mask.get(x, y) || around(&mask, x, y, radius) > 0);
        for level in levels() {
            let mut grown = mask.clone();
            dilate(level, &mut grown, &mut mask.clone(), radius as u32);
            prop_assert!(grown == expected);
        }
    }

    #[test]
    fn the_noise_rate_is_measured_beside_a_solid_object(rate in 0.005..0.2, seed: u64) {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut mask = BitMask::from_fn(500, 300, |x, _| x < 200 || random.random_bool(rate));
        let [fast, baseline, plain] = levels().map(|level| {
            let count = |(_, words): (_, &mut [u64])| {
                let mut tiles = Vec::new();
                count_tiles(level, words, 500, &mut tiles);
                tiles
            };
            mask.stripes_mut().map(count).collect::<Vec<_>>()
        });
        prop_assert!(fast == plain && baseline == plain);
        let noise = Noise::measure(&fast);
        prop_assert!((f64::from(noise.rate) / rate - 1.0).abs() < 0.2, "{noise:?}");
        prop_assert_eq!((noise.scatter_density, noise.is_porous), (None, false));
    }
}
