//! Every layout of a mask gives the same hulls, and a broken one gives a clear error.

use gst_video::VideoFormat::{self, *};
use gst_video::{VideoFrameFlags, VideoMeta};

use crate::support::*;

pub fn template_formats(element: &str) -> Vec<VideoFormat> {
    init();
    let templates = gst::ElementFactory::find(element).unwrap().static_pad_templates();
    let caps = templates.iter().find(|pad| pad.name_template() == "src").unwrap().caps();
    let names = caps.structure(0).unwrap().get::<gst::List>("format").unwrap();
    names.iter().map(|name| VideoFormat::from_string(name.get().unwrap())).collect()
}

fn with_stride(
    mut buffer: gst::Buffer,
    [width, height]: [u32; 2],
    offset: usize,
    stride: i32,
) -> gst::Buffer {
    let flags = VideoFrameFlags::empty();
    VideoMeta::add_full(buffer.make_mut(), flags, Gray8, width, height, &[offset], &[stride])
        .unwrap();
    buffer
}

#[test]
fn every_format_gives_the_same_hull_at_an_odd_size() {
    let (size, formats) = ([131, 97], template_formats("robusthull"));
    assert!(
        [Gray8, Gray16Le, Gray16Be, Rgb, Rgba, Bgrx, I420, Nv12]
            .iter()
            .all(|f| formats.contains(f))
    );
    for format in formats {
        let input = info(format, size);
        let mut rig = Rig::new("", &input);
        let output = rig.pass(convert(&mask(size, &[BLOCK]), &gray(size), &input));
        assert_eq!((boxes(&output), rig.complaints()), (vec![BLOCK], vec![]), "{format}");
    }
}

#[test]
fn white_padding_is_not_part_of_the_mask() {
    let (size, block) = ([33, 40], [13, 10, 20, 20]);
    for (stride, has_meta) in [(36, false), (33, true), (64, true)] {
        let mut buffer = pixels(stride, 40, |x, y| 255 * u8::from(x >= 33 || inside(block, x, y)));
        if has_meta {
            buffer = with_stride(buffer, size, 0, stride as i32);
        }
        assert_eq!(boxes(&Rig::new("", &gray(size)).pass(buffer)), [block], "stride {stride}");
    }
}

#[test]
fn a_buffer_that_does_not_hold_its_frame_is_a_bus_error() {
    let blank = |rows| pixels(SIZE[0], rows, |_, _| 0);
    let cut_after_its_meta = || {
        let mut buffer = with_stride(blank(120), SIZE, 0, 160);
        buffer.make_mut().set_size(160 * 60);
        buffer
    };
    let cases: [(&dyn Fn() -> gst::Buffer, &str); 4] = [
        (&|| blank(119), "it has 19040 bytes and the frame needs 19200"),
        (&gst::Buffer::new, "it has 0 bytes"),
        (&cut_after_its_meta, "it has 9600 bytes"),
        (&|| with_stride(blank(120), [80, 60], 0, 160), "80x60, but the caps say"),
    ];
    for (buffer, cause) in cases {
        let mut rig = Rig::new("", &gray(SIZE));
        assert_eq!(rig.harness.push(buffer()), Err(gst::FlowError::Error));
        assert_one(&rig.complaints(), &["error", cause]);

        let mut rig = OverlayRig::new("", &gray(SIZE));
        rig.push_mask(moving_mask(0));
        rig.video.harness.push(buffer()).unwrap();
        let error = rig.video.bus.timed_pop_filtered(WATCHDOG, &[gst::MessageType::Error]);
        assert_one(&Vec::from_iter(complaint(&error.unwrap())), &["error", cause]);
    }
}

#[test]
fn an_oversize_frame_is_refused_before_any_buffer() {
    for size in [[40_000, 8], [20_000, 20_000]] {
        let wanted = ["error", &format!("{}x{}", size[0], size[1]), "32768"];
        for rig in [Rig::new("", &gray(size)), OverlayRig::new("", &gray(size)).video] {
            // A pad offers refused caps again with each later event.
            let mut complaints = rig.complaints();
            complaints.dedup();
            assert_one(&complaints, &wanted);
        }
    }
}

#[test]
fn a_channel_that_the_format_lacks_is_a_bus_error() {
    for (channel, format) in [("alpha", Rgbx), ("alpha", I420), ("alpha", Gray8)] {
        let input = info(format, SIZE);
        let mut rig = Rig::new(&format!("channel={channel}"), &input);
        assert!(rig.harness.push(convert(&moving_mask(0), &gray(SIZE), &input)).is_err());
        assert_one(&rig.complaints(), &["error", "`channel`", channel, format.to_str()]);
    }
}

#[test]
fn a_source_that_can_choose_gives_alpha_when_that_is_the_channel() {
    let run = Run::new(
        "videotestsrc pattern=ball num-buffers=1 foreground-color=0xff000000 background-color=0 \
         ! robusthull channel=alpha ! fakesink name=sink",
    );
    assert_eq!(boxes(&run.output()[0]).len(), 1);
}

#[test]
fn the_black_of_limited_range_yuv_is_no_label() {
    let input = info(I420, SIZE);
    let mut rig = Rig::new("objects=labels", &input);
    for _ in 0..3 {
        let found = hulls(&rig.pass(convert(&moving_mask(0), &gray(SIZE), &input))).objects;
        assert_eq!(found.iter().map(|o| (o.id, o.bbox)).collect::<Vec<_>>(), [(235, BLOCK)]);
    }
    assert_one(&rig.complaints(), &["warning", "GRAY8", "`threshold`"]);
}

#[test]
fn labels_that_were_copied_into_luma_keep_their_ids() {
    let mut rig = Rig::new("objects=labels", &info(I420, SIZE));
    let found =
        hulls(&rig.pass(pixels(160, 180, |x, y| 3 * u8::from(inside(BLOCK, x, y))))).objects;
    assert_eq!((found[0].id, found[0].bbox, rig.complaints()), (3, BLOCK, vec![]));
}

#[test]
fn colour_is_preferred_to_grey_except_for_labels() {
    for (properties, is_grey) in [
        ("subtract-background=true output=overlay", false),
        ("channel=red", false),
        ("", false),
        ("objects=labels", true),
    ] {
        let run = Run::new(&format!(
            "videotestsrc num-buffers=1 ! video/x-raw,format={{GRAY8,RGB}} ! videoconvert \
             ! robusthull name=finder {properties} ! videoconvert ! fakesink name=sink"
        ));
        run.preroll();
        let caps = gst::prelude::ElementExt::static_pad(&run.element("finder"), "sink").unwrap();
        let info =
            gst_video::VideoInfo::from_caps(&gst::prelude::PadExt::current_caps(&caps).unwrap());
        assert_eq!(info.unwrap().is_gray(), is_grey, "{properties}");
    }
}

#[test]
fn planar_rgb_has_its_channels() {
    for format in [Gbr, Gbra, Gbr10le] {
        let green = pixels(3 * SIZE[0], SIZE[1], |x, y| {
            255 * u8::from(x % 3 == 1 && inside(BLOCK, x / 3, y))
        });
        let frame = convert(&green, &info(Rgb, SIZE), &info(format, SIZE));
        let found = |channel| boxes(&Rig::new(channel, &info(format, SIZE)).pass(frame.clone()));
        assert_eq!(
            [found("channel=green"), found("channel=red")],
            [vec![BLOCK], vec![]],
            "{format}"
        );
    }
}
