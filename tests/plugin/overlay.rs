//! `hulloverlay` offline: every picture gets exactly its own hulls.

use std::thread;

use gst::prelude::*;
use gst_video::VideoFormat::*;
use gstrobusthull::FrameHulls;
use gstrobusthull::internal::draw::track_colour;

use crate::formats::template_formats;
use crate::support::*;

/// Pushes a picture whose hulls have not come.
fn push_early(rig: &mut OverlayRig, frame: u64) {
    rig.video.harness.push(rig.black(frame)).unwrap();
    thread::sleep(std::time::Duration::from_millis(30));
    assert!(rig.video.harness.try_pull().is_none(), "the picture did not wait");
}

#[test]
fn hulls_are_stretched_onto_every_format() {
    for format in template_formats("hulloverlay") {
        let picture = info(format, [320, 360]);
        let mut rig = OverlayRig::new("line-width=16 fill-opacity=0.5", &picture);
        rig.push_mask(moving_mask(0));
        let output = rig.video.pass(rig.black(0));
        let [edge, within, without] =
            [[40, 160], [80, 160], [200, 300]].map(|at| rgba_at(&output, &picture, at));
        let colour = if format == Gray8 { [edge[0].max(100); 3] } else { track_colour(1) };
        assert_near(edge, colour, format);
        assert_near(within, colour.map(|value| value / 2), format);
        assert_near(without, [0; 3], format);
        assert_eq!(regions(&output), [(1, (40, 120, 80, 90))]);
    }
}

#[test]
fn a_hull_on_the_last_row_and_column_fits_every_format_at_an_odd_size() {
    for format in template_formats("hulloverlay") {
        let mut rig = OverlayRig::new("fill-opacity=1", &info(format, [77, 55]));
        rig.push_mask(timed(mask(SIZE, &[[120, 90, 40, 30]]), 0));
        assert_eq!(rig.drawn_on(0), Some([120, 90, 40, 30]));
    }
}

#[test]
fn a_shared_picture_is_copied_with_its_times_and_metas() {
    let mut rig = OverlayRig::new("", &info(I420, SIZE));
    let mut shared = rig.black(3);
    gst_video::VideoRegionOfInterestMeta::add(shared.make_mut(), "face", (1, 2, 3, 4)).set_id(9);
    rig.push_mask(moving_mask(3));
    let output = rig.video.pass(shared.clone());
    assert!(bytes(&shared) == bytes(&rig.black(3)) && bytes(&output) != bytes(&shared));
    assert_eq!((output.pts(), regions(&output)[0]), (shared.pts(), (9, (1, 2, 3, 4))));
}

#[test]
fn with_every_third_mask_dropped_no_picture_gets_anothers_hulls() {
    let run = Run::new(&teed(&ball(30), "identity name=dropper"));
    let pad = run.element("dropper").static_pad("src").unwrap();
    pad.add_probe(gst::PadProbeType::BUFFER, |_, info| match info.buffer().unwrap().offset() % 3 {
        2 => gst::PadProbeReturn::Drop,
        _ => gst::PadProbeReturn::Ok,
    });
    let originals = Run::new(&format!("{} ! fakesink name=sink", ball(30))).output();
    let output = run.output();
    assert_eq!(output.len(), 30);
    for (frame, (picture, original)) in (0..).zip(output.iter().zip(&originals)) {
        let own = (frame % 3 != 2).then(|| (FRAME_TIME * frame).seconds_f64());
        assert_eq!(FrameHulls::from_buffer(picture).and_then(|hulls| hulls.pts), own);
        assert_eq!(bytes(picture) != bytes(original), own.is_some());
    }
}

#[test]
fn times_may_be_rounded_or_in_another_segment() {
    let mut rig = OverlayRig::new("", &gray(SIZE));
    let mut segment = gst::FormattedSegment::<gst::ClockTime>::new();
    segment.set_start(gst::ClockTime::from_seconds(1000));
    assert!(rig.hulls.push_event(gst::event::Segment::new(&segment)));
    for (frame, micros) in (0..).zip([1_000_000_400, 1_000_039_500, 1_000_080_900]) {
        let mut mask = mask(SIZE, &[moving(frame)]);
        mask.make_mut().set_pts(gst::ClockTime::from_useconds(micros));
        rig.push_mask(mask);
        assert_eq!(rig.drawn_on(frame), Some(moving(frame)));
    }
}

#[test]
fn a_frame_that_only_one_input_has_clipped_still_pairs() {
    let mut rig = OverlayRig::new("", &gray(SIZE));
    let mut segment = gst::FormattedSegment::<gst::ClockTime>::new();
    segment.set_start(FRAME_TIME * 3 / 4);
    for harness in [&mut rig.hulls, &mut rig.video.harness] {
        assert!(harness.push_event(gst::event::Segment::new(&segment)));
    }
    (0..2).for_each(|frame| rig.push_mask(moving_mask(frame)));
    let mut clipped = rig.black(0);
    clipped.make_mut().set_pts(segment.start());
    clipped.make_mut().set_duration(FRAME_TIME / 4);
    assert_eq!(boxes(&rig.video.pass(clipped)), [moving(0)]);
}

#[test]
fn without_times_on_either_pad_frames_pair_by_order() {
    for (mask_is_timed, picture_is_timed) in [(false, false), (false, true), (true, false)] {
        let mut rig = OverlayRig::new("", &gray(SIZE));
        let frame = |blocks: &[Block], is_timed, frame| {
            if is_timed { timed(mask(SIZE, blocks), frame) } else { mask(SIZE, blocks) }
        };
        (0..4).for_each(|index| rig.push_mask(frame(&[moving(index)], mask_is_timed, index)));
        for index in 0..4 {
            assert_eq!(
                boxes(&rig.video.pass(frame(&[], picture_is_timed, index))),
                [moving(index)]
            );
        }
    }
}

#[test]
fn hold_fills_in_for_missing_hulls_for_so_long() {
    let mut rig = OverlayRig::new("hold=80000000", &gray(SIZE));
    [0, 4].into_iter().for_each(|frame| rig.push_mask(moving_mask(frame)));
    let [first, last] = [0, 4].map(|frame| Some(moving(frame)));
    assert_eq!([0, 1, 2, 3, 4].map(|frame| rig.drawn_on(frame)), [first, first, first, None, last]);
    assert_eq!(["frames", "paired"].map(|name| stat(&rig.video.element, name)), [5, 2]);
}

#[test]
fn a_waiting_picture_is_released_by_hulls_a_gap_the_end_or_an_unlink() {
    let releases: [fn(&mut OverlayRig); 4] = [
        |rig| rig.push_mask(moving_mask(0)),
        |rig| assert!(rig.hulls.push_event(gst::event::Gap::builder(gst::ClockTime::ZERO).build())),
        |rig| assert!(rig.hulls.push_event(gst::event::Eos::new())),
        |rig| {
            let pad = rig.hulls.srcpad().unwrap();
            pad.unlink(&pad.peer().unwrap()).unwrap();
        },
    ];
    for (index, release) in releases.into_iter().enumerate() {
        let mut rig = OverlayRig::new("", &gray(SIZE));
        push_early(&mut rig, 0);
        release(&mut rig);
        assert_eq!(
            FrameHulls::from_buffer(&rig.video.harness.pull().unwrap()).is_some(),
            index == 0
        );
    }
}

#[test]
fn either_pad_can_be_flushed_alone() {
    let mut rig = OverlayRig::new("", &gray(SIZE));
    push_early(&mut rig, 0);
    Rig::flush(&mut rig.video.harness);

    rig.push_mask(moving_mask(5));
    Rig::flush(&mut rig.hulls);
    push_early(&mut rig, 1);
    rig.push_mask(moving_mask(1));
    assert_eq!(boxes(&rig.video.harness.pull().unwrap()), [moving(1)]);
}

#[test]
fn the_output_ends_with_the_video_whichever_pad_ends_first() {
    for (pictures, masks, paired) in [(20, 5, 5), (5, -1, 5), (0, 300, 0), (5, 0, 0)] {
        let run = two_sources(&ball(pictures), &ball(masks));
        assert_eq!(run.output().len(), pictures as usize);
        assert_eq!(stat(&run.element("o"), "paired"), paired);
    }
}

#[test]
fn only_the_videos_events_go_on_and_its_end_waits_for_nothing() {
    let mut rig = OverlayRig::new("", &gray(SIZE));
    for harness in [&mut rig.hulls, &mut rig.video.harness] {
        assert!(harness.push_event(gst::event::Tag::new(gst::TagList::new())));
        assert!(harness.push_event(gst::event::Gap::builder(FRAME_TIME).build()));
    }
    assert!(rig.video.harness.push_event(gst::event::Eos::new()));
    let types = [(); 6].map(|()| rig.video.harness.pull_event().unwrap().type_());
    use gst::EventType::{Caps, Eos, Gap, Segment, StreamStart, Tag};
    assert_eq!(types, [StreamStart, Caps, Segment, Tag, Gap, Eos]);
}

#[test]
fn both_sizes_can_change_in_mid_stream() {
    let run = Run::new(&teed(
        "videotestsrc pattern=ball num-buffers=20 ! capsfilter name=size",
        "identity",
    ));
    let filter = run.element("size");
    filter.set_property("caps", gray(SIZE).to_caps().unwrap());
    filter.set_property_from_str("caps-change-mode", "delayed");
    filter.static_pad("src").unwrap().add_probe(gst::PadProbeType::BUFFER, |pad, probe| {
        if probe.buffer().unwrap().offset() == 9 {
            pad.parent().unwrap().set_property("caps", info(I420, [320, 200]).to_caps().unwrap());
        }
        gst::PadProbeReturn::Ok
    });
    let sizes: Vec<_> =
        run.output().iter().map(|buffer| (hulls(buffer).width, buffer.size())).collect();
    assert_eq!(sizes, [[(160, 19_200); 10], [(320, 96_000); 10]].concat());
}

#[test]
fn masks_that_skipped_robusthull_give_one_warning() {
    let mut rig = OverlayRig::new("", &gray(SIZE));
    for frame in 0..3 {
        rig.hulls.push(moving_mask(frame)).unwrap();
        assert_eq!(rig.drawn_on(frame), None);
    }
    assert_one(&rig.video.complaints(), &["warning", "link robusthull"]);
}

#[test]
fn a_long_gap_on_either_branch_does_not_stall_the_other() {
    for (branch, pictures) in [("! o.video", 0), ("! robusthull", 400)] {
        let gaps = format!("! valve drop=true drop-mode=transform-to-gap {branch}");
        let run = Run::new(&format!(
            "{} async=false",
            teed(&ball(400), "identity").replace(branch, &gaps)
        ));
        assert_eq!(run.output().len(), pictures);
    }
}
