//! Mask videos, ordinary videos and the preview.

use std::fs;

use image::{GrayImage, Luma, Rgb, RgbImage};

use crate::support::*;

const H264: &str =
    "video/x-raw,format=I420 ! openh264enc qp-max=26 background-detection=false ! h264parse";
const MJPEG: &str = "video/x-raw,format=I420 ! jpegenc";
const LOSSLESS: &str = "avenc_ffv1 ! matroskamux";

fn containers() -> [(&'static str, String); 7] {
    [
        ("a.mkv", LOSSLESS.into()),
        ("a.mp4", format!("{H264} ! mp4mux faststart=true")),
        ("a.ts", format!("{H264} ! mpegtsmux")),
        ("a.flv", format!("{H264} ! flvmux")),
        ("a.avi", format!("{MJPEG} ! avimux")),
        ("a.webm", "vp8enc deadline=1 ! webmmux".into()),
        ("a.ogv", "theoraenc ! oggmux max-page-delay=1".into()),
    ]
}

#[test]
fn every_container_gives_the_hulls_and_a_cut_one_is_reported() {
    let scratch = Scratch::new();
    scratch.clip("clip", 40);
    for (name, elements) in containers() {
        scratch.encode("clip", &elements, name);
        let run = scratch.annotate(name).cleanly();
        run.shows_the_block(0, 40, 2, name);
        let times: Vec<f64> = run.records().iter().map(|record| record.pts.unwrap()).collect();
        assert!((times[39] - times[0] - 1.56).abs() < 0.002, "{name}: {times:?}");

        let bytes = fs::read(scratch.path(name)).unwrap();
        scratch.write(name, &bytes[..bytes.len() * 3 / 4 + 1]);
        // The second run must not take the first one's output for finished.
        for _ in 0..2 {
            scratch.annotate(&format!("{name} --jsonl cut.jsonl")).fails(1, "truncated");
            let kept = records(&scratch.read("cut.jsonl"));
            assert!((5..40).contains(&kept.len()), "{name}: {}", kept.len());
            assert_eq!(kept[..5], run.records()[..5], "{name}");
        }
    }
}

#[test]
fn dark_masks_and_shadows_survive_lossy_coding() {
    let scratch = Scratch::new();
    for frame in 0..20 {
        let lit = |x, y| u8::from(frame >= 5 && covers(moving_block(frame), x, y));
        let maroon = RgbImage::from_fn(WIDTH, HEIGHT, |x, y| Rgb([128 * lit(x, y), 0, 0]));
        maroon.save(scratch.path(format!("maroon/{frame}.png"))).unwrap();
    }
    let late = |frame, value| (moving_block(frame), if frame >= 5 { value } else { 0 });
    scratch.frames("grey", (0..20).map(|frame| blocks(&[late(frame, 50)])));
    scratch.frames("shadow", (0..20).map(|f| blocks(&[late(f, 255), ([90, 81, 45, 27], 127)])));
    // A real subtractor's shadows are speckled, and have no flat part.
    let speckled = |frame| {
        let mut mask = blocks(&[late(frame, 255)]);
        let shadow =
            mask.enumerate_pixels_mut().filter(|(x, y, _)| *y > 80 && (x / 3 + y / 2) % 3 > 0);
        shadow.for_each(|(_, _, pixel)| pixel.0 = [127]);
        mask
    };
    scratch.frames("speckled", (0..20).map(speckled));
    scratch.frames("ones", (0..20).map(|frame| blocks(&[late(frame, 1)])));
    let h264 = format!("{H264} ! matroskamux");
    for clip in ["maroon", "grey", "shadow", "speckled", "ones"] {
        let codec = if clip == "ones" { LOSSLESS } else { &h264 };
        scratch.encode(clip, codec, "video.mkv");
        let run = scratch.annotate("video.mkv").succeeds();
        assert!(run.boxes()[..5].iter().all(Vec::is_empty), "{clip}");
        run.shows_the_block(9, 20, 3, clip);
    }
}

#[test]
fn sound_is_passed_over_and_sound_alone_is_refused() {
    let scratch = Scratch::new();
    scratch.clip("clip", 10);
    let sound = "audiotestsrc num-buffers=200 ! audioconvert ! vorbisenc";
    let mux = format!("avenc_ffv1 ! queue ! mux. {sound} ! queue ! matroskamux name=mux");
    scratch.encode("clip", &mux, "talk.mkv");
    scratch.annotate("talk.mkv").cleanly().shows_the_block(0, 10, 0, "with sound");
    scratch.launch(&format!("{sound} ! matroskamux ! filesink location=sound.mkv"));
    scratch.annotate("sound.mkv").fails(1, "no video");
    scratch.launch("audiotestsrc num-buffers=5 ! wavenc ! filesink location=sound.wav");
    scratch.annotate("sound.wav").fails(1, "no video");
}

/// A bright block that enters a textured scene at frame 40.
fn scene(frame: usize) -> GrayImage {
    GrayImage::from_fn(WIDTH, HEIGHT, |x, y| {
        let block = [5 * (frame as i32 - 40) + 10, 30, 30, 40];
        Luma([if frame >= 40 && covers(block, x, y) { 250 } else { 20 + ((x + y) % 120) as u8 }])
    })
}

#[test]
fn an_ordinary_video_needs_a_source_of_masks_and_may_subtract_its_background() {
    let scratch = Scratch::new();
    scratch.frames("scene", (0..48).map(scene));
    scratch.encode("scene", LOSSLESS, "scene.mkv");
    scratch.annotate("scene.mkv").succeeds().says("--subtract-background").says("--masks");
    let boxes = scratch.annotate("scene.mkv --subtract-background").cleanly().boxes();
    assert!(boxes[5..40].iter().all(Vec::is_empty));
    let [[x, y, width, height]] = boxes[44][..] else { panic!("{:?}", boxes[44]) };
    assert!([y, height, x + width] == [30, 40, 60] && width >= 15, "{:?}", boxes[44]);
    assert_eq!(scratch.annotate("scene --subtract-background").succeeds().boxes(), boxes);
}

#[test]
fn masks_come_from_a_second_video_or_folder_and_counts_are_compared() {
    let scratch = Scratch::new();
    scratch.frames("scene", (0..12).map(scene));
    scratch.encode("scene", LOSSLESS, "scene.mkv");
    for (name, frames) in [("same", 12), ("fewer", 9), ("more", 15)] {
        scratch.clip(name, frames);
        scratch.encode(name, LOSSLESS, &format!("{name}.mkv"));
        for masks in [name.to_owned(), format!("{name}.mkv")] {
            let run = scratch.annotate(&format!("scene.mkv --masks {masks}"));
            run.shows_the_block(0, frames.min(12), 0, &masks);
            match frames {
                12 => run.cleanly(),
                _ => run.fails(1, &format!("12 pictures but {frames} masks")),
            };
        }
    }
}

#[test]
fn the_preview_has_every_frame_in_every_container_and_at_odd_sizes() {
    let scratch = Scratch::new();
    let odd = |frame| {
        image::imageops::crop_imm(&blocks(&[(moving_block(frame), 255)]), 0, 0, 159, 119).to_image()
    };
    scratch.frames("odd", (0..12).map(odd));
    for name in ["a.mp4", "a.mov", "a.mkv", "a.webm", "a.AVI"] {
        scratch.annotate(&format!("odd --preview {name}")).cleanly();
        // The outline adds a little to the block, and the id's tag stands above it.
        let boxes = scratch.annotate(&format!("{name} --threshold 100 --objects one")).boxes();
        assert_eq!(boxes.len(), 12, "{name}");
        let ([x, y, _, height], wanted) = (boxes[11][0], moving_block(11));
        assert!((x - wanted[0]).abs() <= 3 && (y + height - 66).abs() <= 3, "{name}: {boxes:?}");
    }
    scratch.frames("sizes", [GrayImage::new(1, 1), GrayImage::new(333, 7), GrayImage::new(9, 90)]);
    scratch.annotate("sizes --stills --preview sizes.mp4").cleanly();
    assert_eq!(scratch.annotate("sizes.mp4").succeeds().records().len(), 3);
}

#[test]
fn a_missing_element_is_reported_with_its_package() {
    let scratch = Scratch::new();
    scratch.clip("clip", 3);
    scratch.encode("clip", LOSSLESS, "clip.mkv");
    let without_plugins = |arguments: &str| {
        let mut command = scratch.command(PROGRAM);
        command.env("GST_PLUGIN_SYSTEM_PATH_1_0", scratch.path("none"));
        command.env("GST_REGISTRY_1_0", scratch.path("registry"));
        scratch.run(command.arg("annotate").args(arguments.split(' ')))
    };
    without_plugins("clip").cleanly();
    assert!(!scratch.exists("registry"), "images do not start GStreamer");
    without_plugins("clip --subtract-background").cleanly();
    without_plugins("clip --preview a.mp4").fails(1, "gstreamer1.0-plugins-base");
    without_plugins("clip.mkv").fails(1, "install the package");
}
