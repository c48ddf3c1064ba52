//! Each kind of noise, with no setting changed.

use crate::canvas::*;

fn walker(t: i32) -> Canvas {
    Canvas::new(400, 240).animal(60 + 4 * t, 70 + t / 2)
}

/// It raises its tail and lowers it again, so no one outline fits for long.
fn wagger(t: i32) -> Canvas {
    let tail = 2 * t.min(40 - t);
    walker(t).block([60 + 4 * t, 90 + t / 2 - tail, 25, tail])
}

fn cluttered(t: i32) -> Canvas {
    wagger(t).paint(0, |x, _| x % 50 < 6).stray_blobs(14, t)
}

#[test]
fn noise_alone_has_no_objects() {
    for rate in [0.0001, 0.001, 0.01, 0.02, 0.05, 0.1, 0.15, 0.25, 0.35, 0.5] {
        for mode in ["objects=many", "objects=one", "objects=labels"] {
            for hulls in run(mode, (0..4).map(|t| Canvas::new(400, 300).speckle(rate, t))) {
                assert_eq!(boxes(&hulls.objects), [[0; 4]; 0], "{mode} at {rate}");
            }
        }
    }
}

#[test]
fn speckle_barely_moves_the_hull() {
    for rate in [0.001, 0.01, 0.05, 0.15] {
        let found = run("", (0..8).map(|t| walker(t).thin_out(0.8, t).speckle(rate, t)));
        assert!(found.iter().all(|hulls| only(hulls).id == 1));
        let iou = mean_iou(&found, walker);
        assert!(iou > 0.96, "{iou} at {rate}");
    }
}

#[test]
fn a_scatter_of_points_is_found_among_others() {
    for (density, rate) in [(0.05, 0.0), (0.05, 0.001), (0.1, 0.005), (0.25, 0.02)] {
        let found = run("", (0..8).map(|t| walker(t).thin_out(density, t).speckle(rate, t)));
        assert!(found.iter().all(|hulls| only(hulls).id == 1));
        let iou = mean_iou(&found, walker);
        assert!(iou > 0.85, "{iou} at {density} among {rate}");
    }
}

#[test]
fn the_model_tells_fragments_from_stray_blobs() {
    let score = |words: &str| mean_iou(&run(words, (0..40).map(cluttered)), wagger);
    let (solved, unsolved) = (score("objects=one"), score("objects=one iterations=0"));
    assert!(solved > 0.88 && solved > unsolved + 0.02, "{solved} against {unsolved}");
}

#[test]
fn a_warm_start_saves_iterations() {
    let spent = |words: &str| {
        let mut engine = engine(words);
        (0..30).for_each(|t| drop(engine.process(&walker(t).frame()).unwrap()));
        engine.iterations()
    };
    let (warm, cold) = (spent("iterations=100"), spent("iterations=100 warm-start=false"));
    assert!(warm >= 30 && 2 * warm < cold, "{warm} against {cold}");
}

#[test]
fn one_frame_blobs_do_not_become_objects() {
    let found = run("", (0..30).map(|t| walker(t).stray_blobs(6, t)));
    let id = only(&found[3]).id;
    assert!(found[3..].iter().all(|hulls| hulls.objects[0].id == id));
    // Of 160 blobs, a few land on those of the frame before.
    let strays: usize = found[3..].iter().map(|hulls| hulls.objects.len() - 1).sum();
    assert!(strays <= 1, "{strays}");
}

#[test]
fn noise_in_one_place_does_not_hide_a_small_object_in_another() {
    let object = |t: i32| [100 + 2 * t, 380, 14, 20];
    let frame =
        |t| Canvas::new(640, 480).clumps(0.2, t).fill(0, [0, 160, 640, 320]).block(object(t));
    for (t, hulls) in (0..).zip(run("", (0..50).map(frame))).skip(40) {
        assert_boxes(&hulls, &[object(t)], 0.8);
    }
}

#[test]
fn a_far_blob_is_left_out_and_counted() {
    let found = run("objects=one", [walker(0).block([350, 200, 10, 10])]);
    let object = only(&found[0]);
    assert_eq!(object.polygon, walker(0).hull());
    assert_eq!((object.inliers, object.outliers), (walker(0).count(), 100));
}

#[test]
fn outliers_are_the_pixels_nearby_that_no_object_has() {
    let squares = Canvas::new(200, 100).block([20, 20, 60, 60]).block([85, 20, 60, 60]);
    let lone = [[10, 30, 1, 1], [10, 50, 1, 1], [40, 90, 1, 1], [190, 5, 1, 1], [180, 90, 1, 1]];
    let found = objects("", lone.into_iter().fold(squares, Canvas::block));
    let counts: Vec<_> = found.iter().map(|object| (object.inliers, object.outliers)).collect();
    assert_eq!(counts, [(3600, 3), (3600, 0)]);
}
