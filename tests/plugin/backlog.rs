//! Offline pipelines in which a waiting picture would hold up its own hulls.

use gst::prelude::*;
use gstrobusthull::FrameHulls;

use crate::support::*;

fn has_hulls(run: &Run) -> Vec<bool> {
    run.output().iter().map(|picture| FrameHulls::from_buffer(picture).is_some()).collect()
}

/// With queues that hold as few frames as they do at 1080p.
fn tight(branch: &str, frames: i32) -> String {
    teed(&ball(frames), branch).replace("queue !", "queue max-size-buffers=2 !")
}

#[test]
fn masks_may_come_at_a_lower_rate() {
    let line = tight("videorate drop-only=true ! video/x-raw,framerate=2/1", 50);
    let run = Run::new(&line.replace("name=o", "name=o hold=1000000000"));
    assert_eq!(has_hulls(&run), [true; 50]);
    assert!((4..=5).contains(&stat(&run.element("o"), "paired")));
}

#[test]
fn the_mask_branch_may_hold_frames_back() {
    let run = Run::new(&tight("queue min-threshold-buffers=12", 30));
    assert_eq!((has_hulls(&run), stat(&run.element("o"), "paired")), (vec![true; 30], 30));
}

#[test]
fn a_tee_needs_no_queues() {
    let run = Run::new(&teed(&ball(20), "identity").replace("queue", "identity"));
    assert_eq!(has_hulls(&run), [true; 20]);
}

#[test]
fn the_mask_branch_may_be_linked_while_a_file_plays() {
    let run = Run::new(&format!(
        "{} ! tee name=t ! queue max-size-buffers=2 ! hulloverlay name=o ! fakesink name=sink \
         queue name=branch ! robusthull name=finder",
        ball(40)
    ));
    run.preroll();
    run.element("finder").link_pads(None, &run.element("o"), Some("hulls")).unwrap();
    run.element("t").link(&run.element("branch")).unwrap();
    let found = has_hulls(&run);
    assert!(found.len() == 40 && !found[0] && found[10..] == [true; 30], "{found:?}");
}

#[test]
fn a_picture_that_was_set_aside_goes_out_without_waiting_for_the_next() {
    let mut rig = OverlayRig::new("", &gray(SIZE));
    rig.video.harness.push(rig.black(0)).unwrap();
    assert!(rig.video.harness.push_event(gst::event::Eos::new()));
    assert!(rig.video.events().iter().all(|event| event.type_() != gst::EventType::Eos));
    rig.push_mask(moving_mask(0));
    assert_eq!(boxes(&rig.video.harness.pull().unwrap()), [moving(0)]);
    assert_eq!(rig.video.harness.pull_event().unwrap().type_(), gst::EventType::Eos);
}

#[test]
fn a_flush_drops_the_pictures_that_were_set_aside_and_keeps_their_caps() {
    let mut rig = OverlayRig::new("", &gray(SIZE));
    rig.video.harness.push(rig.black(0)).unwrap();
    rig.video.harness.set_src_caps(gray([80, 60]).to_caps().unwrap());
    Rig::flush(&mut rig.video.harness);
    rig.push_mask(moving_mask(5));
    assert_eq!(regions(&rig.video.pass(timed(mask([80, 60], &[]), 5)))[0].1.2, 20);
    assert_eq!((rig.video.output_info().width(), rig.video.harness.buffers_received()), (80, 1));
}

#[test]
fn a_branch_that_drops_even_the_end_is_given_up_with_a_warning() {
    let run = Run::new(&tight("identity name=dropper", 10));
    let kinds = gst::PadProbeType::BUFFER | gst::PadProbeType::EVENT_DOWNSTREAM;
    run.element("dropper").static_pad("src").unwrap().add_probe(kinds, |_, info| {
        match info.event() {
            Some(event) if event.type_() != gst::EventType::Eos => gst::PadProbeReturn::Ok,
            _ => gst::PadProbeReturn::Handled,
        }
    });
    assert_one(&run.play(), &["warning", "go on without them"]);
    assert_eq!(run.take_buffers().len(), 10);
}

#[test]
fn masks_may_be_further_apart_than_the_pictures_that_fit_in_memory() {
    let source = ball(110).replace("width=160,height=120", "width=1920,height=1080");
    for (branch, warnings) in
        [("videorate drop-only=true ! video/x-raw,framerate=1/4", 0), ("identity name=dropper", 1)]
    {
        let run = Run::new(&teed(&source, branch).replace(
            "! fakesink",
            "! videoscale method=0 ! video/x-raw,width=16,height=9 ! fakesink",
        ));
        if let Some(dropper) = run.pipeline.by_name("dropper") {
            dropper.static_pad("src").unwrap().add_probe(gst::PadProbeType::BUFFER, |_, info| {
                match info.buffer().unwrap().offset() % 100 {
                    0 => gst::PadProbeReturn::Ok,
                    _ => gst::PadProbeReturn::Drop,
                }
            });
        }
        assert_eq!(run.play().len(), warnings);
        assert_eq!((run.take_buffers().len(), stat(&run.element("o"), "paired")), (110, 2));
    }
}

#[test]
fn the_end_of_a_segment_releases_its_last_pictures() {
    let mut rig = OverlayRig::new("", &gray(SIZE));
    rig.video.harness.push(rig.black(0)).unwrap();
    for harness in [&mut rig.video.harness, &mut rig.hulls] {
        assert!(harness.push_event(gst::event::SegmentDone::new(FRAME_TIME)));
    }
    assert!(FrameHulls::from_buffer(&rig.video.harness.pull().unwrap()).is_none());
    let segment = gst::FormattedSegment::<gst::ClockTime>::new();
    for harness in [&mut rig.hulls, &mut rig.video.harness] {
        assert!(harness.push_event(gst::event::Segment::new(&segment)));
        harness.push_event(gst::event::Tag::new(gst::TagList::new()));
    }
    rig.push_mask(moving_mask(1));
    assert_eq!(rig.drawn_on(1), Some(moving(1)));
}

#[test]
fn an_allocation_query_does_not_overtake_the_pictures_before_it() {
    let mut rig = OverlayRig::new("", &gray(SIZE));
    let caps = gray(SIZE).to_caps().unwrap();
    let pad = rig.video.harness.srcpad().unwrap();
    assert!(pad.peer_query(&mut gst::query::Allocation::new(Some(&caps), true)));
    rig.video.harness.push(rig.black(0)).unwrap();
    assert!(!pad.peer_query(&mut gst::query::Allocation::new(Some(&caps), true)));
}
