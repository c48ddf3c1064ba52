//! What programs read: metas, messages and statistics.

use gst::prelude::*;
use gstrobusthull::FrameHulls;

use crate::support::*;

#[test]
fn polygons_can_be_placed_after_a_real_conversion_and_scaling() {
    let run = Run::new(
        "appsrc name=source format=time ! robusthull ! videoconvert ! video/x-raw,format=RGB \
         ! videoscale ! video/x-raw,width=320,height=360 ! fakesink name=sink",
    );
    let source = run.element("source").downcast::<gst_app::AppSrc>().unwrap();
    source.set_caps(Some(&gray(SIZE).to_caps().unwrap()));
    run.pipeline.set_state(gst::State::Paused).unwrap();
    source.push_buffer(moving_mask(0)).unwrap();
    source.end_of_stream().unwrap();

    let scaled = &run.output()[0];
    let found = hulls(scaled);
    let place = |[x, y]: [i32; 2]| [x * 320 / found.width as i32, y * 360 / found.height as i32];
    let corners: Vec<_> = found.objects[0].polygon.vertices().iter().copied().map(place).collect();
    assert_eq!(corners, [[40, 120], [120, 120], [120, 210], [40, 210]]);
    assert_eq!((scaled.size(), regions(scaled)), (320 * 360 * 3, vec![(1, (40, 120, 80, 90))]));
}

#[test]
fn a_second_element_replaces_the_first_ones_metas() {
    for output in ["passthrough", "mask"] {
        let first = Rig::new("", &gray(SIZE)).pass(mask(SIZE, &[BLOCK, [110, 40, 30, 30]]));
        assert_eq!(regions(&first).len(), 2);
        let second =
            Rig::new(&format!("model=exact objects=one output={output}"), &gray(SIZE)).pass(first);
        assert_eq!((boxes(&second), regions(&second).len()), (vec![[20, 40, 120, 30]], 1));
    }
}

#[test]
fn messages_are_posted_on_request() {
    let mut rig = Rig::new("", &gray(SIZE));
    rig.pass(moving_mask(0));
    rig.element.set_property("post-messages", true);
    let output = rig.pass(moving_mask(1));
    let messages: Vec<_> = rig.bus.iter().collect();
    let posted: Vec<_> =
        messages.iter().filter_map(|message| FrameHulls::from_message(message)).collect();
    assert_eq!(posted, [hulls(&output)]);
    assert_eq!(messages.last().unwrap().structure().unwrap().get("running-time"), Ok(FRAME_TIME));
}

#[test]
fn statistics_count_one_run() {
    let run = Run::new(&format!(
        "{} ! robusthull name=finder iterations=3 ! fakesink name=sink",
        ball(4)
    ));
    for _ in 0..2 {
        let objects: Vec<_> =
            run.output().iter().map(|buffer| boxes(buffer).len() as u64).collect();
        let read = |name| stat(&run.element("finder"), name);
        assert_eq!(
            ["frames", "objects", "current-objects"].map(read),
            [4, objects.iter().sum(), objects[3]]
        );
        assert!((1..=12).contains(&read("iterations")) && read("time-per-frame") > 0);
    }
}
