//! Centroids, velocities, zones, lines and motion.

use std::collections::BTreeSet;

use gstrobusthull::internal::stream::settings::all;
use gstrobusthull::{Direction, Event, LookAhead, Warning};
use rand::RngExt;

use crate::canvas::*;

/// A square of 20 pixels with its centre at each place in turn, or nothing where x is 0.
fn walk(places: impl IntoIterator<Item = [i32; 2]>) -> impl Iterator<Item = Canvas> {
    let side = |x| if x == 0 { 0 } else { 20 };
    places.into_iter().map(move |[x, y]| Canvas::new(240, 120).block([x - 10, y - 10, side(x), 20]))
}

fn along(xs: impl IntoIterator<Item = i32>) -> impl Iterator<Item = Canvas> {
    walk(xs.into_iter().map(|x| [x, 60]))
}

fn describe(event: &Event) -> String {
    match event {
        Event::Appear { id, .. } => format!("appear {id}"),
        Event::Leave { id, .. } => format!("leave {id}"),
        Event::Enter { id, zone, .. } => format!("enter {id} {zone}"),
        Event::Exit { id, zone, dwell, .. } => format!("exit {id} {zone} {dwell}"),
        Event::Cross { id, line, direction: Direction::Left, .. } => {
            format!("cross {id} {line} left")
        }
        Event::Cross { id, line, .. } => format!("cross {id} {line} right"),
        Event::MotionBegin { zone, .. } => format!("begin {}", zone.as_deref().unwrap_or("all")),
        Event::MotionEnd { zone, .. } => format!("end {}", zone.as_deref().unwrap_or("all")),
        _ => panic!("{event:?} is new"),
    }
}

/// The events of these `kinds`, each with its frame. The stream's end counts as one more frame.
fn story(
    words: &str,
    frames: impl IntoIterator<Item = Canvas>,
    kinds: &str,
) -> Vec<(usize, String)> {
    let mut engine = engine(words);
    let mut events: Vec<_> =
        frames.into_iter().map(|canvas| engine.process(&canvas.frame()).unwrap().events).collect();
    events.push(engine.finish());
    let all = events
        .iter()
        .enumerate()
        .flat_map(|(frame, own)| own.iter().map(move |event| (frame, describe(event))));
    all.filter(|(_, text)| kinds.split(' ').any(|kind| text.starts_with(kind))).collect()
}

fn told(words: &str, frames: impl IntoIterator<Item = Canvas>, kinds: &str) -> Vec<String> {
    story(words, frames, kinds).into_iter().map(|(_, text)| text).collect()
}

#[test]
fn an_object_has_the_centre_and_the_axis_of_its_pixels_and_not_of_its_hull() {
    let corner = Canvas::new(99, 99).block([10, 10, 60, 20]).block([10, 30, 20, 40]);
    assert_eq!(objects("", corner)[0].centroid, [32.0, 32.0]);
    for degrees in [-60.0_f64, 0.0, 30.0, 90.0] {
        let (sine, cosine) = degrees.to_radians().sin_cos();
        let bar = Canvas::new(200, 200).paint(255, |x, y| {
            let [x, y] = [x, y].map(|at| f64::from(at) - 99.5);
            (x * cosine + y * sine).abs() < 70.0 && (y * cosine - x * sine).abs() < 12.0
        });
        for solver in ["windowed", "full model=exact iterations=5"] {
            let angle = objects(&format!("solver={solver}"), bar.clone())[0].angle;
            assert!((angle - degrees).abs() < 0.5, "{angle} for {degrees}");
        }
    }
}

#[test]
fn velocity_is_per_second_by_the_frames_times_or_else_by_the_frame_rate() {
    let frames = || walk((0..6).map(|t| [30 + 4 * t, 80 - 2 * t]));
    let found = run("frame-rate=10", frames());
    assert_eq!(
        [0, 1, 5].map(|t| only(&found[t]).velocity),
        [[0.0; 2], [40.0, -20.0], [40.0, -20.0]]
    );
    let mut engine = engine("");
    let timed = frames().zip(0..).filter(|(_, t)| *t != 4);
    let last = timed
        .map(|(canvas, t)| engine.process(&canvas.frame().with_pts(Some(f64::from(t) / 50.0))))
        .last();
    assert_eq!(only(&last.unwrap().unwrap()).velocity, [200.0, -100.0]);
}

#[test]
fn a_crossing_has_the_side_that_it_ends_on_and_needs_the_segment_itself() {
    let lines = "lines=up=120,119,120,0;down=120,0,120,119;short=120,0,120,40";
    let there_and_back = (80..160).step_by(4).chain((80..160).step_by(4).rev());
    assert_eq!(
        told(lines, along(there_and_back), "cross"),
        ["cross 1 up right", "cross 1 down left", "cross 1 up left", "cross 1 down right"]
    );
}

#[test]
fn dithering_on_a_boundary_gives_one_event() {
    let dither = || (0..40).map(|t| 120 + [3, -3, 1, -2][t % 4]);
    let path = || along((90..120).step_by(5).chain(dither()).chain((125..160).step_by(5)));
    assert_eq!(told("lines=a=120,119,120,0", path(), "cross"), ["cross 1 a right"]);
    assert_eq!(told("zones=a=120,0,120,120", path(), "enter"), ["enter 1 a"]);
    assert_eq!(told("zones=a=0,0,120,120", path(), "exit").len(), 1);
}

#[test]
fn a_fast_object_is_counted_by_what_it_jumps_over() {
    let events = told(
        "objects=one lines=a=120,119,120,0 zones=b=118,0,4,120",
        along([20, 90, 160, 230]),
        "cross e",
    );
    assert_eq!(events, ["enter 1 b", "exit 1 b 0", "cross 1 a right"]);
}

#[test]
fn an_object_that_vanishes_just_past_a_line_has_crossed_it() {
    assert_eq!(
        told("lines=a=120,119,120,0", along([102, 107, 112, 117, 122, 0]), "cross"),
        ["cross 1 a right"]
    );
}

#[test]
fn an_object_that_is_first_seen_within_the_margin_crosses_only_by_going_well_beyond() {
    let crossings = |xs: &[i32]| told("lines=a=120,119,120,0", along(xs.to_vec()), "cross");
    assert_eq!(crossings(&[118, 121, 124, 127, 130]), ["cross 1 a right"]);
    assert_eq!(crossings(&[118, 121, 118, 114, 110]), [""; 0]);
    assert_eq!(crossings(&[118, 121, 119, 122, 121]), [""; 0]);
}

#[test]
fn a_change_of_anchor_is_no_step() {
    let places = "lines=a=0,65,239,65 zones=between=0,63,240,3";
    let (mut engine, mut events) = (engine(places), Vec::new());
    for (canvas, anchor) in along([100; 6]).zip(["centroid", "foot"].iter().cycle()) {
        engine.configure(settings(&format!("{places} anchor={anchor}"))).unwrap();
        events.extend(engine.process(&canvas.frame()).unwrap().events);
    }
    events.extend(engine.finish());
    assert_eq!(events.iter().map(describe).collect::<Vec<_>>(), ["appear 1", "leave 1"]);
}

#[test]
fn the_foot_meets_other_zones_than_the_centroid() {
    let zones = "zones=floor=0,66,240,54;notch=0,0,240,0,240,64,150,64,150,30,90,30,90,64,0,64";
    assert_eq!(told(zones, along([40]), "enter"), ["enter 1 notch"]);
    assert_eq!(told(zones, along([120]), "enter"), [""; 0]);
    assert_eq!(told(&format!("{zones} anchor=foot"), along([40]), "enter"), ["enter 1 floor"]);
}

#[test]
fn motion_needs_an_object_that_lasts_and_ends_after_the_quiet() {
    let xs =
        [vec![50; 3], vec![0; 30], vec![150; 20], vec![0; 5], vec![150; 2], vec![0; 20]].concat();
    let events = story(
        "frame-rate=10 min-duration=0.5 linger=1 keep-lost=8",
        along(xs),
        "appear leave begin end",
    );
    let expected = [
        (0, "appear 1"),
        (12, "leave 1"),
        (33, "appear 2"),
        (38, "begin all"),
        (69, "leave 2"),
        (69, "end all"),
    ];
    assert_eq!(events, expected.map(|(frame, text)| (frame, text.into())));
}

#[test]
fn a_lost_object_has_dwelt_until_it_was_last_seen() {
    let xs = [vec![50; 11], vec![0; 20]].concat();
    assert_eq!(
        told("frame-rate=10 zones=a=0,0,99,99", along(xs), "e"),
        ["enter 1 a", "exit 1 a 1", "end a"]
    );
}

#[test]
fn with_look_ahead_events_follow_the_joined_track() {
    // Hidden for longer than `keep-lost`, just where the line is.
    let frames = || along((0..80).map(|t| if (30..50).contains(&t) { 0 } else { 40 + 2 * t }));
    let words = "lines=a=120,119,120,0";
    assert_eq!(told(words, frames(), "appear cross"), ["appear 1", "appear 2"]);
    let mut ahead = LookAhead::new(engine(words), 30).unwrap();
    let mut found: Vec<_> =
        frames().filter_map(|canvas| ahead.process(&canvas.frame()).unwrap()).collect();
    found.extend(ahead.finish());
    let events = found.into_iter().flat_map(|hulls| hulls.events).chain(ahead.engine().finish());
    let events: Vec<_> = events.map(|event| describe(&event)).collect();
    assert_eq!(events, ["appear 1", "begin all", "cross 1 a right", "leave 1", "end all"]);
}

#[test]
fn whatever_begins_ends_once_through_resets_and_changed_settings() {
    let choices =
        ["", "zones=a=0,0,120,120", "zones=a=60,0,120,120;b=0,0,240,60 objects=one", "count=2"];
    for seed in 0..12 {
        let (mut random, mut engine, mut events) = (random(seed), engine(""), Vec::new());
        let mut places = [[60, 40], [180, 80]];
        for _ in 0..150 {
            match random.random_range(0..30) {
                0 => engine.reset(),
                1 | 2 => {
                    let words = format!(
                        "linger=0.2 min-duration=0.1 {}",
                        choices[random.random_range(0..4)]
                    );
                    engine.configure(settings(&words)).unwrap();
                }
                _ => {}
            }
            let mut canvas = Canvas::new(if random.random_bool(0.02) { 200 } else { 240 }, 120);
            for place in &mut places {
                *place = place.map(|at| at + random.random_range(-6..=6));
                canvas =
                    canvas.block([place[0], place[1], 20 * i32::from(random.random_bool(0.8)), 20]);
            }
            events.extend(engine.process(&canvas.frame()).unwrap().events);
        }
        let mut open = BTreeSet::new();
        assert!(events.len() > 10);
        for text in events.into_iter().chain(engine.finish()).map(|event| describe(&event)) {
            let words: Vec<_> = text.split(' ').take(3).collect();
            let (subject, begins) =
                (words[1..].join(" "), ["appear", "enter", "begin"].contains(&words[0]));
            assert!(
                if begins { open.insert(subject) } else { open.remove(&subject) },
                "seed {seed}: {text}"
            );
        }
        assert!(open.is_empty(), "seed {seed}: {open:?}");
    }
}

#[test]
fn a_bad_zone_or_line_names_its_fault() {
    for (name, text, cause) in [
        ("zones", "0,0,5,5", "needs a name"),
        ("zones", "a\tb=0,0,5,5", "needs a name"),
        ("zones", "a=0,0,5", "x,y,width,height"),
        ("zones", "a=0,0,0,5", "size above 0"),
        ("zones", "a=0.5,0,5,5", "whole pixels"),
        ("zones", "a=0,0,5,5,9,9", "lie on one line"),
        ("zones", "a=0,0,5,5;a=1,1,5,5", "the name \"a\" twice"),
        ("lines", "=0,0,5,5", "needs a name"),
        ("lines", "a=0,0,5,5,6,6", "two points"),
        ("lines", "a=5,5,5,5", "two different points"),
        ("lines", "a=0,0,5,5;a=1,1,5,5", "twice"),
    ] {
        let setting = all().iter().find(|setting| setting.name() == name).unwrap();
        let message = setting.parse(text).unwrap_err().to_string();
        assert!(message.starts_with(&format!("`{name}`")) && message.contains(cause), "{message}");
    }
    let mut engine = engine("zones=far=640,0,10,10");
    engine.process(&Canvas::new(99, 99).frame()).unwrap();
    assert!(
        matches!(&engine.take_warnings()[..], [Warning::OutsideFrame { name, .. }] if name == "far")
    );
}
