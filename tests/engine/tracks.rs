//! Ids and hulls over time.

use std::collections::BTreeSet;

use gstrobusthull::FrameHulls;

use crate::canvas::*;

fn blank() -> Canvas {
    Canvas::new(400, 200)
}

/// Runs a scene clean, and again with speckle.
fn clean_and_noisy(
    words: &str,
    frames: i32,
    scene: impl Fn(i32) -> Canvas,
) -> [Vec<FrameHulls>; 2] {
    [0.0, 0.02].map(|rate| run(words, (0..frames).map(|t| scene(t).speckle(rate, t))))
}

fn id_at(hulls: &FrameHulls, x: i32, y: i32) -> Option<u64> {
    let covers = |[left, top, width, height]: [i32; 4]| {
        (left..left + width).contains(&x) && (top..top + height).contains(&y)
    };
    hulls.objects.iter().find(|object| covers(object.bbox)).map(|object| object.id)
}

#[test]
fn an_id_outlasts_five_missing_frames() {
    let scene =
        |t| if (10..15).contains(&t) { blank() } else { blank().disc(30 + 12 * t, 100, 15) };
    for found in clean_and_noisy("", 20, scene) {
        assert!(found[10..15].iter().all(|hulls| hulls.objects.is_empty()));
        assert_eq!((only(&found[15]).id, only(&found[15]).age), (1, 15));
    }
}

#[test]
fn an_object_keeps_one_hull_and_its_id_behind_a_post() {
    for (post, speed) in [(5, 2), (12, 3), (20, 5)] {
        let scene = |t| blank().block([80 + speed * t, 60, 70, 60]).fill(0, [180, 0, post, 200]);
        for found in clean_and_noisy("", 140 / speed, scene) {
            assert!(found.iter().all(|hulls| only(hulls).id == 1));
        }
    }
}

#[test]
fn ids_hold_when_two_objects_cross() {
    for (speed, offset, radius) in [(6, 0, 20), (2, 10, 20), (10, 25, 20), (4, 0, 12), (1, 5, 20)] {
        let frames = 200 / speed;
        let scene =
            |t| blank().disc(100 + speed * t, 90, 20).disc(300 - speed * t, 90 + offset, radius);
        for found in clean_and_noisy("", frames + 1, scene) {
            let (first, last) = (&found[0], &found[frames as usize]);
            assert_eq!(last.objects.len(), 2);
            assert_eq!(id_at(last, 300, 90), id_at(first, 100, 90), "at speed {speed}");
            assert_eq!(
                id_at(last, 100, 90 + offset),
                id_at(first, 300, 90 + offset),
                "at speed {speed}"
            );
            assert!(found.iter().flat_map(|hulls| &hulls.objects).all(|object| object.id <= 2));
        }
    }
}

#[test]
fn a_jump_is_recovered_within_three_frames() {
    let truth = |t| if t < 12 { blank().animal(10 + t, 20) } else { blank().animal(250 + t, 100) };
    for (mode, blobs) in
        [("objects=many", 0), ("objects=one", 0), ("objects=many", 5), ("objects=one", 5)]
    {
        for found in clean_and_noisy(mode, 20, |t| truth(t).stray_blobs(blobs, t)) {
            assert!(found[14..].iter().all(|hulls| hulls.objects.len() == 1));
            let iou = mean_iou(&found[14..15], truth);
            assert!(iou > 0.85, "{mode} with {blobs} blobs: {iou}");
        }
    }
}

#[test]
fn a_cut_to_another_shape_in_the_same_place_is_recovered_within_three_frames() {
    let truth = |t| if t < 12 { blank().disc(200, 100, 25) } else { blank().animal(140, 50) };
    for mode in ["objects=many", "objects=one"] {
        let found = run(mode, (0..15).map(|t| truth(t).stray_blobs(4, t)));
        let iou = mean_iou(&found[14..], truth);
        assert!(iou > 0.85, "{mode}: {iou}");
    }
}

#[test]
fn a_still_hull_does_not_shimmer() {
    let disc = || blank().disc(200, 100, 50);
    let speckled = |t| disc().thin_out(0.8, t).speckle(0.05, t);
    let frayed = |t| disc().thin_out(0.5, t).disc(200, 100, 48);
    for found in [run("", (0..30).map(speckled)), run("", (0..30).map(frayed))] {
        let changes =
            found.windows(2).filter(|pair| only(&pair[0]).polygon != only(&pair[1]).polygon);
        let changes = changes.count();
        assert!(changes <= 2, "{changes}");
        assert!(mean_iou(&found, |_| disc()) > 0.96);
    }
}

#[test]
fn a_fast_hull_does_not_lag() {
    // It speeds up until it moves more than its own width in a frame, then turns round at once.
    let lefts = [0, 10, 30, 60, 100, 145, 190, 235, 280, 325, 280, 235, 190];
    for mode in ["objects=many", "objects=one"] {
        for found in clean_and_noisy(mode, 13, |t| blank().block([lefts[t as usize], 80, 40, 40])) {
            for (hulls, left) in found.iter().zip(lefts) {
                let object = only(hulls);
                assert!((object.bbox[0] - left).abs() <= 2 && (object.bbox[2] - 40).abs() <= 3);
                assert_eq!(object.id, 1, "frame {}", hulls.frame);
            }
        }
    }
}

#[test]
fn timestamps_carry_tracks_over_dropped_frames() {
    let mut engine = engine("");
    for t in [0, 1, 2, 3, 4, 10, 11] {
        // After the gap, the second object is where the first would be without it.
        let canvas = blank().disc(150 + 12 * t, 100, 10).disc(90 + 12 * t, 100, 10);
        let hulls = engine.process(&canvas.frame().with_pts(Some(f64::from(t) / 25.0))).unwrap();
        assert_eq!([90, 150].map(|x| id_at(&hulls, x + 12 * t, 100)), [Some(1), Some(2)]);
    }
}

#[test]
fn a_new_size_or_a_reset_starts_new_tracks() {
    let mut engine = engine("");
    let mut next = |canvas: Canvas, resets: bool| {
        if resets {
            engine.reset();
        }
        let hulls = engine.process(&canvas.disc(50, 50, 20).frame()).unwrap();
        (hulls.frame, only(&hulls).id, only(&hulls).age)
    };
    assert_eq!([next(blank(), false), next(blank(), false)], [(0, 1, 0), (1, 1, 1)]);
    assert_eq!([next(blank(), true), next(Canvas::new(90, 90), false)], [(2, 2, 0), (3, 3, 0)]);
}

fn ids(found: &[FrameHulls]) -> Vec<u64> {
    let all: BTreeSet<u64> = found.iter().flat_map(|hulls| &hulls.objects).map(|o| o.id).collect();
    all.into_iter().collect()
}

#[test]
fn two_that_meet_and_back_away_keep_their_sides() {
    for (speed, pause) in [(4, 0), (4, 5), (2, 12)] {
        let steps = 104 / speed;
        let reach = |t: i32| speed * t.min(steps).min(2 * steps + pause - t);
        let scene = |t| blank().disc(78 + reach(t), 97, 20).disc(322 - reach(t), 103, 20);
        for found in clean_and_noisy("", 2 * steps + pause + 1, scene) {
            let sides = |hulls| [id_at(hulls, 78, 97), id_at(hulls, 322, 103)];
            assert_eq!(sides(&found[0]), sides(&found[found.len() - 1]), "at speed {speed}");
        }
    }
}

#[test]
fn objects_that_were_apart_keep_their_own_hulls_while_they_overlap() {
    let bodies = |t: i32| [[60 + 4 * t, 50, 40, 70], [300 - 4 * t, 80, 40, 70]];
    for found in clean_and_noisy("", 60, |t| bodies(t).into_iter().fold(blank(), Canvas::block)) {
        (0..).zip(&found).for_each(|(t, hulls)| assert_boxes(hulls, &bodies(t), 0.7));
        assert_eq!(ids(&found), [1, 2]);
    }
}

#[test]
fn one_that_dwindles_into_the_distance_is_not_the_next_to_come_out_of_it() {
    let car = |left: i32, way: i32| [left, 170 - 2 * way, 64 - 3 * way / 4, 30 - way / 3];
    let scene = |t: i32| match t {
        ..72 => blank().block(car(100 + t, t)),
        72..78 => blank(),
        _ => blank().block(car(100 + t, 149 - t)),
    };
    assert_eq!(ids(&run("", (0..140).map(scene))), [1, 2]);
}

#[test]
fn one_that_hides_comes_out_where_it_went_in() {
    let scene = |t: i32| match t {
        20..70 => blank(),
        _ => blank().disc(40 + 3 * t.min(89 - t), 100, 15),
    };
    assert_eq!(ids(&run("keep-lost=100", (0..90).map(scene))), [1]);
    assert_eq!(ids(&run("", (0..90).map(scene))), [1, 2]);
}

#[test]
fn one_that_darts_turns_or_looms_keeps_its_id() {
    let darting: fn(i32) -> Canvas = |t| blank().block([20 + 30 * (t / 10), 100, 15, 7]);
    let circling: fn(i32) -> Canvas = |t| {
        let (sine, cosine) = (0.3 * t as f32).sin_cos();
        blank().disc(200 + (70.0 * cosine) as i32, 100 + (70.0 * sine) as i32, 10)
    };
    let looming: fn(i32) -> Canvas =
        |t| blank().disc(150 + t, 100, (4.0 * 1.09_f32.powi(t)) as i32);
    for scene in [darting, circling, looming] {
        assert_eq!(ids(&run("", (0..36).map(scene))), [1]);
    }
}

#[test]
fn ids_hold_when_the_camera_pans_and_is_knocked() {
    let places = [[30, 30], [75, 60], [120, 25], [60, 120], [150, 100]];
    let shift = |t: i32| 3 * t + if t < 10 { 0 } else { 50 };
    let scene = |t| places.iter().fold(blank(), |all, [x, y]| all.disc(x + shift(t), *y, 8));
    let found = run("", (0..20).map(scene));
    let at = |t: i32| places.map(|[x, y]| id_at(&found[t as usize], x + shift(t), y));
    assert_eq!(at(19), at(0));
}

#[test]
fn confidence_grows_with_a_steady_track_and_clear_evidence() {
    let found = run("", (0..20).map(|t| blank().disc(100 + t, 100, 30).block([300, 20, 4, 5])));
    let confidence = |frame: usize, object: usize| found[frame].objects[object].confidence;
    assert!((0.4..0.55).contains(&confidence(0, 0)), "{}", confidence(0, 0));
    assert!((0.95..=1.0).contains(&confidence(19, 0)), "{}", confidence(19, 0));
    assert!(confidence(19, 1) < 0.7, "{}", confidence(19, 1));
}

#[test]
fn both_halves_of_an_instance_that_divides_are_new() {
    let scene = |t| match t {
        ..5 => blank().block([100, 80, 40, 30]),
        _ => blank().fill(7, [96, 80, 21, 30]).fill(3, [123, 80, 20, 30]),
    };
    let found = run("objects=instances", (0..8).map(scene));
    assert_eq!([ids(&found[..5]), ids(&found[5..])], [vec![1], vec![2, 3]]);
}

#[test]
fn one_that_comes_in_where_another_left_is_another() {
    let scene =
        |t: i32| blank().block([if t < 15 { 250 + 11 * t } else { 560 - 10 * t }, 80, 30, 60]);
    assert_eq!(ids(&run("", (0..30).map(scene))), [1, 2]);
}

#[test]
fn counted_objects_are_divided_for_as_long_as_they_touch() {
    let bodies = |t: i32| [[60 + 4 * t.min(20), 50, 40, 70], [180, 50, 40, 70]];
    let scene = |t| bodies(t).into_iter().fold(blank(), Canvas::block);
    for first in [0, 30] {
        let found = run("count=2", (first..120).map(scene));
        (first..).zip(&found).for_each(|(t, hulls)| assert_boxes(hulls, &bodies(t), 0.7));
        assert_eq!(ids(&found), [1, 2]);
    }
}

#[test]
fn a_counted_object_keeps_its_id_when_it_hides_or_jumps_and_outranks_a_fixture() {
    let body = |t: i32| if t < 50 { [20 + 3 * t.min(19), 120, 20, 20] } else { [300, 20, 20, 20] };
    let fixture = || blank().block([200, 130, 40, 40]);
    let scene = |t| if (20..50).contains(&t) { fixture() } else { fixture().block(body(t)) };
    let found = run("count=1", (0..55).map(scene));
    for (t, hulls) in (0..).zip(&found).skip(10) {
        let object = only(hulls);
        assert_eq!(
            (object.id, object.bbox, object.filled),
            (1, body(t), (20..50).contains(&t)),
            "{t}"
        );
    }
    let refusal = gstrobusthull::Engine::new(settings("count=2 objects=one")).err().unwrap();
    assert!(refusal.to_string().starts_with("`count` needs `objects`"));
}

#[test]
fn a_large_shape_that_has_gone_is_not_a_small_one_far_from_it() {
    let scene = |t| blank().block(if t < 5 { [100, 10, 250, 100] } else { [200, 170, 20, 20] });
    let found = run("", (0..8).map(scene));
    assert_eq!((only(&found[4]).id, only(&found[7]).id), (1, 2));
}
