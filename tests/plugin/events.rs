//! Events on the bus and in a file, the time of day, and what is drawn of zones and lines.

use gst::prelude::*;
use gst_video::VideoFormat::Rgba;

use crate::support::*;

const PLACES: &str = "zones=7=30,0,99,120 lines=gate=50,120,50,0";

fn events(rig: &Rig) -> Vec<gst::Structure> {
    let structures = rig.bus.iter().filter_map(|message| Some(message.structure()?.to_owned()));
    structures.filter(|structure| structure.has_name("robusthull-event")).collect()
}

fn kinds(events: &[gst::Structure]) -> Vec<&str> {
    events.iter().map(|event| event.get("event").unwrap()).collect()
}

#[test]
fn events_are_typed_messages_and_lines_and_get_their_ends() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("events.jsonl");
    let mut rig = Rig::new(&format!("{PLACES} events-location={}", file.display()), &gray(SIZE));
    (0..26).for_each(|frame| drop(rig.pass(moving_mask(frame))));
    let first = events(&rig);
    assert_eq!(kinds(&first), ["appear", "enter", "motion-begin", "cross"]);
    assert_eq!((first[1].get("id"), first[1].get("zone")), (Ok(1_u64), Ok("7")));
    // The centre is on the line in frame 10, and a quarter of the block's width past it in frame 20.
    assert_eq!((first[3].get("direction"), first[3].get("frame")), (Ok("right"), Ok(20_u64)));
    assert_eq!((first[3].get("running-time"), first[3].get("pts")), (Ok(FRAME_TIME * 20), Ok(0.8)));

    Rig::flush(&mut rig.harness);
    rig.pass(moving_mask(0));
    let after_seek = events(&rig);
    assert_eq!(kinds(&after_seek), ["exit", "leave", "motion-end", "appear", "enter"]);
    assert_eq!(after_seek[0].get("dwell"), Ok(1.0));
    rig.harness.push_event(gst::event::Eos::new());
    assert_eq!(kinds(&events(&rig)), ["exit", "leave"]);

    let text = std::fs::read_to_string(file).unwrap();
    assert_eq!(text.lines().count(), 11);
    assert!(
        text.starts_with("{\"event\":\"appear\",\"id\":1,\"frame\":0,\"pts\":0.0}\n"),
        "{text}"
    );
}

#[test]
fn stopping_without_an_end_of_stream_ends_events_too_unless_none_are_wanted() {
    for (properties, expected) in [("", &["appear", "leave"][..]), ("post-events=false", &[])] {
        let mut rig = Rig::new(properties, &gray(SIZE));
        rig.pass(moving_mask(0));
        rig.element.set_state(gst::State::Null).unwrap();
        assert_eq!(kinds(&events(&rig)), expected);
    }
}

#[test]
fn a_live_frame_has_the_cameras_time_or_else_the_systems() {
    assert_eq!(hulls(&Rig::new("", &gray(SIZE)).pass(moving_mask(0))).time, None);
    let mut rig = Rig::new("", &gray(SIZE));
    rig.harness.set_live(true);
    let before = humantime::format_rfc3339_millis(std::time::SystemTime::now()).to_string();
    assert!(hulls(&rig.pass(moving_mask(0))).time.unwrap() >= before);
    let (mut buffer, ntp) = (moving_mask(1), gst::Caps::new_empty_simple("timestamp/x-ntp"));
    let time = gst::ClockTime::from_mseconds(3_155_673_600_250);
    gst::ReferenceTimestampMeta::add(buffer.make_mut(), &ntp, time, None);
    assert_eq!(hulls(&rig.pass(buffer)).time.unwrap(), "2000-01-01T00:00:00.250Z");
}

#[test]
fn motion_only_passes_gaps_while_it_is_quiet() {
    let mut rig = Rig::new("motion-only=true min-duration=0.08 linger=0.12", &gray(SIZE));
    for frame in 0..12 {
        let buffer = if (2..7).contains(&frame) {
            moving_mask(frame)
        } else {
            timed(mask(SIZE, &[]), frame)
        };
        rig.harness.push(buffer).unwrap();
    }
    let passed: Vec<_> =
        std::iter::from_fn(|| rig.harness.try_pull()).map(|own| hulls(&own).frame).collect();
    assert_eq!(passed, [4, 5, 6, 7, 8]);
    assert_eq!(rig.events().iter().filter(|event| event.type_() == gst::EventType::Gap).count(), 7);
}

#[test]
fn both_overlays_draw_lines_and_trails_unless_told_not_to() {
    let (rgba, twice) = (info(Rgba, SIZE), info(Rgba, SIZE.map(|side| 2 * side)));
    for (style, is_drawn) in [("trail-length=30 show-ids=false", true), ("show-zones=false", false)]
    {
        let mut own = Rig::new(&format!("output=overlay {PLACES} {style}"), &gray(SIZE));
        let mut other = OverlayRig::new(style, &twice);
        other.finder = Rig::new(PLACES, &gray(SIZE));
        let pictures = (0..30).map(|frame| {
            let shown = timed(mask(SIZE, &[moving(2 * frame)]), frame);
            other.push_mask(shown.clone());
            (own.pass(shown), other.video.pass(other.black(frame)))
        });
        let (small, large) = pictures.collect::<Vec<_>>().pop().unwrap();
        for (picture, info, times) in [(small, &rgba, 1), (large, &twice, 2)] {
            let is_lit =
                |at: [u32; 2]| rgba_at(&picture, info, at.map(|at| at * times))[..3] != [0; 3];
            assert_eq!(
                [[50, 110], [30, 100], [74, 55]].map(is_lit),
                [is_drawn; 3],
                "{style} at {times}"
            );
        }
    }
}
