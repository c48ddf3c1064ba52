//! What a stream can do to `robusthull`, besides bringing frames.

use gst::prelude::*;

use crate::support::*;

fn id_and_age(buffer: &gst::Buffer) -> (u64, u64) {
    let objects = hulls(buffer).objects;
    assert_eq!(objects.len(), 1);
    (objects[0].id, objects[0].age)
}

#[test]
fn as_many_frames_come_out_as_go_in_and_then_the_end() {
    for frames in [0, 1, 2, 100] {
        let alone = format!("{} ! robusthull ! fakesink name=sink", ball(frames));
        for description in [alone, teed(&ball(frames), "identity")] {
            let numbers: Vec<_> =
                Run::new(&description).output().iter().map(|b| hulls(b).frame).collect();
            assert_eq!(numbers, Vec::from_iter(0..frames as u64));
        }
    }
}

#[test]
fn a_flush_or_a_new_stream_ends_the_tracks() {
    let mut rig = Rig::new("", &gray(SIZE));
    assert_eq!([0, 1].map(|frame| id_and_age(&rig.pass(moving_mask(frame)))), [(1, 0), (1, 1)]);
    Rig::flush(&mut rig.harness);
    assert_eq!(id_and_age(&rig.pass(moving_mask(2))), (2, 0));
    assert!(rig.harness.push_event(gst::event::StreamStart::new("next")));
    let output = rig.pass(moving_mask(3));
    assert_eq!((id_and_age(&output), hulls(&output).frame), ((3, 0), 3));
}

#[test]
fn dropped_frames_and_gaps_keep_the_tracks() {
    let mut rig = Rig::new("", &gray(SIZE));
    rig.pass(moving_mask(0));
    assert!(rig.harness.push_event(gst::event::Gap::builder(FRAME_TIME).build()));
    let mut empty = timed(gst::Buffer::new(), 2);
    empty.make_mut().set_flags(gst::BufferFlags::GAP);
    rig.harness.push(empty).unwrap();

    // `videorate` marks a repeated frame as a gap, though it has pixels.
    let mut late = moving_mask(5);
    late.make_mut().set_flags(gst::BufferFlags::DISCONT | gst::BufferFlags::GAP);
    let output = rig.pass(late);
    assert_eq!((id_and_age(&output).0, hulls(&output).pts), (1, Some(0.2)));
    assert!(output.flags().contains(gst::BufferFlags::DISCONT));
    assert_eq!(rig.events().iter().filter(|event| event.type_() == gst::EventType::Gap).count(), 2);
}

#[test]
fn the_size_can_change_in_mid_stream_for_every_output() {
    for output in ["mask", "labels", "overlay", "distance", "passthrough"] {
        let mut rig = Rig::new(&format!("output={output}"), &gray(SIZE));
        for (id, size) in (1..).zip([SIZE, [321, 243], [90, 80]]) {
            rig.harness.set_src_caps(gray(size).to_caps().unwrap());
            let buffer = rig.pass(mask(size, &[BLOCK]));
            assert_eq!((boxes(&buffer), id_and_age(&buffer)), (vec![BLOCK], (id, 0)));
            assert_eq!([hulls(&buffer).width, rig.output_info().height()], size);
        }
    }
}

#[test]
fn frames_need_no_times_and_no_rate() {
    let mut rig = Rig::new("", &gray(SIZE));
    rig.harness.set_src_caps_str("video/x-raw,format=GRAY8,width=160,height=120,framerate=0/1");
    for frame in 0..5 {
        let output = rig.pass(mask(SIZE, &[moving(frame)]));
        assert_eq!((id_and_age(&output), hulls(&output).pts), ((1, frame), None));
    }
}

#[test]
fn every_run_equals_the_first_and_leaves_no_thread() {
    // No other test has a pool large enough for a worker of this name.
    let workers = || {
        let tasks = std::fs::read_dir("/proc/self/task").unwrap().flatten();
        let names = tasks.filter_map(|task| std::fs::read_to_string(task.path().join("comm")).ok());
        names.filter(|name| name.trim() == "robusthull-99").count()
    };
    let eventually = |count| {
        (0..WATCHDOG.mseconds()).any(|_| {
            std::thread::sleep(std::time::Duration::from_millis(1));
            workers() == count
        })
    };
    let run = Run::new(&teed(&ball(10), "identity"));
    run.element("finder").set_property("threads", 100);
    let mut runs = Vec::new();
    for _ in 0..5 {
        // Stopping in mid-stream must not hang either.
        run.preroll();
        assert!(eventually(1));
        run.pipeline.set_state(gst::State::Null).unwrap();
        run.take_buffers();
        runs.push(run.output().iter().map(|b| (hulls(b), bytes(b))).collect::<Vec<_>>());
        assert!(eventually(0));
    }
    assert!(runs[0].len() == 10 && runs.iter().all(|run| *run == runs[0]));
}

#[test]
fn after_a_seek_each_picture_has_its_own_hulls() {
    for run in [Run::new(&teed(&ball(-1), "identity")), two_sources(&ball(-1), &ball(-1))] {
        run.preroll();
        for first in [50, 5, 200, 0, 20] {
            let (flags, set) =
                (gst::SeekFlags::FLUSH | gst::SeekFlags::ACCURATE, gst::SeekType::Set);
            run.pipeline
                .seek(1.0, flags, set, FRAME_TIME * first, set, FRAME_TIME * (first + 10))
                .unwrap();
            run.preroll();
        }
        let output = run.output();
        assert!(output.len() >= 10);
        for (frame, picture) in (20..).zip(&output) {
            assert_eq!(picture.pts(), Some(FRAME_TIME * frame));
            assert_eq!(hulls(picture).pts, Some((FRAME_TIME * frame).seconds_f64()));
        }
    }
}

#[test]
fn a_seek_to_a_key_frame_keeps_two_files_in_step() {
    let folder = tempfile::TempDir::new().unwrap();
    let [video, masks] =
        [("video", "vp8enc deadline=1"), ("masks", "jpegenc")].map(|(name, encoder)| {
            let path = folder.path().join(name);
            Run::new(&format!(
                "{} ! {encoder} ! matroskamux ! filesink name=sink location={path:?}",
                ball(30)
            ))
            .output();
            format!("filesrc location={path:?} ! decodebin")
        });
    let run = two_sources(&video, &masks);
    run.preroll();
    run.pipeline
        .seek_simple(gst::SeekFlags::FLUSH | gst::SeekFlags::KEY_UNIT, FRAME_TIME * 20)
        .unwrap();
    let output = run.output();
    assert_eq!(output.len(), 10);
    for picture in output {
        assert_eq!(hulls(&picture).pts, picture.pts().map(gst::ClockTime::seconds_f64));
    }
}

#[test]
fn if_only_the_video_can_seek_it_goes_on_bare_with_a_warning() {
    let run = two_sources(&ball(-1), "appsrc name=masks format=time");
    let masks = run.element("masks").downcast::<gst_app::AppSrc>().unwrap();
    masks.set_caps(Some(&gray(SIZE).to_caps().unwrap()));
    run.pipeline.set_state(gst::State::Paused).unwrap();
    (0..5).for_each(|frame| _ = masks.push_buffer(moving_mask(frame)).unwrap());
    run.preroll();
    let set = gst::SeekType::Set;
    run.pipeline
        .seek(1.0, gst::SeekFlags::FLUSH, set, FRAME_TIME * 20, set, FRAME_TIME * 30)
        .unwrap();
    assert_one(&run.play(), &["warning", "cannot seek"]);
    assert!(run.take_buffers().iter().map(|picture| regions(picture).len()).eq([0; 10]));
}

#[test]
fn a_seek_without_a_flush_ends_the_tracks_and_a_repeated_segment_does_not() {
    let mut rig = Rig::new("", &gray(SIZE));
    let mut segment = gst::FormattedSegment::<gst::ClockTime>::new();
    let ages = [0, 0, 5].map(|base| {
        segment.set_base(gst::ClockTime::from_seconds(base));
        assert!(rig.harness.push_event(gst::event::Segment::new(&segment)));
        hulls(&rig.pass(moving_mask(0))).objects[0].age
    });
    assert_eq!(ages, [0, 1, 0]);
}
