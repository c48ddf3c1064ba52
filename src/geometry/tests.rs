use proptest::prelude::*;

use super::polygon::turn;
use super::*;
use crate::seeded;

fn points() -> impl Strategy<Value = Vec<Point>> {
    prop::collection::vec([-10..50, -10..50], 3..30)
}

fn polygons() -> impl Strategy<Value = Polygon> {
    points().prop_filter_map("no area", Polygon::around)
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_hull_is_strictly_convex_and_holds_its_points(points in points()) {
        let Some(hull) = Polygon::around(points.clone()) else { return Ok(()) };
        for (from, to) in hull.edges() {
            prop_assert!(points.contains(&from));
            prop_assert!(points.iter().all(|&point| turn(from, to, point) >= 0));
            let on_edge = hull.vertices().iter().filter(|&&vertex| turn(from, to, vertex) == 0);
            prop_assert_eq!(on_edge.count(), 2);
        }
    }

    #[test]
    fn row_extents_give_the_hull_of_the_pixel_corners(pixels in points()) {
        let mut extents = RowExtents::default();
        extents.fit(pixels.iter().map(|&[x, y]| Span { y, start: x, end: x + 1 }));
        let corners = pixels.iter().flat_map(|&[x, y]| [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]]);
        prop_assert_eq!(extents.hull(), Polygon::around(corners));
    }

    #[test]
    fn spans_are_the_pixels_with_their_centres_inside(polygon in polygons()) {
        let doubled = |[x, y]: Point| [2 * x, 2 * y];
        let inside = |&[x, y]: &Point| {
            polygon.edges().all(|(a, b)| turn(doubled(a), doubled(b), [2 * x + 1, 2 * y + 1]) >= 0)
        };
        let expected: Vec<_> = (0..35).flat_map(|y| (0..40).map(move |x| [x, y])).filter(inside).collect();
        let found: Vec<_> = polygon.spans(40, 35).flat_map(|s| (s.start..s.end).map(move |x| [x, s.y])).collect();
        prop_assert_eq!(found, expected);
    }

    #[test]
    fn shared_area_is_symmetric_and_bounded(a in polygons(), b in polygons()) {
        let shared = a.shared_area(&b);
        prop_assert!((shared - b.shared_area(&a)).abs() < 1e-6);
        prop_assert!(shared <= a.area().min(b.area()) + 1e-6);
        prop_assert!((a.iou(&a) - 1.0).abs() < 1e-9);
    }

    #[test]
    fn a_shift_is_its_own_hausdorff_distance(polygon in polygons()) {
        prop_assert!((polygon.hausdorff_distance(&polygon.moved([3, -4])) - 5.0).abs() < 1e-9);
    }
}

#[test]
fn distances_and_overlap_of_squares() {
    let square = Polygon::around([[0, 0], [10, 0], [10, 10], [0, 10]]).unwrap();
    assert_eq!(square.signed_distance([4.0, 5.0]), -4.0);
    assert_eq!(square.signed_distance([13.0, 14.0]), 5.0);
    assert_eq!(square.shared_area(&square.moved([5, 6])), 20.0);
}

#[test]
fn points_without_area_or_out_of_range_have_no_hull() {
    assert_eq!(Polygon::around([]), None);
    assert_eq!(Polygon::around([[1, 1], [1, 1]]), None);
    assert_eq!(Polygon::around([[0, 0], [1, 1], [2, 2]]), None);
    assert_eq!(Polygon::around([[i32::MIN, 0], [i32::MAX, 1], [2, 2]]), None);
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn the_index_finds_exactly_the_overlapping_rectangles(
        boxes in prop::collection::vec([-50..700, -50..500, 1..150, 1..150], 1..150),
    ) {
        let rects: Vec<_> = boxes.iter().map(|&[x, y, w, h]| Rect::new(x, y, x + w, y + h)).collect();
        let mut index = RectIndex::default();
        index.reset(Rect::new(0, 0, 640, 480));
        rects.iter().enumerate().for_each(|(number, &rect)| index.insert(number, rect));
        prop_assert!(index.remove(0) && !index.remove(0));
        for &rect in &rects {
            let expected = (1..rects.len()).filter(|&number| rects[number].overlaps(rect));
            prop_assert!(index.near(rect).eq(expected));
        }
    }

    #[test]
    fn an_octagons_gap_never_exceeds_the_true_distance(a in polygons(), b in polygons(), dx in 0..200) {
        let b = b.moved([dx, 0]);
        let nearest = b.vertices().iter().map(|v| a.signed_distance(v.map(f64::from))).fold(f64::MAX, f64::min);
        let gap = Octagon::of_polygon(&a).gap(Octagon::of_polygon(&b));
        prop_assert!(f64::from(gap) <= nearest.max(0.0) + 1e-3);
    }
}

proptest! {
    #![proptest_config(crate::seeded(200))]

    #[test]
    fn an_outline_without_tolerance_covers_just_its_pixels(pixels in proptest::collection::vec(any::<bool>(), 144)) {
        let spans: Vec<_> = (0..144).filter(|&at| pixels[at as usize]).map(|at| Span { y: at / 12, start: at % 12, end: at % 12 + 1 }).collect();
        let (pieces, mut covered) = (outline(&spans, 0.0, 0.0), vec![false; 144]);
        for piece in &pieces {
            prop_assert!(piece.iter().enumerate().all(|(place, ring)| (rings::area(ring) > 0.0) == (place == 0)));
            for span in rings::spans(piece.iter(), 12, 12) {
                covered[span.y as usize * 12..][span.columns()].iter_mut().for_each(|pixel| *pixel ^= true);
            }
        }
        prop_assert_eq!(covered, pixels);
    }
}
