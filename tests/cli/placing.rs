//! Each hull lands on its own picture, in the right place.

use image::codecs::jpeg::JpegEncoder;
use image::imageops::{rotate90, rotate270};
use image::{GrayImage, ImageEncoder};

use crate::support::*;

const BLOCK: Block = [20, 30, 40, 20];
/// Where that is once the picture is turned clockwise.
const TURNED: Block = [70, 20, 20, 40];

/// EXIF that asks for a quarter turn clockwise.
const EXIF: &[u8] = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";

#[test]
fn a_turned_photo_is_annotated_as_it_is_shown_unless_asked_otherwise() {
    let (scratch, stored) = (Scratch::new(), blocks(&[(BLOCK, 255)]));
    let mut jpeg = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut jpeg, 95);
    encoder.set_exif_metadata(EXIF.into()).unwrap();
    encoder.encode_image(&stored).unwrap();
    scratch.write("photo.jpg", jpeg);
    scratch.save("stored.png", &stored);
    scratch.save("shown.png", &rotate90(&stored));
    for masks in ["", " --masks stored.png", " --masks shown.png"] {
        for (flag, block) in [("", TURNED), (" --stored-orientation", BLOCK)] {
            let run = scratch
                .annotate(&format!("photo.jpg{masks}{flag} --jsonl - --yolo set --preview a.png"));
            assert_eq!(run.cleanly().boxes(), [[block]], "{masks}{flag}");
            let image = image::open(scratch.path("set/images/photo.jpg")).unwrap().into_luma8();
            assert!(image[(block[0] as u32 + 9, block[1] as u32 + 9)][0] > 200);
            assert_eq!(image::image_dimensions(scratch.path("a.png")).unwrap(), (HEIGHT, WIDTH));
        }
    }
}

#[test]
fn a_preview_keeps_the_rotation_the_pixel_aspect_and_the_timing() {
    let scratch = Scratch::new();
    scratch.frames("clip", (0..6).map(|t| rotate270(&blocks(&[(moving_block(t), 255)]))));
    let uneven =
        "setsar=1/2,settb=1/1000,setpts=N*N*20+N*20 -fps_mode passthrough -enc_time_base 1/1000";
    // FFmpeg 7 gives the last frame no duration, and so ends the file before it.
    let coding = "-pix_fmt yuv420p -bf 0 -qp 1 -bsf:v setts=duration=DURATION+0.04/TB";
    scratch.shell(&format!("ffmpeg -i clip/%d.png -vf {uneven} {coding} a.mp4")).succeeds();
    turn_clockwise(&scratch, "a.mp4");
    let run = scratch.annotate("a.mp4 --jsonl - --preview b.mp4").cleanly();
    run.shows_the_block(0, 6, 1, "turned");
    let probe = |entries: &str, file: &str| {
        scratch
            .shell(&format!("ffprobe -v error -of csv=p=0 -show_entries {entries} {file}"))
            .succeeds()
            .out
    };
    assert_eq!(probe("stream=width,height,sample_aspect_ratio", "b.mp4").trim(), "160,120,2:1");
    let times = |file| {
        probe("packet=pts_time", file)
            .replace(',', "")
            .split_whitespace()
            .map(|time| time[..4].to_owned())
            .collect::<Vec<_>>()
    };
    assert_eq!(times("b.mp4"), times("a.mp4"));
}

/// Sets the matrix of an MP4 file's track, as a phone does.
pub fn turn_clockwise(scratch: &Scratch, name: &str) {
    let mut bytes = std::fs::read(scratch.path(name)).unwrap();
    let place = bytes.windows(4).rposition(|tag| tag == b"tkhd").unwrap() + 44;
    let matrix = [0, 1 << 16, 0, -1 << 16, 0, 0, 0, 0, 1 << 30].map(i32::to_be_bytes);
    bytes[place..][..36].copy_from_slice(matrix.as_flattened());
    scratch.write(name, bytes);
}

#[test]
fn a_trimmed_video_has_the_frames_that_ffmpeg_sees() {
    let scratch = Scratch::new();
    scratch.clip("clip", 40);
    scratch.shell("ffmpeg -i clip/%d.png -r 30 -g 30 -pix_fmt yuv420p -qp 1 whole.mp4").succeeds();
    // On a frame's start and within one, and with more frames before the cut than after it.
    for (start, length) in [("0.5", 9.0), ("0.52", 9.0), ("1.33", 9.0), ("0.8", 0.4), ("0.91", 9.0)]
    {
        let trim =
            format!("ffmpeg -ss {start} -t {length} -i whole.mp4 -c copy cut.mp4; mkdir {start}");
        scratch
            .shell(&format!("{trim}; ffmpeg -i cut.mp4 -fps_mode passthrough {start}/%d.png"))
            .succeeds();
        assert_eq!(
            scratch.annotate("cut.mp4").cleanly().boxes(),
            scratch.annotate(start).boxes(),
            "{start}"
        );
    }
}

#[test]
fn a_letterboxs_bars_neither_shift_a_hull_nor_become_one() {
    let scratch = Scratch::new();
    scratch.save("picture.png", &GrayImage::new(320, 180));
    scratch
        .save("mask.png", &blocks(&[([0, 0, 160, 15], 114), ([0, 105, 160, 15], 114), (BLOCK, 1)]));
    scratch.annotate("picture.png --masks mask.png").says("--mask-fit letterbox");
    let run = scratch.annotate("picture.png --masks mask.png --mask-fit letterbox").cleanly();
    assert_eq!(run.boxes(), [[[40, 30, 80, 40]]]);
}

#[test]
fn as_many_masks_as_pictures_still_pair_by_name_also_in_one_folder() {
    let scratch = Scratch::new();
    for (picture, mask) in [(0, 0), (1, 2), (2, 3), (3, 4)] {
        for [pictures, masks] in [["photos", "masks"], ["both", "both"]] {
            scratch.save(&format!("{pictures}/img{picture}.png"), &blocks(&[]));
            scratch.save(
                &format!("{masks}/img{mask}_mask.png"),
                &blocks(&[(moving_block(mask), 255)]),
            );
        }
    }
    for arguments in ["photos --masks masks", "both --masks both"] {
        let run = scratch
            .annotate(&format!("{arguments} --stills"))
            .fails(1, "no mask for img1.png; no picture for img4_mask.png");
        assert_eq!(run.boxes(), [0, 2, 3].map(|frame| [moving_block(frame)]));
    }
    scratch.annotate("both").says("give it as --masks too");
}
