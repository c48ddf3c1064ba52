//! How pixels become a mask, and what is said when that seems to go wrong.

use gstrobusthull::{Engine, Frame, FrameError, PixelFormat, Warning};

use crate::canvas::*;

fn square(value: u8) -> Canvas {
    Canvas::new(70, 60).fill(value, [30, 10, 40, 20])
}

fn warnings(words: &str, frames: &[Frame]) -> Vec<Warning> {
    let mut engine = engine(words);
    frames.iter().for_each(|frame| drop(engine.process(frame).unwrap()));
    engine.take_warnings()
}

#[test]
fn every_format_and_channel_finds_the_same_square() {
    let cases: [(_, _, &[u8], &[u8]); 10] = [
        (PixelFormat::Gray8, "", &[127], &[128]),
        (PixelFormat::Gray8, "invert=true", &[128], &[127]),
        (PixelFormat::Gray16Le, "", &[255, 127], &[0, 128]),
        (PixelFormat::Gray16Be, "threshold=300", &[1, 44], &[1, 45]),
        (PixelFormat::Rgb, "", &[127, 127, 127], &[0, 0, 128]),
        (PixelFormat::Bgr, "channel=red", &[255, 255, 0], &[0, 0, 255]),
        (PixelFormat::Rgba, "", &[0, 0, 0, 255], &[0, 200, 0, 255]),
        (PixelFormat::Bgra, "channel=alpha", &[255, 255, 255, 0], &[0, 0, 0, 255]),
        (PixelFormat::Argb, "channel=green threshold=0", &[9, 9, 0, 9], &[0, 0, 1, 0]),
        (PixelFormat::Abgr, "channel=blue", &[255, 0, 255, 255], &[0, 255, 0, 0]),
    ];
    for (format, words, clear, set) in cases {
        let mut data = Vec::new();
        for row in square(255).pixels.chunks(70) {
            data.extend(row.iter().flat_map(|&pixel| if pixel > 0 { set } else { clear }));
            data.extend([255; 5]);
        }
        let frame = Frame::new(&data, format, 70, 60, 70 * set.len() + 5).unwrap();
        let hulls = engine(words).process(&frame).unwrap();
        assert_eq!(
            (only(&hulls).bbox, only(&hulls).inliers),
            ([30, 10, 40, 20], 800),
            "{format:?}"
        );
    }
}

#[test]
fn a_frame_that_does_not_fit_its_buffer_is_refused() {
    let refusal = |width, height, stride| {
        Frame::new(&[0; 100], PixelFormat::Gray8, width, height, stride).unwrap_err()
    };
    assert!(matches!(refusal(10, 11, 10), FrameError::Undersized { found: 100, needed: 110, .. }));
    assert!(matches!(refusal(10, 10, usize::MAX), FrameError::Undersized { .. }));
    assert!(matches!(refusal(10, 5, 9), FrameError::Stride { .. }));
    assert!(matches!(refusal(0, 5, 9), FrameError::Size { .. }));
    assert!(matches!(refusal(40_000, 1, 40_000), FrameError::Size { .. }));
    let error = engine("channel=alpha").process(&square(255).frame()).unwrap_err();
    assert!(error.to_string().contains("no alpha channel"));
}

#[test]
fn values_below_the_threshold_give_one_warning() {
    let found = warnings("threshold=127", &[square(1).frame(); 3]);
    assert!(matches!(found[..], [Warning::BelowThreshold { brightest: 1, threshold: 127, .. }]));
}

#[test]
fn the_threshold_follows_the_values_until_a_reset() {
    let mut engine = engine("");
    let finds =
        |engine: &mut Engine, value| engine.process(&square(value).frame()).unwrap().objects.len();
    assert_eq!([1, 60, 255, 60].map(|value| finds(&mut engine, value)), [1, 1, 1, 0]);
    engine.reset();
    assert_eq!((finds(&mut engine, 1), engine.take_warnings()), (1, vec![]));
}

#[test]
fn many_values_on_black_are_labels_even_if_they_reach_white() {
    let cell = |canvas: Canvas, at: i32| {
        canvas.fill(at as u8 + 1, [30 * (at % 16), 30 * (at / 16), 14, 14])
    };
    assert_eq!(objects("", (0..250).fold(Canvas::new(480, 480), cell)).len(), 250);
    let terraces = (1..=30).fold(Canvas::new(700, 600), |canvas, at| {
        canvas.fill(8 * at as u8, [9 * at, 9 * at, 700 - 18 * at, 600 - 18 * at])
    });
    assert_eq!(boxes(&objects("", terraces)), [[144, 144, 412, 312]]);
    let found = warnings("", &[square(255).fill(60, [0, 40, 20, 20]).frame()]);
    assert!(matches!(found[..], [Warning::ValueLeftOut { value: 60, .. }]));
}

#[test]
fn a_mostly_set_frame_gives_one_warning() {
    let found = warnings("invert=true", &[square(255).frame(); 3]);
    assert!(matches!(found[..], [Warning::MostlySet { .. }]));
}

#[test]
fn a_mask_in_alpha_gives_one_warning() {
    let data: Vec<u8> = square(255).pixels.iter().flat_map(|&alpha| [0, 0, 0, alpha]).collect();
    let frame = Frame::new(&data, PixelFormat::Rgba, 70, 60, 280).unwrap();
    assert_eq!(warnings("", &[frame; 3]), [Warning::MaskInAlpha]);
}

#[test]
fn empty_frames_and_shadows_give_none() {
    let video_black = Canvas::new(70, 60).fill(16, [0, 0, 70, 60]).fill(18, [5, 5, 8, 8]);
    let frames = [square(0), video_black, square(255), square(127)];
    assert_eq!(warnings("", &frames.each_ref().map(Canvas::frame)), []);
}
