use ndarray::Array2;
use proptest::prelude::*;

use super::canvas::Colour;
use super::outliers::OUTLIER_COLOUR;
use super::*;
use crate::geometry::Polygon;
use crate::mask::BitMask;
use crate::results::label_spans;
use crate::results::{FrameHulls, Object};

/// Every pixel's label, row by row.
fn label_raster(hulls: &FrameHulls) -> Vec<u16> {
    let width = hulls.width as usize;
    let mut raster = vec![0; width * hulls.height as usize];
    for (span, label) in label_spans(hulls) {
        raster[span.y as usize * width..][span.columns()].fill(label);
    }
    raster
}

const SIDE: u32 = 48;
fn outline() -> Style {
    Style { line_width: Some(2.0), show_ids: false, ..Style::default() }
}

fn hulls(polygons: impl IntoIterator<Item = (u64, Polygon)>) -> FrameHulls {
    let objects = polygons.into_iter().map(|(id, polygon)| Object::new(id, polygon));
    FrameHulls::new(0, None, SIDE, SIDE, objects.collect())
}

fn square(corner: i32, side: i32) -> Polygon {
    let far = corner + side;
    Polygon::around([[corner, corner], [far, corner], [far, far], [corner, far]]).unwrap()
}

fn polygons() -> impl Strategy<Value = Polygon> {
    let points = prop::collection::vec([0..=SIDE as i32, 0..=SIDE as i32], 3..9);
    points.prop_filter_map("no area", Polygon::around)
}

/// What `draw` leaves on a black picture, indexed `[y, x]`.
fn picture([width, height]: [usize; 2], draw: impl FnOnce(&mut Canvas)) -> Array2<Colour> {
    let mut pixels = vec![[0; 3]; width * height];
    draw(&mut Canvas::rgb(pixels.as_flattened_mut(), width as u32, height as u32, width * 3));
    Array2::from_shape_vec((height, width), pixels).unwrap()
}

fn painted(size: [usize; 2], hulls: &FrameHulls, style: &Style) -> Array2<Colour> {
    picture(size, |canvas| Painter::default().draw(canvas, hulls, style))
}

proptest! {
    #![proptest_config(crate::seeded(64))]

    #[test]
    fn an_outlines_opacity_follows_the_distance_to_it(polygon in polygons(), width in 1.0..6.0) {
        let style = Style { line_width: Some(width), ..outline() };
        let drawn = painted([SIDE as usize; 2], &hulls([(1, polygon.clone())]), &style);
        for ((y, x), pixel) in drawn.indexed_iter() {
            let distance = polygon.signed_distance([x as f64 + 0.5, y as f64 + 0.5]).abs();
            let wanted = 255.0 * (width / 2.0 + 0.5 - distance).clamp(0.0, 1.0);
            let brightest = f64::from(*pixel.iter().max().unwrap());
            prop_assert!((brightest - wanted).abs() <= 1.0, "{brightest} for {wanted} at {x},{y}");
        }
    }

    #[test]
    fn any_canvas_size_can_be_drawn_on(polygon in polygons(), size in [1..70usize, 1..70usize]) {
        let style = Style { fill_opacity: 0.5, ..Style::default() };
        let drawn = painted(size, &hulls([(u64::MAX, polygon)]), &style);
        prop_assert!(drawn.iter().any(|&pixel| pixel != [0; 3]));
    }

    #[test]
    fn outliers_are_the_set_pixels_in_no_hull(
        polygons in prop::collection::vec(polygons(), 0..5),
        bits in prop::collection::vec(prop::bool::weighted(0.8), (SIDE * SIDE) as usize),
    ) {
        let hulls = hulls((1..).zip(polygons));
        let mask = BitMask::from_fn(SIDE, SIDE, |x, y| bits[(y * SIDE + x) as usize]);
        let drawn = picture([SIDE as usize; 2], |canvas| draw_outliers(canvas, &mask, &hulls));
        for ((&pixel, set), label) in drawn.iter().zip(bits).zip(label_raster(&hulls)) {
            prop_assert_eq!(pixel, if set && label == 0 { OUTLIER_COLOUR } else { [0; 3] });
        }
    }
}

#[test]
fn hulls_are_stretched_to_the_canvas_and_filled() {
    let style = Style { fill_opacity: 0.2, ..outline() };
    let drawn = painted([96, 144], &hulls([(7, square(10, 20))]), &style);
    let colour = track_colour(7);
    assert_eq!([drawn[[60, 20]], drawn[[60, 59]], drawn[[30, 40]], drawn[[89, 40]]], [colour; 4]);
    assert_eq!(drawn[[60, 40]], colour.map(|value| (f32::from(value) * 0.2).round() as u8));
    assert_eq!([drawn[[60, 18]], drawn[[92, 40]]], [[0; 3]; 2]);
}

#[test]
fn every_digit_looks_different_and_a_tag_stays_in_the_picture() {
    let style = Style { line_width: Some(0.0), ..Style::default() };
    let mut shapes: Vec<Vec<bool>> = (0..10)
        .map(|id| {
            let drawn = painted([SIDE as usize; 2], &hulls([(id, square(0, 2))]), &style);
            assert_eq!(drawn[[0, 0]], track_colour(id));
            drawn.iter().map(|pixel| pixel.iter().any(|&value| value > 127)).collect()
        })
        .collect();
    shapes.sort();
    shapes.dedup();
    assert_eq!(shapes.len(), 10);
}

#[test]
fn neighbouring_ids_have_clearly_different_colours() {
    for id in 0..1000 {
        let [one, next] = [id, id + 1].map(track_colour);
        assert!((0..3).any(|index| one[index].abs_diff(next[index]) > 100), "{one:?} {next:?}");
    }
}

#[test]
fn the_smaller_hull_owns_a_shared_pixel_and_then_the_lower_id() {
    let shapes = [(1, square(0, 30)), (2, square(5, 10)), (300, square(10, 10))];
    let raster = label_raster(&hulls(shapes));
    let diagonal = [2, 7, 12, 17, 25, 35].map(|at| raster[at * SIDE as usize + at]);
    assert_eq!(diagonal, [1, 2, 2, 300, 1, 0]);
}

#[test]
fn labels_past_sixteen_bits_start_again_at_one() {
    let labels = [65_535, 65_536].map(|id| label_raster(&hulls([(id, square(0, 1))]))[0]);
    assert_eq!(labels, [65_535, 1]);
}

#[test]
fn the_level_set_shows_its_sign_and_its_curves() {
    let mut phi = Array2::from_shape_fn((1, 60), |(_, x)| x as f32 - 20.0);
    phi[[0, 59]] = f32::INFINITY;
    let drawn = picture([60, 1], |canvas| draw_level_set(canvas, &phi));
    let [red, blue] = [0, 2].map(|index| drawn.row(0).map(|pixel| pixel[index]));
    assert_eq!(drawn[[0, 20]], [255; 3]);
    assert!(red[15] > blue[15] && red[25] < blue[25] && red[59] < blue[59]);
    assert!(blue[30] < blue[28].min(blue[32]) && red[10] < red[8].min(red[12]));
}
