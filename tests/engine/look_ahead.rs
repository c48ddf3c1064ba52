//! What looking ahead mends, and what it leaves alone.

use gstrobusthull::{Event, FrameHulls, LookAhead};
use rand::RngExt;

use crate::canvas::*;

fn blank() -> Canvas {
    Canvas::new(320, 200)
}

fn body(t: i32) -> [i32; 4] {
    [20 + 3 * t, 100, 40, 40]
}

#[test]
fn a_gap_is_filled_and_says_so() {
    let is_gap = |t| (12..15).contains(&t);
    let found =
        look(25, "", (0..30).map(|t| if is_gap(t) { blank() } else { blank().block(body(t)) }));
    for (t, hulls) in (0..).zip(&found) {
        let object = only(hulls);
        assert_eq!((object.id, object.bbox, object.age), (1, body(t), t as u64));
        assert_eq!(serde_json::to_string(object).unwrap().contains("\"filled\":true"), is_gap(t));
    }
}

#[test]
fn a_blob_of_one_frame_is_dropped() {
    let scene =
        |t| if t % 17 == 0 { blank().disc(250 - 5 * t, 40, 9) } else { blank() }.block(body(t));
    assert_eq!(run("", (0..30).map(scene))[0].objects.len(), 2);
    (0..)
        .zip(look(25, "", (0..30).map(scene)))
        .for_each(|(t, hulls)| assert_boxes(&hulls, &[body(t)], 1.0));
}

#[test]
fn an_object_is_reported_from_its_first_frame() {
    // It is too small to report until it has grown.
    let scene =
        |t: i32| if t < 10 { blank() } else { blank().block([100, 80, 20 + t.min(20), 30]) };
    let first = |found: &[FrameHulls]| found.iter().position(|hulls| !hulls.objects.is_empty());
    assert_eq!(first(&run("min-area=1000", (0..40).map(scene))), Some(14));
    let found = look(25, "min-area=1000", (0..40).map(scene));
    assert_eq!(first(&found), Some(10));
    assert_eq!(
        [10, 14].map(|t| (only(&found[t]).age, only(&found[t]).filled)),
        [(0, true), (4, false)]
    );
}

#[test]
fn a_broken_track_is_joined() {
    let scene = |t| if (15..40).contains(&t) { blank() } else { blank().block(body(t)) };
    assert_eq!(only(&run("", (0..60).map(scene))[59]).id, 2);
    let found = look(25, "", (0..60).map(scene));
    assert_eq!((only(&found[59]).id, only(&found[59]).age), (1, 59));
}

#[test]
fn a_wobbling_outline_is_steadied_without_lag() {
    let scene = |t: i32| {
        let mut random = random(t);
        let [left, top, right, bottom] = [(); 4].map(|()| random.random_range(-2..=2));
        blank().block([20 + 4 * t + left, 60 + top, 60 + right - left, 60 + bottom - top])
    };
    let errors = |found: Vec<FrameHulls>| {
        let off = |t: i32| f64::from(only(&found[t as usize]).bbox[0] - 20 - 4 * t);
        [(8..42).map(off).sum::<f64>() / 34.0, (8..42).map(|t| off(t).abs()).sum::<f64>() / 34.0]
    };
    let ([_, wobble], [lag, rest]) =
        (errors(run("", (0..50).map(scene))), errors(look(25, "", (0..50).map(scene))));
    assert!(lag.abs() < 0.6 && rest < 0.65 * wobble, "{lag}, and {rest} of {wobble}");
}

#[test]
fn a_clean_clip_is_left_as_it_is() {
    let scene = |t: i32| blank().animal(20 + t * t / 12, 60 + t / 2);
    assert_eq!(look(25, "", (0..40).map(scene)), run("", (0..40).map(scene)));
}

#[test]
fn each_frame_comes_out_once_and_just_so_many_frames_late() {
    for ahead in [0, 1, 2, 7, 100] {
        let mut engine = LookAhead::new(engine(""), ahead).unwrap();
        for t in 0..30 {
            let canvas = Canvas::new(90 + 40 * (t / 12), 70).stray_blobs(3, t / 3);
            let out = engine.process(&canvas.frame()).unwrap();
            assert_eq!(out.map(|hulls| hulls.frame), (t as u64).checked_sub(ahead.into()));
        }
        let rest: Vec<u64> = engine.finish().iter().map(|hulls| hulls.frame).collect();
        assert_eq!(rest, Vec::from_iter(30_u64.saturating_sub(ahead.into())..30));
    }
    let refusal = LookAhead::new(engine(""), 1001).err().unwrap();
    assert_eq!(refusal.to_string(), "`look-ahead` must be from 0 to 1000, not 1001");
}

#[test]
fn two_that_came_together_are_divided_backwards_from_where_they_part() {
    let bodies =
        |t: i32| [[100 - (t - 15).max(0) * 4, 60, 40, 70], [138 + (t - 15).max(0) * 2, 70, 40, 70]];
    let scene = |t| bodies(t).into_iter().fold(blank(), Canvas::block);
    let found = look(50, "", (0..40).map(scene));
    (0..).zip(&found).for_each(|(t, hulls)| assert_boxes(hulls, &bodies(t), 0.8));
    assert!(
        found.iter().all(|hulls| hulls.objects.iter().all(|o| o.id <= 2 && o.age == hulls.frame))
    );
}

#[test]
fn a_piece_that_comes_off_for_a_moment_stays_in_its_hull() {
    let scene = |t: i32| {
        let parts = blank().block([50, 20, 40, 60]).block([50, 130, 40, 50]);
        if (15..17).contains(&t) { parts } else { parts.block([68, 80, 4, 50]) }
    };
    assert_eq!(run("max-gap=5", (0..30).map(scene))[16].objects.len(), 2);
    look(25, "max-gap=5", (0..30).map(scene))
        .iter()
        .for_each(|hulls| assert_boxes(hulls, &[[50, 20, 40, 160]], 1.0));
}

#[test]
fn a_large_object_that_is_seen_briefly_is_kept() {
    let scene = |t: i32| {
        if t % 20 == 10 { blank().block([200, 20, 60, 50]) } else { blank() }.block(body(t))
    };
    assert_eq!(look(25, "", (0..30).map(scene))[10].objects.len(), 2);
}

fn crossings(found: &[FrameHulls]) -> usize {
    let events = found.iter().flat_map(|hulls| &hulls.events);
    events.filter(|event| matches!(event, Event::Cross { .. })).count()
}

#[test]
fn a_label_that_jumps_or_goes_wild_for_a_few_frames_is_mended() {
    let own = |t: i32| [20 + t, 150, 18, 10];
    for (frames, wrong) in [(1, [260, 20, 18, 10]), (4, [260, 20, 18, 10]), (3, [10, 60, 280, 120])]
    {
        let is_wrong = |t| (30..30 + frames).contains(&t);
        let scene = |t| blank().fill(5, if is_wrong(t) { wrong } else { own(t) });
        let found = look(25, "objects=labels lines=gate=120,0,120,200", (0..60).map(scene));
        for (t, hulls) in (0..).zip(&found) {
            assert_eq!(
                (only(hulls).id, only(hulls).bbox, only(hulls).filled),
                (5, own(t), is_wrong(t))
            );
        }
        assert_eq!(crossings(&found), 0);
    }
    let moved = |t| blank().fill(5, if t < 30 { own(t) } else { own(t + 200) });
    assert_eq!(
        look(25, "objects=labels", (0..60).map(moved)),
        run("objects=labels", (0..60).map(moved))
    );
}

#[test]
fn one_that_waits_unseen_at_a_line_still_crosses() {
    for (seen, unseen) in [(0, 40), (15, 150)] {
        let scene = |t: i32| {
            let way = t.min(30) + (t - 30 - seen - unseen).max(0);
            if (31 + seen..30 + seen + unseen).contains(&t) {
                blank()
            } else {
                blank().block(body(way))
            }
        };
        let found = look(25, "lines=stop=131,0,131,200", (0..60 + seen + unseen).map(scene));
        assert_eq!((crossings(&found), only(found.last().unwrap()).id), (1, 1), "{unseen}");
    }
}

#[test]
fn a_lost_track_is_not_joined_to_one_that_comes_the_other_way() {
    let scene =
        |t: i32| if (30..55).contains(&t) { blank() } else { blank().block(body(t.min(84 - t))) };
    assert_eq!(only(&look(25, "", (0..80).map(scene))[79]).id, 2);
}

#[test]
fn a_small_object_that_lasts_is_kept_however_little_can_be_seen_ahead() {
    let scene = blank().block([20, 20, 60, 60]).block([200, 50, 20, 20]);
    for (ahead, frames) in [(1, 9), (3, 9), (4, 9), (25, 1), (25, 3)] {
        let found = look(ahead, "", vec![scene.clone(); frames]);
        assert!(found.iter().all(|hulls| hulls.objects.len() == 2), "{ahead}, {frames}");
    }
}

#[test]
fn a_gap_is_filled_at_any_rate_and_not_with_what_is_under_min_area() {
    let scene = |t| blank().block(if t == 10 { [100, 100, 6, 6] } else { [90, 90, 20, 20] });
    for rate in [0.05, 25.0] {
        let found = look(10, &format!("min-area=200 frame-rate={rate}"), (0..20).map(scene));
        assert_eq!((only(&found[10]).bbox, only(&found[10]).filled), ([90, 90, 20, 20], true));
    }
}

#[test]
fn a_newcomer_does_not_get_the_id_of_one_that_may_yet_return() {
    // The first passes through a large shape, and the second appears where it went in.
    let scene = |t: i32| {
        let both = Canvas::new(400, 120).block([120, 20, 150, 80]).block([20 + 4 * t, 50, 20, 20]);
        both.block([92, 50, 20, 20 * i32::from(t >= 28)])
    };
    let found = look(25, "", (0..90).map(scene));
    assert_eq!(found[80].objects.iter().map(|object| object.id).collect::<Vec<_>>(), [1, 2, 3]);
}
