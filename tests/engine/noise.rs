//! Each kind of noise, with no setting changed.

use gstrobusthull::Warning;
use rand::RngExt;

use crate::canvas::*;

fn walker(t: i32) -> Canvas {
    Canvas::new(400, 240).animal(60 + 4 * t, 70 + t / 2)
}

/// It raises its tail and lowers it again, so no one outline fits for long.
fn wagger(t: i32) -> Canvas {
    let tail = 2 * t.min(40 - t);
    walker(t).block([60 + 4 * t, 90 + t / 2 - tail, 25, tail])
}

fn cluttered(canvas: Canvas, t: i32) -> Canvas {
    canvas.paint(0, |x, _| x % 50 < 6).stray_blobs(14, t)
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
    let score = |words: &str, animal: fn(i32) -> Canvas| {
        mean_iou(&run(words, (0..40).map(|t| cluttered(animal(t), t))), animal)
    };
    assert!(score("objects=one", walker) > 0.88);
    // A rigid object fits its first outline for good, so only one that changes needs the iterations.
    let (solved, unsolved) =
        (score("objects=one", wagger), score("objects=one iterations=0", wagger));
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
    assert!(found[3..].iter().all(|hulls| only(hulls).id == id));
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

#[test]
fn solid_objects_far_heavier_than_any_speck_have_hulls() {
    for seed in 0..24 {
        let mut random = random(seed);
        let (speck, specks) = (random.random_range(2..=4), random.random_range(20..150));
        let least = (10.0 * f64::from(speck * speck)).sqrt().ceil() as i32;
        // Each has a lane: its size, its first place, its speed, and the frames of its rest.
        let lanes: Vec<_> = (0..random.random_range(1..=8))
            .map(|_| {
                let size = [random.random_range(least..40), random.random_range(least..16)];
                let (speed, rest) = (random.random_range(0..=size[0]), random.random_range(0..30));
                (size, random.random_range(0..280), speed, rest..rest + random.random_range(0..30))
            })
            .collect();
        let bodies = |t: i32| {
            let body = |(lane, ([width, height], first, speed, rest)): (
                i32,
                &([i32; 2], _, i32, std::ops::Range<i32>),
            )| {
                let way: i32 = first + speed * (t - (t.clamp(rest.start, rest.end) - rest.start));
                [(way % 560 - 280).abs(), 6 + 29 * lane, *width, *height]
            };
            (0..).zip(&lanes).map(body).collect::<Vec<_>>()
        };
        let frames = (0..40).map(|t| {
            let canvas = Canvas::new(320, 240).specks(specks, speck, 100 * seed + t);
            bodies(t).into_iter().fold(canvas, Canvas::block)
        });
        let mut found = 0;
        for (t, hulls) in (0..).zip(run("", frames)) {
            let is_met =
                |body: &&[i32; 4]| hulls.objects.iter().any(|o| box_iou(o.bbox, **body) > 0.5);
            found += bodies(t).iter().filter(is_met).count();
        }
        assert!(
            100 * found >= 98 * 40 * lanes.len(),
            "seed {seed}: {found} of {}",
            40 * lanes.len()
        );
    }
}

#[test]
fn a_cable_is_cut_off_only_if_the_share_allows_it() {
    let mouse = |t: i32| Canvas::new(320, 240).disc(100 + 3 * t, 150, 24);
    let tethered = |t| mouse(t).block([100 + 3 * t, 0, 2, 150]);
    for mode in ["objects=one", "objects=many"] {
        let cut = run(&format!("{mode} outlier-share=0.3"), (0..20).map(tethered));
        assert!(mean_iou(&cut[5..], mouse) > 0.8, "{mode}: {}", mean_iou(&cut[5..], mouse));
        assert_eq!(only(&run(mode, (0..20).map(tethered))[19]).polygon, tethered(19).hull());
    }
}

#[test]
fn a_region_that_stays_behind_the_one_object_is_left_out_with_a_warning() {
    let animal = |t: i32| Canvas::new(400, 240).disc(200 - t, 100, 60);
    let mut engine = engine("objects=one");
    for t in 0..50 {
        let hulls = engine.process(&animal(t).block([270, 150, 60, 25]).frame()).unwrap();
        assert!(t < 15 || only(&hulls).polygon == animal(t).hull(), "frame {t}");
    }
    let warnings = engine.take_warnings();
    assert!(matches!(warnings[..], [Warning::ShapeLeftOut { x: 300, y: 162, .. }]), "{warnings:?}");
    assert!(warnings[0].to_string().contains("`model`"));

    let in_pieces = |t| animal(t).block([270 - t, 150, 60, 25]);
    assert_eq!(only(&run("objects=one", (0..50).map(in_pieces))[49]).polygon, in_pieces(49).hull());
}
