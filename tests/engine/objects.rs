//! What counts as an object, in masks that have fooled simpler rules.

use gstrobusthull::{FrameHulls, Warning};
use rand::RngExt;

use crate::canvas::*;

fn blank() -> Canvas {
    Canvas::new(320, 240)
}

fn counts(found: &[FrameHulls]) -> Vec<usize> {
    found.iter().map(|hulls| hulls.objects.len()).collect()
}

#[test]
fn a_ball_that_moves_four_widths_a_frame_is_one_track() {
    for balls in [1, 5] {
        let frame = |t| {
            (0..balls)
                .fold(Canvas::new(800, 500), |canvas, k| canvas.disc(20 + 42 * t, 30 + 100 * k, 5))
        };
        let found = run("", (0..18).map(frame));
        assert_eq!(counts(&found), [balls as usize; 18]);
        assert!(found.iter().flat_map(|hulls| &hulls.objects).all(|ball| ball.id <= balls as u64));
    }
}

#[test]
fn a_lone_shape_is_found_wherever_it_jumps_and_no_shape_is_dropped_without_a_word() {
    for shapes in [1, 2, 6] {
        let (mut engine, mut random) = (engine("explain=true"), random(shapes));
        let mut dropped = 0;
        for _ in 0..30 {
            let place =
                |canvas: Canvas, k| canvas.disc(25 + 50 * k, random.random_range(20..220), 14);
            let hulls = engine.process(&(0..shapes).fold(blank(), place).frame()).unwrap();
            dropped += hulls.withheld.as_ref().unwrap().len();
            assert_eq!(hulls.objects.len() + hulls.withheld.unwrap().len(), shapes as usize);
        }
        assert_eq!(engine.take_warnings().contains(&Warning::FleetingShapes), dropped > 0);
        assert!(shapes > 1 || dropped == 0);
    }
}

#[test]
fn cars_that_come_out_of_the_distance_together_part() {
    let cars = |t: i32| {
        let (side, step) = (14 + t / 3, 15 + t * 6 / 10);
        [0, 1, 2, 3].map(|k| [80 + k % 2 * step, 10 + t / 2 + k / 2 * step, side, side])
    };
    let frame = |t| cars(t).into_iter().fold(blank(), Canvas::block).clumps(0.01, t);
    assert_boxes(&run("", (0..70).map(frame))[69], &cars(69), 0.8);
}

#[test]
fn a_queue_of_clean_shapes_parts_all_at_once() {
    let cars = |t: i32| [0, 1, 2, 3, 4].map(|k| [5 + k * (30 + (t - 10).clamp(0, 10)), 90, 30, 24]);
    let found = run("", (0..24).map(|t| cars(t).into_iter().fold(blank(), Canvas::block)));
    assert_eq!(found[5].objects.len(), 1);
    assert_boxes(&found[23], &cars(23), 0.99);
}

#[test]
fn an_object_keeps_its_hull_and_id_through_a_flood() {
    let object = |t| [30 + 2 * t, 90, 44, 56];
    for grain in [1, 2] {
        let flood = |t| Canvas::new(320 / grain, 240 / grain).clumps(0.5, t).enlarged(grain);
        let noise = |t| if (30..40).contains(&t) { flood(t) } else { blank().clumps(0.005, t) };
        let found = run("", (0..55).map(|t| noise(t).block(object(t))));
        for t in [29, 35, 50] {
            assert_boxes(&found[t as usize], &[object(t)], 0.6);
            assert_eq!(only(&found[t as usize]).id, only(&found[20]).id);
        }
    }
}

#[test]
fn a_patch_that_flickers_is_no_object_and_one_that_passes_it_is() {
    let object = |t| [3 * t - 100, 150, 30, 50];
    // A fine flicker that fills half of its patch looks like a porous object.
    for (share, grain, specks) in [(0.45, 2, 0.005), (0.45, 2, 0.001), (0.35, 1, 0.005)] {
        let frame = |t| {
            let leaves = Canvas::new(320 / grain, 240 / grain).clumps(share, t).enlarged(grain);
            let patch = leaves.paint(0, |x, y| (x - 220).pow(2) + 2 * (y - 60).pow(2) > 2500);
            patch.clumps(specks, 500 + t).block(object(t))
        };
        let found = run("", (0..110).map(frame));
        for t in [60, 85, 109] {
            assert_boxes(&found[t as usize], &[object(t)], 0.8);
        }
    }
}

#[test]
fn a_swarm_that_jumps_about_is_no_noise() {
    let mut random = random(1);
    let frame = |_| {
        (0..12).fold(blank(), |canvas, k| {
            let [dx, dy] = [(); 2].map(|()| random.random_range(-12..12));
            canvas.disc(40 + k % 4 * 80 + dx, 40 + k / 4 * 80 + dy, 5)
        })
    };
    assert_eq!(counts(&run("", (0..20).map(frame))), [12; 20]);
}

#[test]
fn objects_that_arrive_in_every_frame_are_no_noise() {
    let born = |t: i32| (0..3 * t).map(|k| [5 + k % 10 * 32, 5 + k / 10 * 40, 8 + k % 7 * 2, 12]);
    let found = run("", (0..15).map(|t| born(t).fold(blank(), Canvas::block)));
    assert_eq!(counts(&found), (0..15).map(|t| 3 * t).collect::<Vec<_>>());
}

#[test]
fn an_object_is_one_all_the_way_past_a_post() {
    let frame = |t| blank().disc(80 + 2 * t, 120, 35).fill(0, [150, 0, 4, 240]);
    assert_eq!(counts(&run("", (0..70).map(frame))), [1; 70]);
}

#[test]
fn a_bus_that_leaves_the_frame_does_not_take_in_the_car_behind_it() {
    let frame = |t| blank().block([180 + 4 * t, 90, 120, 40]).block([140 + 4 * t, 95, 30, 25]);
    assert_eq!(counts(&run("", (0..32).map(frame))), [2; 32]);
}

#[test]
fn a_cell_that_divides_becomes_two() {
    let frame = |t: i32| match (t - 4).min(16) {
        ..6 => Canvas::new(100, 60).disc(50, 30, 17),
        half => Canvas::new(100, 60).disc(50 - half, 30, 12).disc(50 + half, 30, 12),
    };
    assert_boxes(&run("", (0..30).map(frame))[29], &[[22, 18, 25, 25], [54, 18, 25, 25]], 1.0);
}

#[test]
fn pieces_that_have_been_seen_whole_are_one_object() {
    let frame = |t| {
        Canvas::new(240, 60)
            .block([20 + 4 * t, 23, 60, 14])
            .fill(0, [55 + 4 * t, 0, 4 * i32::from(t % 5 < 3), 60])
    };
    assert_eq!(counts(&run("", (0..30).map(frame)))[5..], [1; 25]);
}

#[test]
fn a_false_region_that_was_once_inside_is_let_go() {
    let frame = |t| {
        let both =
            Canvas::new(640, 360).block([350, 80, 200, 200]).block([300 - 4 * t, 110, 70, 120]);
        both.block([20 + 30 * (t % 9), 340, 5, 5])
    };
    let found = run("objects=one", (0..40).map(frame));
    assert_eq!(
        [&found[0], &found[39]].map(|hulls| only(hulls).bbox),
        [[300, 80, 250, 200], [350, 80, 200, 200]]
    );
}

#[test]
fn an_object_in_anothers_bay_is_its_own() {
    let canvas = blank().block([40, 40, 240, 160]).fill(0, [80, 40, 160, 110]).disc(160, 80, 25);
    assert_eq!(boxes(&objects("", canvas)), [[40, 40, 240, 160], [135, 55, 51, 51]]);
}

#[test]
fn a_line_around_the_frame_is_not_the_object() {
    let canvas = blank().block([0, 0, 320, 240]).fill(0, [1, 1, 318, 238]).disc(160, 120, 40);
    assert_eq!(boxes(&objects("objects=one", canvas)), [[120, 80, 81, 81]]);
}

#[test]
fn an_enlarged_noisy_mask_has_the_same_objects() {
    let object = |t| [20 + 4 * t, 100, 36, 60];
    // Dense specks, as on water, each have one of like mass nearby in the frame before.
    for (times, dense) in [(1, 0.0), (4, 0.0), (4, 0.2)] {
        let water = |t| blank().clumps(dense, 90 + t).fill(0, [0, 80, 320, 160]);
        let frame = |t| water(t).block(object(t)).clumps(0.04, t).enlarged(times);
        for hulls in &run("", (0..20).map(frame))[10..] {
            assert_boxes(hulls, &[object(hulls.frame as i32).map(|length| length * times)], 0.8);
        }
    }
}

#[test]
fn a_mask_is_exact_again_once_its_noise_has_ended() {
    let scene = |t| blank().animal(20 + t, 70);
    let found = run("", (0..45).map(|t| if t < 8 { scene(t).clumps(0.02, t) } else { scene(t) }));
    assert_eq!(only(&found[44]).polygon, scene(44).hull());
}

#[test]
fn max_gap_and_min_area_hold_amid_clumps() {
    let frame =
        |t| blank().clumps(0.01, t).block([40 + t, 90, 50, 60]).block([120 + t, 90, 30, 60]);
    let count = |words| run(words, (0..12).map(frame))[11].objects.len();
    assert_eq!(["", "max-gap=20", "max-gap=35", "min-area=2500"].map(count), [2, 2, 1, 1]);
}
