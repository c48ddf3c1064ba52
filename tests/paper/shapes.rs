//! Awkward shapes.

use gstrobusthull::Model::{Exact, Outlier};
use gstrobusthull::Objects;

use super::*;

#[track_caller]
fn assert_tightly_encloses(hull: &Polygon, mask: &GrayImage) {
    let truth = exact_hull(mask);
    let both = hull.vertices().iter().chain(truth.vertices()).copied();
    assert_eq!(Polygon::around(both).as_ref(), Some(hull), "a pixel is left out");
    assert!(hull.vertices().len() >= 4);
    assert!(hull.hausdorff_distance(&truth) <= 2.0, "{hull:?} is far from {truth:?}");
    let [x, y, width, height] = hull.bbox();
    assert!(
        x >= 0 && y >= 0 && x + width <= mask.width() as i32 && y + height <= mask.height() as i32
    );
}

#[test]
fn the_smallest_and_thinnest_shapes_keep_every_pixel() {
    let diagonal: Vec<_> = (5..25).map(|at| [at, at, 1, 1]).collect();
    for shape in [
        &[[9, 9, 1, 1]][..],
        &[[9, 9, 2, 2]],
        &[[9, 9, 1, 2], [9, 10, 2, 1]],
        &[[5, 9, 20, 1]],
        &[[9, 5, 1, 20]],
        &diagonal,
        &[[3, 10, 10, 10], [13, 15, 15, 1]],
    ] {
        let mask = blocks(30, 30, shape);
        assert_tightly_encloses(&only(hulls(&mask, &full(Exact))), &mask);
    }
}

#[test]
fn a_full_frame_of_any_size_is_its_own_hull() {
    for (width, height) in [(1, 1), (33, 1), (47, 31)] {
        let mask = blocks(width, height, &[[0, 0, width, height]]);
        assert_eq!(only(hulls(&mask, &full(Exact))), exact_hull(&mask));
    }
}

#[test]
fn objects_on_the_edges_do_not_wrap() {
    let places = (0..9).filter(|&at| at != 4).map(|at| [at / 3 * 35, at % 3 * 35, 10, 10]);
    let places: Vec<_> = places.collect();
    let found = hulls(&blocks(80, 80, &places), &quick(Exact)).unwrap();
    assert_eq!(found.len(), 8);
    for place in places {
        let mask = blocks(80, 80, &[place]);
        let hull = found.iter().find(|hull| hull.iou(&exact_hull(&mask)) > 0.0);
        assert_tightly_encloses(hull.unwrap(), &mask);
    }
}

#[test]
fn a_speck_within_a_hull_is_no_object_of_its_own() {
    let mask = blocks(80, 80, &[[5, 5, 4, 70], [5, 71, 70, 4], [36, 42, 2, 2]]);
    assert_tightly_encloses(&only(hulls(&mask, &quick(Exact))), &mask);
}

#[test]
fn one_object_in_pieces_gets_one_hull() {
    let mask = blocks(100, 50, &[[5, 10, 36, 30], [70, 10, 24, 30]]);
    for model in [Exact, Outlier] {
        let mut settings = quick(model);
        assert_eq!(hulls(&mask, &settings).unwrap().len(), 2);
        settings.objects = Objects::One;
        assert_close(&only(hulls(&mask, &settings)), &mask, 0.1);
    }
}

#[test]
fn crumbs_and_far_pixels_are_no_objects() {
    let square = [25, 25, 40, 40];
    let mask =
        blocks(90, 90, &[square, [1, 2, 1, 1], [86, 4, 2, 1], [20, 30, 2, 2], [40, 69, 1, 1]]);
    assert_close(&only(hulls(&mask, &quick(Outlier))), &blocks(90, 90, &[square]), 0.06);
}

#[test]
fn hulls_under_the_smallest_area_are_dropped() {
    let (mask, mut settings) = (blocks(70, 40, &[[5, 5, 25, 25], [55, 5, 8, 8]]), quick(Exact));
    assert_eq!(hulls(&mask, &settings).unwrap().len(), 2);
    settings.min_area = Some(200);
    assert!(only(hulls(&mask, &settings)).area() >= 625.0);
}

#[test]
fn each_label_gets_its_own_hull() {
    let labels = GrayImage::from_fn(40, 30, |x, _| [[0, 7, 9, 0][x as usize / 10]].into());
    let mut settings = quick(Exact);
    settings.objects = Objects::Labels;
    let found = Engine::new(settings).unwrap().process(&Frame::gray8(&labels, 40, 30).unwrap());
    let (found, truth) = (found.unwrap().objects, true_hulls(0, &labels).objects);
    assert_eq!(found.iter().map(|object| object.id).collect::<Vec<_>>(), [7, 9]);
    assert!(found.iter().zip(truth).all(|(found, truth)| found.polygon.iou(&truth.polygon) > 0.85));
}
