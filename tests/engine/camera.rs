//! Pictures from a fixed camera, with `subtract-background`, and `exclude`.

use gstrobusthull::{Frame, FrameError, FrameHulls, PixelFormat, Region};
use rand::RngExt;

use crate::canvas::*;

const WIDTH: i32 = 192;
const HEIGHT: i32 = 128;
const COAT: [f32; 3] = [190.0, 40.0, 50.0];

type Colour = [f32; 3];

/// Rough ground, with a pale wall and a dark door.
fn ground(x: i32, y: i32) -> Colour {
    let (u, v) = (x as f32, y as f32);
    let grain = 14.0 * (u / 3.1 + 2.0 * (v / 7.3).sin()).sin()
        + 12.0 * (v / 2.3 + 3.0 * (u / 11.0).cos()).sin();
    match () {
        () if covers([20, 10, 50, 25], x, y) => [180.0, 175.0, 165.0],
        () if covers([130, 8, 30, 35], x, y) => [60.0, 50.0, 45.0],
        () => [105.0 + grain, 120.0 + grain, 100.0 + grain],
    }
}

fn covers([left, top, width, height]: [i32; 4], x: i32, y: i32) -> bool {
    (left..left + width).contains(&x) && (top..top + height).contains(&y)
}

fn with_object(bbox: [i32; 4], x: i32, y: i32) -> Colour {
    if covers(bbox, x, y) { COAT } else { ground(x, y) }
}

/// Films `scene(frame, x, y)` with sensor noise, at 25 frames a second.
fn film(words: &str, frames: i32, scene: impl Fn(i32, i32, i32) -> Colour) -> Vec<FrameHulls> {
    let (mut engine, mut random) =
        (engine(&format!("subtract-background=true {words}")), random(1));
    let frame = |t: i32| {
        let colours = (0..WIDTH * HEIGHT).flat_map(|index| scene(t, index % WIDTH, index / WIDTH));
        let pixels: Vec<u8> =
            colours.map(|value| (value + random.random_range(-2.0..3.0)) as u8).collect();
        let frame =
            Frame::new(&pixels, PixelFormat::Rgb, WIDTH as u32, HEIGHT as u32, 3 * WIDTH as usize);
        engine.process(&frame.unwrap().with_pts(Some(f64::from(t) / 25.0))).unwrap()
    };
    (0..frames).map(frame).collect()
}

/// It comes in from the left at frame 20.
fn walker(t: i32) -> [i32; 4] {
    [2 * (t - 28), 65, 16, 34]
}

fn count(found: &[FrameHulls]) -> usize {
    found.iter().map(|hulls| hulls.objects.len()).sum()
}

#[test]
fn a_shadow_is_no_part_of_its_object() {
    let found = film("", 50, |t, x, y| {
        let is_shaded = covers([walker(t)[0] - 30, 99, 46, 12], x, y);
        with_object(walker(t), x, y).map(|value| value * if is_shaded { 0.65 } else { 1.0 })
    });
    assert_boxes(&found[49], &[walker(49)], 0.85);
}

#[test]
fn no_change_of_light_is_an_object() {
    let lights: [fn(i32) -> f32; 4] = [
        |t| if t < 30 { 1.0 } else { 1.4 },
        |t| if t < 30 { 1.0 } else { 0.45 },
        |t| 1.0 - t as f32 / 130.0,
        |t| 1.0 + 0.1 * (t % 2) as f32,
    ];
    for (index, light) in lights.into_iter().enumerate() {
        assert_eq!(
            count(&film("", 80, |t, x, y| ground(x, y).map(|value| value * light(t)))),
            0,
            "{index}"
        );
    }
}

#[test]
fn an_object_keeps_its_id_while_the_light_switches() {
    let found = film("", 60, |t, x, y| {
        with_object(walker(t), x, y).map(|value| value * if t < 45 { 1.0 } else { 0.7 })
    });
    assert!(found[35..].iter().all(|hulls| only(hulls).id == only(&found[35]).id));
}

#[test]
fn night_mode_and_a_moved_camera_are_relearned_within_a_second() {
    let night: fn(i32, i32) -> Colour = |x, y| [230.0 - ground(x, y)[0]; 3];
    let moved: fn(i32, i32) -> Colour = |x, y| ground(x + 37, y + 11);
    for after in [night, moved] {
        let found = film("", 90, |t, x, y| match t {
            ..25 => ground(x, y),
            _ if covers(walker(t - 40), x, y) => [250.0; 3],
            _ => after(x, y),
        });
        assert_eq!(count(&found[50..60]), 0);
        assert_boxes(&found[89], &[walker(49)], 0.85);
    }
}

#[test]
fn a_shaking_camera_shows_only_its_object() {
    let shake = |t: i32| if t < 30 { [0, 0] } else { [t * 5 % 7 - 3, t * 3 % 5 - 2] };
    let found = film("", 60, |t, x, y| with_object(walker(t), x + shake(t)[0], y + shake(t)[1]));
    for t in 35..60 {
        let ([x, y, width, height], [dx, dy]) = (walker(t), shake(t));
        assert_boxes(&found[t as usize], &[[x - dx, y - dy, width, height]], 0.8);
    }
}

#[test]
fn a_resting_object_keeps_its_hull_and_id_until_it_is_absorbed() {
    let found = film("absorb-after=6", 220, |t, x, y| with_object(walker(t.min(50)), x, y));
    assert_boxes(&found[180], &[walker(50)], 0.85);
    assert_eq!(only(&found[180]).id, only(&found[40]).id);
    assert_eq!(count(&found[210..]), 0);
}

#[test]
fn a_repeated_picture_has_the_same_objects() {
    let (mut engine, mut random) = (engine("subtract-background=true"), random(1));
    for t in 0..60 {
        let colour = |index: i32| match covers(walker(t), index % WIDTH, index / WIDTH) {
            true => 70.0,
            false => ground(index % WIDTH, index / WIDTH)[1],
        };
        let noisy = |index| (colour(index) + random.random_range(-2.0..3.0)) as u8;
        let pixels: Vec<u8> = (0..WIDTH * HEIGHT).map(noisy).collect();
        let frame = Frame::gray8(&pixels, WIDTH as u32, HEIGHT as u32).unwrap();
        let found = [(); 4].map(|()| engine.process(&frame).unwrap());
        if t >= 35 {
            found.iter().for_each(|hulls| assert_boxes(hulls, &[walker(t)], 0.8));
            assert_eq!(only(&found[3]).bbox, only(&found[0]).bbox);
        }
    }
}

#[test]
fn a_slow_object_is_whole() {
    let object = |t: i32| [t / 2 - 45, 60, 36, 30];
    assert_boxes(&film("", 130, |t, x, y| with_object(object(t), x, y))[129], &[object(129)], 0.85);
}

#[test]
fn a_small_or_fast_object_in_a_large_quiet_picture_is_found() {
    for (size, speed) in [([12, 28], 4), ([40, 40], 40), ([80, 40], 100)] {
        let object = |t: i32| [100 + speed * t, 500, size[0], size[1]];
        let ground = Canvas::new(1920, 1080).fill(120, [0, 0, 1920, 1080]);
        let frames = (-3..8).map(|t| ground.clone().fill(if t < 0 { 120 } else { 230 }, object(t)));
        for (t, hulls) in (0..).zip(&run("subtract-background=true", frames)[3..]) {
            assert_boxes(hulls, &[object(t)], 0.99);
        }
    }
}

#[test]
fn the_place_that_an_object_of_the_first_frame_leaves_is_no_object() {
    let found = film("", 60, |t, x, y| with_object(walker(t.max(30) + 10), x, y));
    for t in [46, 59] {
        assert_boxes(&found[t as usize], &[walker(t + 10)], 0.8);
    }
}

#[test]
fn a_patch_of_light_does_not_keep_itself_alive() {
    let glow =
        |x: i32, y: i32| 1.0 + 0.7 * (-(((x - 90).pow(2) + (y - 85).pow(2)) as f32) / 500.0).exp();
    let found = film("", 100, |t, x, y| {
        ground(x, y).map(|value| value * if t < 25 { 1.0 } else { glow(x, y) })
    });
    assert_eq!(count(&found[75..]), 0);
}

#[test]
fn damaged_frames_cost_neither_the_background_nor_the_track() {
    for damage in [[128.0; 3], [0.0; 3]] {
        let scene = |t: i32, x, y| {
            if (70..95).contains(&t) { damage } else { with_object(walker(t.min(60)), x, y) }
        };
        let found = film("", 105, scene);
        assert_eq!(count(&found[70..95]), 0);
        assert_boxes(&found[104], &[walker(60)], 0.85);
        assert_eq!(only(&found[104]).id, only(&found[60]).id);
    }
    let smeared = |t: i32, x, y: i32| {
        with_object(walker(t.min(60)), x, if (70..73).contains(&t) { y.min(60) } else { y })
    };
    let found = film("", 90, smeared);
    assert_boxes(&found[89], &[walker(60)], 0.85);
    assert_eq!(only(&found[89]).id, only(&found[60]).id);
}

#[test]
fn a_grey_object_is_found_in_a_dim_picture() {
    let found = film("", 50, |t, x, y| {
        [if covers(walker(t), x, y) { 38.0 } else { ground(x, y)[1] / 5.0 }; 3]
    });
    assert_boxes(&found[49], &[walker(49)], 0.75);
}

#[test]
fn more_sensitivity_finds_fainter_objects() {
    let faint =
        |t, x, y| [120.0 + if covers(walker(t), x, y) { t as f32 / 6.0 - 4.0 } else { 0.0 }; 3];
    let [dull, usual, keen] =
        ["0", "0.5", "1"].map(|value| count(&film(&format!("sensitivity={value}"), 100, faint)));
    assert!(dull < usual && usual < keen, "{dull}, {usual}, {keen}");
}

#[test]
fn a_threshold_under_the_shadows_grey_takes_them_in() {
    let shadow = |t| [walker(t)[0] - 30, 99, 46, 12];
    let scene = |t, x, y| {
        with_object(walker(t), x, y)
            .map(|value| value * if covers(shadow(t), x, y) { 0.65 } else { 1.0 })
    };
    assert_boxes(&film("threshold=100", 50, scene)[49], &[[shadow(49)[0], 65, 46, 46]], 0.75);
}

#[test]
fn a_tiny_object_in_a_large_picture_moves_pixel_by_pixel() {
    for side in [4, 9] {
        let object = |t: i32| [301 + 3 * t, 502 + t, side, side];
        let ground = Canvas::new(1920, 1080).fill(200, [0, 0, 1920, 1080]);
        let frames =
            (-12..12).map(|t| ground.clone().fill(if t < 0 { 200 } else { 40 }, object(t)));
        for (t, hulls) in (0..).zip(&run("subtract-background=true", frames)[12..]).skip(7) {
            assert_boxes(hulls, &[object(t)], 0.8);
        }
    }
}

#[test]
fn deep_pictures_are_used_at_their_real_range() {
    // Ten bits, twelve, a thermal camera's narrow band, and all sixteen.
    for (black, gain) in [(0.0, 4.0), (0.0, 16.0), (29_000.0, 1.5), (0.0, 257.0)] {
        let (mut engine, mut random) = (engine("subtract-background=true"), random(1));
        let frame = |t: i32| {
            let level = |at: i32| {
                with_object(walker(t), at % WIDTH, at / WIDTH)[1] + random.random_range(-2.0..2.0)
            };
            let pixels: Vec<u8> = (0..WIDTH * HEIGHT)
                .map(level)
                .flat_map(|level| ((black + gain * level) as u16).to_le_bytes())
                .collect();
            let frame = Frame::new(
                &pixels,
                PixelFormat::Gray16Le,
                WIDTH as u32,
                HEIGHT as u32,
                2 * WIDTH as usize,
            );
            engine.process(&frame.unwrap()).unwrap()
        };
        let found: Vec<_> = (0..40).map(frame).collect();
        assert_boxes(&found[39], &[walker(39)], 0.85);
    }
}

#[test]
fn with_look_ahead_an_animal_that_starts_still_has_its_hull_from_the_first_frame() {
    let animal = |t: i32| [30 + 8 * (t - 20).clamp(0, 10), 50, 30, 10];
    let picture = |t| Canvas::new(160, 120).fill(190, [0, 0, 160, 120]).fill(60, animal(t));
    // The clip is longer than the look-ahead, and shorter.
    for ahead in [45, 100] {
        let found = look(ahead, "subtract-background=true", (0..50).map(picture));
        assert_eq!(found.len(), 50);
        (0..).zip(&found).for_each(|(t, hulls)| assert_boxes(hulls, &[animal(t)], 0.8));
    }
}

#[test]
fn an_excluded_clock_is_no_object() {
    let scene = |t, x, y| {
        if covers([10 + 20 * (t / 10), 108, 14, 16], x, y) {
            [255.0; 3]
        } else {
            with_object(walker(t), x, y)
        }
    };
    assert_boxes(&film("exclude=0,104,192,24", 46, scene)[45], &[walker(45)], 0.85);
}

#[test]
fn exclude_clears_rectangles_and_concave_polygons_of_a_mask() {
    let canvas = Canvas::new(200, 100)
        .block([10, 10, 30, 30])
        .block([85, 10, 30, 30])
        .block([160, 10, 30, 30]);
    let left = |regions: &str| boxes(&objects(&format!("exclude={regions}"), canvas.clone()));
    assert_eq!(left("-50,-50,75,500;150,0,900,90"), [[85, 10, 30, 30], [25, 10, 15, 30]]);
    // A U whose arms cover the outer two.
    assert_eq!(left("0,0,60,0,60,70,140,70,140,0,200,0,200,99,0,99"), [[85, 10, 30, 30]]);

    let mut engine = engine("exclude=0,0,200,100");
    assert_eq!(engine.process(&canvas.frame()).unwrap().objects, []);
    assert_eq!(engine.take_warnings(), []);
    engine.configure(settings("")).unwrap();
    assert_eq!(engine.process(&canvas.frame()).unwrap().objects.len(), 3);
}

#[test]
fn a_region_that_is_no_shape_is_refused_by_name() {
    for text in [
        "",
        "1,2",
        "1,2,3",
        "0,0,0,5",
        "0,0,5,-5",
        "1,2,3,4,5",
        "1,2,3,4,5,6,7",
        "0.5,0,9,9",
        "0,0,9,99999999",
    ] {
        assert!(
            text.parse::<Region>().unwrap_err().to_string().starts_with("`exclude` must be"),
            "{text}"
        );
    }
}

#[test]
fn a_colour_plane_that_is_too_small_is_refused() {
    let luma = Frame::gray8(&[0; 15], 5, 3).unwrap();
    assert!(luma.with_planar_chroma(&[0; 6], &[0; 6], 3).is_ok());
    assert!(matches!(
        luma.with_planar_chroma(&[0; 6], &[0; 5], 3),
        Err(FrameError::Undersized { .. })
    ));
    assert!(matches!(luma.with_interleaved_chroma(&[0; 99], 5), Err(FrameError::Stride { .. })));
}

#[test]
fn a_large_plain_object_is_not_taken_for_a_change_of_light() {
    let block = |t: i32| [80 + 8 * t, 160, 160, 120];
    for level in [250, 30] {
        let mut engine = engine("subtract-background=true");
        for t in 0..8 {
            let is_covered = |index: i32| t > 0 && covers(block(t), index % 1000, index / 1000);
            let pixels: Vec<u8> =
                (0..600_000).map(|index| if is_covered(index) { level } else { 115 }).collect();
            let frame = Frame::new(&pixels, PixelFormat::Gray8, 1000, 600, 1000).unwrap();
            let hulls = engine.process(&frame).unwrap();
            if t >= 3 {
                assert_boxes(&hulls, &[block(t)], 0.9);
            }
        }
    }
}
