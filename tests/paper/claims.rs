//! One test for each claim of the paper's experiments.

use gstrobusthull::Model::{Exact, Outlier};

use super::*;

fn dog() -> GrayImage {
    drawn(180, 140, Figure::dog(0.2).placed([90.0, 68.0], 85.0, 0.0))
}

fn starfish() -> GrayImage {
    drawn(140, 140, Figure::starfish(0.0).placed([70.0, 70.0], 60.0, 0.3))
}

#[test]
fn the_exact_model_is_within_two_percent() {
    for mask in [dog(), starfish()] {
        assert_close(&only(hulls(&mask, &full(Exact))), &mask, 0.02);
    }
}

#[test]
fn the_outlier_model_leaves_noise_out() {
    let (clean, noisy) = (dog(), speckled(&dog(), 0.001, 255));
    assert!(error(&exact_hull(&noisy), &clean) > 0.15);
    assert_close(&only(hulls(&noisy, &full(Outlier))), &clean, 0.05);
}

#[test]
fn the_iteration_finds_the_hull_from_either_initial_shape() {
    let clean = starfish();
    let noisy = speckled(&clean, 0.001, 255);
    for (mask, model, percentile, corners, largest_error) in
        [(&clean, Exact, 0.0, 3, 0.03), (&noisy, Outlier, 5.0, 16, 0.06)]
    {
        let mut settings = quick(model);
        (settings.paper.initial_percentile, settings.paper.initial_corners) =
            (Some(percentile), Some(corners));
        assert_close(&only(hulls(mask, &settings)), &clean, largest_error);
        settings.iterations = Some(0);
        assert!(error(&only(hulls(mask, &settings)), &clean) > 0.08, "{model:?}, {percentile}");
    }
}

#[test]
fn the_level_set_is_a_distance_function_with_convex_level_curves() {
    let mask = drawn(150, 150, Figure::starfish(0.0).placed([75.0, 75.0], 45.0, 0.3));
    let mut engine = Engine::new(full(Exact)).unwrap();
    let hull = only(next_hulls(&mut engine, &mask));
    let level_set = engine.level_set(&[]);
    assert_eq!(level_set.dim(), (150, 150));
    for level in [10.0, 20.0] {
        let below = |x, y| [u8::from(level_set[[y as usize, x as usize]] <= level)].into();
        let sublevel = GrayImage::from_fn(150, 150, below);
        let outline = exact_hull(&sublevel);
        let pixels = sublevel.iter().filter(|&&pixel| pixel > 0).count();
        assert!(pixels as f64 > 0.95 * outline.area(), "the curve at {level} is not convex");
        let distance = outline.hausdorff_distance(&hull) as f32;
        assert!((distance / level - 1.0).abs() < 0.25, "{level} is at {distance}");
    }
}

#[test]
fn two_objects_stay_apart_at_a_small_reach_and_merge_at_a_large_one() {
    let pair = [[10, 10, 40, 50], [80, 20, 40, 50]];
    let clean = blocks(130, 80, &pair);
    for (model, mask) in [(Exact, clean.clone()), (Outlier, speckled(&clean, 0.001, 255))] {
        let mut settings = full(model);
        settings.paper.convex_reach = 10.0;
        let mut apart = hulls(&mask, &settings).unwrap();
        apart.sort_by_key(Polygon::bbox);
        assert_eq!(apart.len(), 2);
        for (hull, block) in apart.iter().zip(pair) {
            assert_close(hull, &blocks(130, 80, &[block]), 0.07);
        }
        settings.paper.convex_reach = 20.0;
        assert_close(&only(hulls(&mask, &settings)), &clean, 0.05);
    }
}

#[test]
fn a_partly_hidden_object_gets_its_whole_hull() {
    let (clean, bars) = (dog(), blocks(180, 140, &[[75, 0, 18, 140], [0, 95, 180, 10]]));
    let mut hidden = clean.clone();
    hidden.iter_mut().zip(bars.iter()).for_each(|(pixel, bar)| *pixel &= !bar);
    assert_close(&only(hulls(&hidden, &full(Exact))), &clean, 0.02);
    let salt_and_pepper = speckled(&speckled(&hidden, 0.05, 0), 0.001, 255);
    assert_close(&only(hulls(&salt_and_pepper, &full(Outlier))), &clean, 0.05);
}

#[test]
fn isolated_points_have_a_hull() {
    let points = speckled(&starfish(), 0.8, 0);
    assert_close(&only(hulls(&points, &full(Exact))), &points, 0.02);
    let noisy = speckled(&points, 0.001, 255);
    assert!(error(&exact_hull(&noisy), &points) > 0.2);
    assert_close(&only(hulls(&noisy, &full(Outlier))), &points, 0.12);
}

#[test]
fn a_plain_shape_in_little_noise_hardly_depends_on_the_outlier_weight() {
    let clean = drawn(130, 110, Figure(vec![[[50.0, 55.0, 35.0], [80.0, 55.0, 35.0]]]));
    for weight in [1.0, 2.0, 3.0] {
        let mut settings = quick(Outlier);
        settings.paper.outlier_weight = weight;
        assert_close(&only(hulls(&speckled(&clean, 0.001, 255), &settings)), &clean, 0.04);
    }
}

#[test]
fn more_noise_needs_a_smaller_outlier_weight() {
    let clean = blocks(130, 130, &[[40, 40, 50, 50]]);
    let (noisy, mut settings) = (speckled(&clean, 0.008, 255), quick(Outlier));
    let swollen = hulls(&noisy, &settings).unwrap();
    assert!(swollen.iter().all(|hull| error(hull, &clean) > 0.15));
    settings.paper.outlier_weight = 0.8;
    assert_close(&only(hulls(&noisy, &settings)), &clean, 0.08);
}

#[test]
fn landmarks_bring_back_a_blade_that_a_small_outlier_weight_cuts_off() {
    let helicopter = blocks(140, 80, &[[45, 28, 50, 36], [68, 20, 4, 8], [15, 20, 110, 1]]);
    let (noisy, mut settings) = (speckled(&helicopter, 0.002, 255), quick(Outlier));
    settings.paper.outlier_weight = 1.0;
    assert!(error(&only(hulls(&noisy, &settings)), &helicopter) > 0.2);
    settings.paper.landmarks = vec![[15, 20], [124, 20], [15, 20]];
    assert_close(&only(hulls(&noisy, &settings)), &helicopter, 0.1);
}

#[test]
fn automatic_landmarks_pin_the_outline_to_the_outermost_pixels() {
    let mask = drawn(90, 90, Figure(vec![[[45.5, 45.5, 30.1]; 2]]));
    let [pinned, free] = [true, false].map(|auto_landmarks| {
        let mut settings = quick(Exact);
        // With nothing to shrink the hull, only landmarks bring its outline to the pixels.
        (settings.paper.area_weight, settings.paper.length_weight) = (Some(0.0), Some(0.0));
        settings.paper.auto_landmarks = auto_landmarks;
        let mut engine = Engine::new(settings).unwrap();
        only(next_hulls(&mut engine, &mask));
        let level_set = engine.level_set(&[]);
        [[15, 45], [75, 45], [45, 15], [45, 75]].map(|tip| level_set[tip].abs()).iter().sum::<f32>()
    });
    assert!(pinned < free / 2.0, "{pinned} with landmarks, {free} without");
}

#[test]
fn the_length_term_rounds_corners() {
    let (mask, mut settings) = (blocks(60, 60, &[[10, 10, 40, 40]]), quick(Outlier));
    let [free, priced] = [0.0, 20.0].map(|weight| {
        settings.paper.length_weight = Some(weight);
        only(hulls(&mask, &settings)).area()
    });
    assert!(priced < free - 10.0, "{priced} against {free}");
}

#[test]
fn a_run_ends_at_the_tolerance_or_the_limit() {
    let mask = blocks(40, 40, &[[10, 10, 20, 20]]);
    let spent = |tolerance| {
        let mut settings = quick(Outlier);
        (settings.paper.tolerance, settings.iterations) = (tolerance, Some(1234));
        let mut engine = Engine::new(settings).unwrap();
        only(next_hulls(&mut engine, &mask));
        engine.iterations()
    };
    assert_eq!(spent(0.0), 1234);
    assert!(spent(0.02) < spent(0.002) && spent(0.002) < 1234);
}
