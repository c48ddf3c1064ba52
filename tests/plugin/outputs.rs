//! The picture of each `output`.

use gst_video::VideoFormat::*;
use gstrobusthull::internal::draw::track_colour;

use crate::formats::template_formats;
use crate::support::*;

#[test]
fn a_mask_has_just_the_hulls_even_in_a_recycled_buffer() {
    let mut rig = Rig::new("", &gray(SIZE));
    for frame in 0..10 {
        let block = moving(frame);
        let hole = [block[0] + 10, block[1] + 10, 8, 8];
        let ring =
            pixels(160, 120, |x, y| 255 * u8::from(inside(block, x, y) && !inside(hole, x, y)));
        let output = rig.pass(timed(ring, frame));
        assert!(bytes(&output) == bytes(&moving_mask(frame)), "frame {frame}");
        assert_eq!((output.pts(), output.duration()), (Some(FRAME_TIME * frame), Some(FRAME_TIME)));
    }
}

#[test]
fn labels_keep_ids_past_255() {
    let mut rig = Rig::new("objects=labels output=labels", &info(Gray16Le, SIZE));
    for frame in 0..3 {
        let label = |x, y| match (inside(moving(frame), x, y), inside([100, 5, 30, 30], x, y)) {
            (true, _) => 300_u16,
            (_, true) => 7,
            _ => 0,
        };
        let labels = pixels(320, 120, |x, y| label(x / 2, y).to_le_bytes()[x as usize % 2]);
        assert!(bytes(&rig.pass(labels.clone())) == bytes(&labels));
    }
    assert_eq!(rig.output_info().format(), Gray16Le);
}

#[test]
fn an_overlay_outlines_the_hull_in_every_format() {
    for format in template_formats("robusthull") {
        let input = info(format, SIZE);
        let mut rig = Rig::new("output=overlay line-width=8", &input);
        let original = convert(&moving_mask(0), &gray(SIZE), &input);
        let (before, output) = (bytes(&original), rig.pass(original.clone()));
        let colour_at = |place| rgba_at(&output, &rig.output_info(), place);
        assert_near(colour_at([20, 56]), track_colour(1), format);
        assert_near(colour_at([40, 56]), [255; 3], format);
        assert_near(colour_at([100, 100]), [0; 3], format);
        assert!(bytes(&original) == before, "a shared {format} buffer was drawn on");
    }
}

#[test]
fn with_the_mask_in_alpha_the_overlay_is_on_the_opaque_picture() {
    let input = info(Rgba, SIZE);
    let picture = pixels(640, 120, |x, y| {
        [10, 20, 200, 255 * u8::from(inside(BLOCK, x / 4, y))][x as usize % 4]
    });
    let output = Rig::new("output=overlay channel=alpha", &input).pass(picture);
    assert_eq!(boxes(&output), [BLOCK]);
    assert_near(rgba_at(&output, &input, [20, 56]), track_colour(1), Rgba);
    assert_eq!(rgba_at(&output, &input, [100, 100]), [10, 20, 200, 255]);
}

#[test]
fn outliers_are_red_on_request() {
    for (show, wanted) in [(true, [255, 0, 0]), (false, [255; 3])] {
        let mut rig = Rig::new(&format!("output=overlay show-outliers={show}"), &gray(SIZE));
        let output = rig.pass(mask(SIZE, &[BLOCK, [140, 100, 1, 1]]));
        assert_near(rgba_at(&output, &rig.output_info(), [140, 100]), wanted, Gray8);
        assert_near(rgba_at(&output, &rig.output_info(), [40, 56]), [255; 3], Gray8);
    }
}

#[test]
fn distance_is_warm_inside_and_cold_outside() {
    let mut rig = Rig::new("output=distance", &gray(SIZE));
    let output = rig.pass(moving_mask(0));
    let [within, without] =
        [[40, 56], [100, 100]].map(|at| rgba_at(&output, &rig.output_info(), at));
    assert!(within[0] > within[2] && without[0] < without[2], "{within:?} {without:?}");

    let empty = rig.pass(mask(SIZE, &[]));
    assert!(bytes(&empty).as_chunks::<4>().0.windows(2).all(|pair| pair[0] == pair[1]));
}

#[test]
fn passthrough_sends_on_the_same_memory() {
    let input = mask(SIZE, &[BLOCK, [140, 100, 1, 1]]);
    let output = Rig::new("output=passthrough", &gray(SIZE)).pass(input.clone());
    assert_eq!(output.peek_memory(0).as_ptr(), input.peek_memory(0).as_ptr());
    assert_eq!(boxes(&output), [BLOCK]);
}

#[test]
fn every_output_negotiates_between_converters() {
    for output in ["mask", "labels", "overlay", "distance", "passthrough", "foreground"] {
        let run = Run::new(&format!(
            "{} ! videoconvert ! robusthull output={output} ! videoconvert \
             ! video/x-raw,format=YUY2 ! fakesink name=sink",
            ball(3)
        ));
        let counts: Vec<_> = run.output().iter().map(|buffer| boxes(buffer).len()).collect();
        assert_eq!(counts, [1; 3], "{output}");
    }
}
