//! Shapes that trip other tools.

use crate::canvas::*;

const MODES: [&str; 3] = ["objects=many", "objects=one", "objects=labels"];

#[test]
fn a_moving_square_ignores_three_far_pixels() {
    for mode in MODES {
        let frames = (0..20).map(|t| {
            let square = Canvas::new(320, 240).block([20 + 4 * t, 30 + t, 40, 40]);
            (0..3).fold(square, |canvas, k| {
                canvas.block([(200 + 37 * t + 91 * k) % 320, 150 + 25 * k + t, 1, 1])
            })
        });
        let found = run(mode, frames);
        for (t, hulls) in (0..).zip(&found) {
            let object = only(hulls);
            assert_eq!(
                (object.bbox, object.area),
                ([20 + 4 * t, 30 + t, 40, 40], 1600.0),
                "{mode}"
            );
            assert_eq!((object.id, object.age), (only(&found[0]).id, t as u64));
        }
    }
}

#[test]
fn crumbs_around_a_blob_are_not_objects() {
    let crumbs =
        [[60, 98, 1, 1], [135, 100, 2, 1], [100, 64, 2, 2], [97, 140, 1, 2], [150, 150, 2, 2]];
    let canvas = crumbs.into_iter().fold(Canvas::new(640, 480).disc(100, 100, 30), Canvas::block);
    let found = objects("", canvas);
    assert_eq!(found.len(), 1);
    assert!(found[0].polygon.iou(&Canvas::new(640, 480).disc(100, 100, 30).hull()) > 0.9);
}

#[test]
fn one_object_cut_by_a_bar_has_one_hull() {
    let canvas = Canvas::new(200, 120).block([40, 30, 105, 50]).fill(0, [100, 0, 5, 120]);
    for mode in ["objects=one", "objects=labels", "max-gap=6"] {
        assert_eq!(boxes(&objects(mode, canvas.clone())), [[40, 30, 105, 50]], "{mode}");
    }
}

#[test]
fn an_empty_frame_has_a_record_and_no_objects() {
    let (empty, square) = (Canvas::new(99, 80), Canvas::new(99, 80).block([10, 10, 30, 30]));
    for mode in MODES {
        let found = run(mode, [square.clone(), empty.clone(), square.clone()]);
        assert_eq!(found.iter().map(|hulls| hulls.frame).collect::<Vec<_>>(), [0, 1, 2]);
        assert_eq!(found[1].objects, []);
        assert_eq!(only(&found[2]).id, only(&found[0]).id);
    }
}

#[test]
fn a_hair_leaves_the_polygon_strictly_convex() {
    let canvas = Canvas::new(200, 200).disc(80, 100, 30).block([100, 100, 70, 1]);
    let found = objects("", canvas.clone());
    assert_eq!(found.len(), 1);
    let vertices = found[0].polygon.vertices();
    for index in 0..vertices.len() {
        let [a, b, c] = [0, 1, 2].map(|step| vertices[(index + step) % vertices.len()]);
        assert!((b[0] - a[0]) * (c[1] - b[1]) > (b[1] - a[1]) * (c[0] - b[0]));
    }
    assert_eq!(found[0].polygon, canvas.hull());
}

#[test]
fn the_exact_model_encloses_the_thinnest_shapes() {
    let blank = || Canvas::new(30, 30);
    let shapes = [
        blank().block([5, 5, 1, 1]),
        blank().block([5, 5, 2, 2]),
        blank().block([5, 5, 1, 9]).block([5, 13, 9, 1]),
        blank().block([5, 5, 12, 1]),
        blank().block([5, 5, 1, 12]),
        blank().paint(255, |x, y| x == y && (5..17).contains(&x)),
    ];
    for (canvas, mode) in shapes.iter().flat_map(|canvas| MODES.map(|mode| (canvas, mode))) {
        let found = run(&format!("model=exact {mode}"), [canvas.clone()]);
        let object = only(&found[0]);
        assert_eq!(object.polygon, canvas.hull());
        assert!(object.polygon.vertices().len() >= 4 && object.area >= canvas.count() as f64);
        assert_eq!((object.inliers, object.outliers), (canvas.count(), 0));
    }
}

#[test]
fn objects_on_edges_and_corners_do_not_wrap() {
    for width in [255, 256, 257, 320] {
        let places =
            [0, 90, 180].into_iter().flat_map(|y| [0, 110, width - 20].map(|x| [x, y, 20, 20]));
        let places: Vec<_> = places.collect();
        let canvas = places.iter().copied().fold(Canvas::new(width, 200), Canvas::block);
        for hulls in run("", vec![canvas; 3]) {
            assert_eq!(boxes(&hulls.objects), places);
        }
    }
}

#[test]
fn a_full_frame_is_one_object_at_any_size() {
    for (width, height) in [(1, 1), (1, 70), (70, 1), (2, 2), (64, 64), (300, 129)] {
        let canvas = Canvas::new(width, height).block([0, 0, width, height]);
        for words in ["", "objects=one", "model=exact"] {
            assert_eq!(boxes(&objects(words, canvas.clone())), [[0, 0, width, height]], "{words}");
        }
    }
}

#[test]
fn a_clean_mask_comes_out_exact_while_it_moves_and_turns() {
    let frame = |t: i32| {
        let (sin, cos) = (f64::from(t) * 0.02).sin_cos();
        Canvas::new(300, 200).paint(255, |x, y| {
            let (x, y) = (f64::from(x - 150), f64::from(y - 100));
            ((x * cos + y * sin) / 70.0).powi(2) + ((y * cos - x * sin) / 25.0).powi(2) <= 1.0
        })
    };
    for mode in MODES {
        for (t, hulls) in (0..).zip(run(mode, (0..25).map(frame))) {
            assert_eq!(only(&hulls).polygon, frame(t).hull());
        }
    }
}

#[test]
fn objects_one_pixel_apart_stay_apart_in_noise() {
    let canvas = Canvas::new(200, 150).block([20, 20, 60, 100]).block([81, 20, 60, 100]);
    for seed in 0..5 {
        assert_eq!(objects("", canvas.clone().speckle(0.01, seed)).len(), 2);
    }
}

#[test]
fn labels_are_ids_even_where_they_touch() {
    let canvas = Canvas::new(200, 100)
        .fill(3, [10, 10, 40, 80])
        .fill(200, [50, 10, 40, 40])
        .fill(9, [150, 5, 2, 2]);
    let found = objects("objects=labels", canvas);
    let summary: Vec<_> = found
        .iter()
        .map(|object| (object.id, object.bbox, object.inliers, object.outliers))
        .collect();
    assert_eq!(
        summary,
        [
            (3, [10, 10, 40, 80], 3200, 0),
            (9, [150, 5, 2, 2], 4, 0),
            (200, [50, 10, 40, 40], 1600, 0)
        ]
    );
}

#[test]
fn round_objects_that_touch_are_two_but_a_dumbbell_is_one() {
    for (dx, dy) in [(60, 0), (0, 60), (42, 42), (42, -42)] {
        let touching = Canvas::new(220, 220).disc(100, 100, 30).disc(100 + dx, 100 + dy, 30);
        assert!(run("", vec![touching; 3]).iter().all(|hulls| hulls.objects.len() == 2));
    }
    let dumbbell = Canvas::new(220, 100).disc(50, 50, 30).disc(140, 50, 30).block([50, 45, 90, 10]);
    assert_eq!(only(&run("", [dumbbell.clone()])[0]).polygon, dumbbell.hull());
}

#[test]
fn an_outline_does_not_follow_the_noise() {
    let noisy = Canvas::new(400, 300).disc(200, 150, 90).thin_out(0.8, 1).speckle(0.05, 2);
    let found = objects("shape=outline", noisy);
    let [piece] = &found[0].shape[..] else { panic!("{:?}", found[0].shape) };
    let [ring] = &piece[..] else { panic!("{piece:?}") };
    assert!(ring.len() <= 60, "{}", ring.len());
    assert!(ring.iter().all(|[x, y]| ((x - 200.0).hypot(y - 150.0) - 90.0).abs() < 5.0));
}
