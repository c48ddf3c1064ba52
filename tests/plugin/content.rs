//! Frames that are misread or far from ordinary.

use gst_video::VideoFormat::{I420, Rgba, Rgbx};
use gstrobusthull::internal::stream::MAX_OBJECTS;
use rand::{RngExt, SeedableRng};

use crate::support::*;

/// The complaints about a second of the same frame.
fn complaints_about(input: &gst_video::VideoInfo, buffer: &gst::Buffer) -> Vec<String> {
    let mut rig = Rig::new("", input);
    (0..25).for_each(|frame| _ = rig.pass(timed(buffer.clone(), frame)));
    rig.complaints()
}

#[test]
fn a_mask_that_seems_misread_gives_one_warning_that_names_the_property() {
    let two_values = |within, without| {
        pixels(160, 120, move |x, y| if inside(BLOCK, x, y) { within } else { without })
    };
    assert_eq!(boxes(&Rig::new("", &gray(SIZE)).pass(two_values(1, 0))), [BLOCK]);
    let mut too_high = Rig::new("threshold=127", &gray(SIZE));
    (0..25).for_each(|frame| _ = too_high.pass(timed(two_values(1, 0), frame)));
    assert_one(&too_high.complaints(), &["warning", "`threshold`"]);
    assert_one(&complaints_about(&gray(SIZE), &two_values(0, 255)), &["warning", "`invert`"]);

    let in_alpha = pixels(640, 120, |x, y| 255 * u8::from(x % 4 == 3 && inside(BLOCK, x / 4, y)));
    assert_one(&complaints_about(&info(Rgba, SIZE), &in_alpha), &["warning", "`channel`"]);
    assert_eq!(complaints_about(&info(Rgbx, SIZE), &in_alpha), [""; 0]);
}

#[test]
fn an_empty_yuv_mask_gives_no_warning() {
    let input = info(I420, SIZE);
    assert_eq!(complaints_about(&input, &convert(&mask(SIZE, &[]), &gray(SIZE), &input)), [""; 0]);
}

#[test]
fn past_the_limit_on_objects_the_largest_are_kept_with_one_warning() {
    let large = [900, 900, 60, 60];
    let is_small = |x, y| x < 880 && y < 880 && x % 22 < 10 && y % 22 < 10;
    let board = pixels(1000, 1000, |x, y| 255 * u8::from(is_small(x, y) || inside(large, x, y)));
    let mut rig = Rig::new("min-area=50 max-gap=0", &gray([1000, 1000]));
    for frame in 0..3 {
        let output = rig.pass(timed(board.clone(), frame));
        assert_eq!((boxes(&output).len(), regions(&output).len()), (MAX_OBJECTS, MAX_OBJECTS));
        assert!(boxes(&output).contains(&large));
    }
    assert_one(&rig.complaints(), &["warning", "1024", "largest"]);
}

#[test]
fn the_stream_recovers_from_noise_a_checkerboard_and_a_white_frame() {
    let random = std::cell::RefCell::new(rand_chacha::ChaCha8Rng::seed_from_u64(1908));
    let upsets = [
        pixels(160, 120, |_, _| random.borrow_mut().random()),
        pixels(160, 120, |x, y| 255 * ((x + y) % 2) as u8),
        pixels(160, 120, |x, y| 255 * u8::from(x % 4 < 2 && y % 4 < 2)),
        pixels(160, 120, |_, _| 255),
    ];
    for output in ["mask", "labels", "overlay", "distance"] {
        let mut rig = Rig::new(&format!("output={output} show-outliers=true"), &gray(SIZE));
        for upset in &upsets {
            rig.pass(upset.clone());
            let after = [(); 3].map(|()| boxes(&rig.pass(mask(SIZE, &[BLOCK]))));
            assert_eq!(after[2], [BLOCK]);
        }
    }
}

#[test]
fn a_name_that_the_font_lacks_gives_one_warning() {
    let mut rig = Rig::new("output=overlay zones=вход=0,0,50,50", &gray(SIZE));
    (0..3).for_each(|frame| _ = rig.pass(timed(mask(SIZE, &[BLOCK]), frame)));
    assert_one(&rig.complaints(), &["warning", "font"]);
}
