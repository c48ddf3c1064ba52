//! A live graph, played through all that a real camera does in a month.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread::sleep;

use gst::ClockTime;
use gst::prelude::*;
use gstrobusthull::FrameHulls;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

/// The frames of one second, and those between two upsets.
const SECOND: usize = 25;
const SPELL: usize = SECOND + 8;

#[derive(Clone, Copy, Debug)]
enum Upset {
    JumpBack,
    JumpAhead,
    SlowClock,
    CameraStalls,
    MasksStall,
    NewSize,
    BadSettings,
}

#[test]
fn a_branch_beside_ours_gets_every_frame_and_hulls_resume_within_a_second() {
    std::thread::scope(|scope| (0..2).for_each(|seed| _ = scope.spawn(move || play(seed))));
}

fn play(seed: u64) {
    use Upset::*;
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut upsets =
        [JumpBack, JumpAhead, SlowClock, CameraStalls, MasksStall, NewSize, BadSettings];
    upsets.shuffle(&mut random);
    let run = Run::new(
        "appsrc name=camera is-live=true format=time min-latency=0 ! videoconvert \
         ! video/x-raw,format=I420 ! tee name=t  t. ! queue ! fakesink name=recorder async=false \
         t. ! queue ! o.video  t. ! queue ! identity name=model ! robusthull name=finder ! o.hulls \
         hulloverlay name=o max-wait=300000000 ! fakesink name=sink async=false",
    );
    let (camera, recorded) = (run.element("camera"), Arc::new(AtomicU64::new(0)));
    let counter = recorded.clone();
    run.element("recorder").static_pad("sink").unwrap().add_probe(
        gst::PadProbeType::BUFFER,
        move |_, _| {
            counter.fetch_add(1, Ordering::Relaxed);
            gst::PadProbeReturn::Ok
        },
    );
    let (mut size, mut time, mut step) = (SIZE, ClockTime::from_seconds(5), FRAME_TIME);
    camera.set_property("caps", gray(size).to_caps().unwrap());
    run.pipeline.set_state(gst::State::Playing).unwrap();
    for upset in [None].into_iter().chain(upsets.map(Some)) {
        let span = ClockTime::from_mseconds(random.random_range(400..700));
        match upset {
            Some(JumpBack) => time -= 5 * span,
            Some(JumpAhead) => time += 100 * span,
            Some(SlowClock) => step = FRAME_TIME / 2,
            Some(CameraStalls) => sleep(span.into()),
            Some(MasksStall) => {
                run.element("model").static_pad("sink").unwrap().add_probe(
                    gst::PadProbeType::BUFFER,
                    move |_, _| {
                        sleep(span.into());
                        gst::PadProbeReturn::Remove
                    },
                );
            }
            Some(NewSize) => {
                size = [200, 150];
                camera.set_property("caps", gray(size).to_caps().unwrap());
            }
            Some(BadSettings) => {
                for (name, value) in
                    [("channel", "red"), ("location", "no/such/folder"), ("threads", "0")]
                {
                    run.element("finder").set_property_from_str(name, value);
                }
            }
            None => {}
        }
        for _ in 0..SPELL {
            let mut picture = mask(size, &[BLOCK]);
            picture.make_mut().set_pts(time);
            picture.make_mut().set_duration(step);
            camera
                .emit_by_name::<gst::FlowReturn>("push-buffer", &[&picture])
                .into_result()
                .unwrap();
            time += step;
            sleep(FRAME_TIME.into());
        }
    }
    camera.emit_by_name::<gst::FlowReturn>("end-of-stream", &[]).into_result().unwrap();
    let complaints = run.play();
    assert!(complaints.iter().all(|complaint| complaint.starts_with("warning")), "{complaints:?}");
    let (pictures, frames) = (run.take_buffers(), SPELL * (upsets.len() + 1));
    assert_eq!((recorded.load(Ordering::Relaxed) as usize, pictures.len()), (frames, frames));
    for (upset, spell) in upsets.iter().zip(pictures.chunks(SPELL).skip(1)) {
        let has_hulls = |picture: &gst::Buffer| FrameHulls::from_buffer(picture).is_some();
        assert!(spell[SECOND..].iter().any(has_hulls), "seed {seed}: none after {upset:?}");
    }
}
