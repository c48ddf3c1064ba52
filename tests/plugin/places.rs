//! A hull stays where its object is, or is dropped.

use gst::prelude::*;
use gst_video::{VideoFormat, VideoRegionOfInterestMeta as Region};
use gstrobusthull::FrameHulls;

use crate::support::*;

/// The mask of [`BLOCK`], with a detector's region of the same id, after `elements`.
fn after(elements: &str) -> (gst::Buffer, Vec<String>) {
    let run =
        Run::new(&format!("appsrc name=source format=time ! {elements} ! fakesink name=sink"));
    let (source, mut input) =
        (run.element("source").downcast::<gst_app::AppSrc>().unwrap(), moving_mask(0));
    Region::add(input.make_mut(), "face", (1, 2, 3, 4)).set_id(1);
    source.set_caps(Some(&gray(SIZE).to_caps().unwrap()));
    run.pipeline.set_state(gst::State::Paused).unwrap();
    source.push_buffer(input).unwrap();
    source.end_of_stream().unwrap();
    let complaints = run.play();
    (run.take_buffers().remove(0), complaints)
}

fn polygons(buffer: &gst::Buffer) -> Vec<Vec<i32>> {
    let polygon = |region: gst::MetaRef<Region>| {
        let numbers = region.param("hull")?.get::<gst::Array>("polygon").unwrap();
        Some(numbers.iter().map(|number| number.get().unwrap()).collect())
    };
    buffer.iter_meta::<Region>().filter_map(polygon).collect()
}

#[test]
fn flipping_cropping_and_padding_drop_the_hulls() {
    for filter in [
        "videoflip video-direction=horiz",
        "videoflip video-direction=90r",
        "videocrop left=10",
        "videobox left=-10",
    ] {
        let (output, _) = after(&format!("robusthull ! {filter}"));
        assert_eq!(
            (FrameHulls::from_buffer(&output), regions(&output)),
            (None, vec![]),
            "{filter}"
        );
    }
}

#[test]
fn a_region_has_its_polygon_also_after_conversion_and_scaling() {
    assert_eq!(polygons(&after("robusthull").0), [[20, 40, 60, 40, 60, 70, 20, 70]]);
    let (scaled, _) = after(
        "robusthull ! videoconvert ! video/x-raw,format=RGB ! videoscale ! video/x-raw,width=320,height=240",
    );
    assert_eq!(polygons(&scaled), [[40, 80, 120, 80, 120, 140, 40, 140]]);
}

#[test]
fn a_region_has_its_class() {
    let (output, _) = after("robusthull objects=classes class-names=255=dog output=passthrough");
    let region = output.iter_meta::<Region>().find(|region| region.roi_type() == "hull").unwrap();
    let params = region.param("hull").unwrap();
    assert_eq!((params.get("class"), params.get("class-name")), (Ok(255_u32), Ok("dog")));
    assert_eq!(params.get("confidence"), Ok(hulls(&output).objects[0].confidence));
}

#[test]
fn a_detectors_regions_survive_every_output() {
    for output in ["mask", "labels", "overlay", "distance", "passthrough", "foreground"] {
        let found = regions(&after(&format!("robusthull output={output}")).0);
        assert_eq!(found, [(1, (1, 2, 3, 4)), (1, (20, 40, 40, 30))], "{output}");
    }
}

#[test]
fn a_second_overlay_keeps_the_first_ones_regions_and_doubles_none() {
    let (output, _) = after(
        "tee name=t  t. ! queue ! robusthull ! a.hulls  t. ! queue ! robusthull ! c.hulls \
         t. ! queue ! videoflip video-direction=horiz ! robusthull ! b.hulls \
         t. ! queue ! hulloverlay name=a ! hulloverlay name=b ! hulloverlay name=c",
    );
    let lefts: Vec<u32> = regions(&output).iter().map(|region| region.1.0).collect();
    assert_eq!(lefts, [1, 20, 100]);
}

#[test]
fn a_letterboxed_mask_is_placed_on_request_and_warned_of_without() {
    let line = |shape: &str, fit: &str| {
        after(&format!(
            "tee name=t  t. ! queue ! videoscale ! video/x-raw,width=320,height=320{shape} \
             ! robusthull ! o.hulls  t. ! queue ! hulloverlay name=o {fit}"
        ))
    };
    let square = ",pixel-aspect-ratio=1/1";
    for (shape, fit) in [(square, "mask-fit=letterbox"), ("", "mask-fit=letterbox"), ("", "")] {
        let (output, complaints) = line(shape, fit);
        let found = regions(&output)[1].1;
        let is_near =
            <[u32; 4]>::from(found).iter().zip(BLOCK).all(|(a, b)| a.abs_diff(b as u32) <= 1);
        assert!(is_near && complaints.is_empty(), "{shape} {fit}: {found:?} {complaints:?}");
    }
    assert_one(&line(square, "").1, &["warning", "`mask-fit`", "320x320"]);
    assert_eq!(line(square, "mask-fit=stretch").1, [""; 0]);
}

#[test]
fn by_order_frames_pair_whatever_their_times() {
    let mut rig = OverlayRig::new("pair-by=order", &gray(SIZE));
    (0..4).for_each(|frame| rig.push_mask(moving_mask(frame)));
    assert_eq!(
        [2, 3, 7, 8].map(|frame| rig.drawn_on(frame)),
        [0, 1, 2, 3].map(|frame| Some(moving(frame)))
    );
}

#[test]
fn deep_formats_are_read_and_drawn_on() {
    for format in [VideoFormat::I42010le, VideoFormat::Y44412le, VideoFormat::P01010le] {
        let input = info(format, SIZE);
        let mut rig = Rig::new("output=overlay line-width=8", &input);
        let output = rig.pass(convert(&moving_mask(0), &gray(SIZE), &input));
        assert_eq!(boxes(&output), [BLOCK]);
        let colour = gstrobusthull::internal::draw::track_colour(1);
        assert_near(rgba_at(&output, &rig.output_info(), [20, 55]), colour, format);
    }
}

#[test]
fn a_converter_is_asked_for_the_channel_that_yuv_lacks() {
    let run = Run::new(&format!(
        "{} ! videoconvert ! robusthull channel=red ! fakesink name=sink",
        ball(1).replace("ball", "ball foreground-color=0xffff0000")
    ));
    assert_eq!(boxes(&run.output()[0]).len(), 1);
}

#[test]
fn a_scale_to_another_shape_drops_the_regions_that_bars_would_misplace() {
    for (caps, kept) in
        [("width=320,height=120,pixel-aspect-ratio=1/1", 0), ("width=320,height=120", 1)]
    {
        let run = Run::new(&format!(
            "{},pixel-aspect-ratio=1/1 ! robusthull ! videoscale ! video/x-raw,{caps} ! fakesink name=sink",
            ball(1)
        ));
        let output = run.output();
        assert_eq!((regions(&output[0]).len(), boxes(&output[0]).len()), (kept, 1), "{caps}");
    }
}
