//! Latency and QoS. Only a live stream may lose anything.

use gst::ClockTime;
use gst::prelude::*;

use crate::support::*;

/// What a sink sends when it got frame 0 only by the time of `frame`.
fn late_until(frame: u64) -> gst::Event {
    let lateness = (FRAME_TIME * frame).nseconds() as i64;
    gst::event::Qos::new(gst::QOSType::Underflow, 2.0, lateness, ClockTime::ZERO)
}

#[test]
fn late_frames_are_dropped_unless_a_file_is_being_logged() {
    let folder = tempfile::tempdir().unwrap();
    let logging = format!("location={:?}", folder.path().join("hulls.jsonl"));
    for (is_live, properties, frames) in
        [(true, "", 4), (false, "", 4), (true, &logging, 4), (false, &logging, 10)]
    {
        let mut rig = Rig::new(properties, &gray(SIZE));
        rig.harness.set_live(is_live);
        rig.harness.push_upstream_event(late_until(5));
        (0..10).for_each(|frame| _ = rig.harness.push(moving_mask(frame)).unwrap());
        assert_eq!(rig.harness.buffers_received(), frames);
        assert_eq!(Rig::qos_times(&mut rig.harness).len(), usize::from(frames < 10));
    }
}

#[test]
fn offline_both_inputs_hear_of_a_late_picture_unless_they_pair_by_order() {
    for (properties, events) in [("", 1), ("pair-by=order", 0)] {
        let mut rig = OverlayRig::new(properties, &gray(SIZE));
        rig.video.harness.push_upstream_event(late_until(5));
        assert_eq!(Rig::qos_times(&mut rig.video.harness).len(), events);
        assert_eq!(Rig::qos_times(&mut rig.hulls).len(), events);
    }
}

#[test]
fn a_slow_file_loses_frames_only_to_a_sink_that_syncs_and_never_from_its_log() {
    let folder = tempfile::tempdir().unwrap();
    let source =
        format!("{} ! videoconvert ! video/x-raw,format=RGB ! identity sleep-time=90000", ball(12));
    for (sync, is_logging, is_whole) in
        [(true, false, false), (true, true, true), (false, false, true)]
    {
        let run = Run::new(&format!("{} sync={sync} qos=true", teed(&source, "identity")));
        if is_logging {
            run.element("finder").set_property("location", folder.path().join("hulls.jsonl"));
        }
        assert_eq!(run.output().len() == 12, is_whole, "{sync} {is_logging}");
        assert_eq!(stat(&run.element("o"), "paired") == 12, is_whole);
    }
}

#[test]
fn robusthull_holds_no_frame_and_so_adds_no_latency() {
    for rate in ["30/1", "0/1"] {
        let mut rig = Rig::new("", &gray(SIZE));
        rig.harness.set_src_caps_str(&format!(
            "video/x-raw,format=GRAY8,width=160,height=120,framerate={rate}"
        ));
        rig.harness.set_live(true);
        rig.harness.set_upstream_latency(FRAME_TIME);
        assert_eq!(rig.pass(moving_mask(0)).pts(), Some(ClockTime::ZERO));
        assert_eq!(rig.harness.query_latency(), Some(FRAME_TIME));
    }
}

#[test]
fn hulloverlay_reports_the_slower_input_and_its_own_wait() {
    for rate in ["30/1", "0/1"] {
        let mut rig = OverlayRig::live("");
        let caps = format!("video/x-raw,format=GRAY8,width=160,height=120,framerate={rate}");
        rig.video.harness.set_src_caps_str(&caps);
        rig.video.harness.set_upstream_latency(ClockTime::from_mseconds(30));
        rig.hulls.set_upstream_latency(ClockTime::from_mseconds(50));
        assert_eq!(rig.video.harness.query_latency(), Some(ClockTime::from_mseconds(150)));

        rig.video.element.set_property("max-wait", ClockTime::from_mseconds(10));
        assert!(rig.video.bus.pop_filtered(&[gst::MessageType::Latency]).is_some());
        assert_eq!(rig.video.harness.query_latency(), Some(ClockTime::from_mseconds(60)));
        assert_eq!(rig.drawn_on(0), None);
    }
    assert_eq!(
        OverlayRig::new("", &gray(SIZE)).video.harness.query_latency(),
        Some(ClockTime::ZERO)
    );
}

#[test]
fn a_wait_counts_from_the_pictures_arrival_whatever_the_clock_says() {
    let mut rig = OverlayRig::live("max-wait=60000000000");
    let clock = gst_check::TestClock::with_start_time(ClockTime::from_seconds(7200));
    rig.video.element.set_clock(Some(&clock)).unwrap();
    (0..3).for_each(|frame| _ = rig.video.harness.push(rig.black(frame)).unwrap());
    std::thread::sleep(std::time::Duration::from_millis(100));
    for frame in 0..3 {
        rig.push_mask(moving_mask(frame));
        assert_eq!(boxes(&rig.video.harness.pull().unwrap()), [moving(frame)]);
    }
}

#[test]
fn late_hulls_are_skipped_and_reported_and_never_drawn() {
    let mut rig = OverlayRig::live("max-wait=1000000");
    for frame in 2..30 {
        assert_eq!(rig.drawn_on(frame), None);
        rig.push_mask(moving_mask(frame - 2));
    }
    // Such events would pass a `tee`, and cost its other branches their frames.
    assert!([&mut rig.hulls, &mut rig.video.harness].map(Rig::qos_times).iter().all(Vec::is_empty));
    assert_eq!(stat(&rig.video.element, "late"), 28);
    assert_one(&rig.video.complaints(), &["warning", "leaky=downstream", "`max-wait`"]);

    rig.push_mask(moving_mask(30));
    assert_eq!(rig.drawn_on(30), Some(moving(30)));
}

#[test]
fn live_hulls_never_wait_for_a_stalled_video() {
    let mut rig = OverlayRig::live("");
    (0..300).for_each(|frame| rig.push_mask(timed(mask(SIZE, &[BLOCK]), frame)));
    assert_eq!(rig.drawn_on(299), Some(BLOCK));
}

#[test]
fn a_live_picture_goes_on_when_no_hulls_come_at_all() {
    let source = ball(10).replace("videotestsrc", "videotestsrc is-live=true");
    assert_eq!(Run::new(&teed(&source, "valve drop=true")).output().len(), 10);
}

#[test]
fn a_slow_live_branch_skips_masks_and_every_picture_comes_out() {
    let source = ball(40).replace("videotestsrc", "videotestsrc is-live=true");
    let run = Run::new(&teed(
        &source,
        "videoconvert ! video/x-raw,format=RGB ! identity sleep-time=200000",
    ));
    assert!(run.play().iter().all(|complaint| complaint.contains("`max-wait`")));
    assert_eq!(run.take_buffers().len(), 40);
    assert!((1..30).contains(&stat(&run.element("finder"), "frames")));
}

#[test]
fn a_slow_element_that_ignores_qos_is_given_the_newest_frames() {
    ["identity", "queue max-size-time=0", "queue2 max-size-time=0"]
        .into_iter()
        .for_each(skips_behind);
}

fn skips_behind(element: &str) {
    // The branch takes three frames' time, and so falls five seconds behind unless it skips.
    let source = ball(75).replace("videotestsrc", "videotestsrc is-live=true");
    let line = teed(&source, &format!("{element} ! identity name=slow sleep-time=120000"))
        .replace("queue !", "queue max-size-time=0 !");
    let run = Run::new(&line.replace("name=o", "name=o max-wait=400000000"));
    let times = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let seen = times.clone();
    run.element("slow").static_pad("sink").unwrap().add_probe(
        gst::PadProbeType::BUFFER,
        move |_, info| {
            seen.lock().unwrap().push(info.buffer().unwrap().offset());
            gst::PadProbeReturn::Ok
        },
    );
    assert!(run.play().iter().all(|complaint| complaint.contains("`max-wait`")));
    let frames = times.lock().unwrap();
    assert!(frames.len() < 50 && frames.last() > Some(&50), "{frames:?}");
}
