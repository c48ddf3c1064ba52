//! Several inputs as one data set, CVAT's keyframes, and the previews' style.

use image::imageops::rotate270;

use crate::placing::turn_clockwise;
use crate::support::*;

const SET: &str = "videos --masks masks/{name} --yolo set --coco coco/{split}.json --frames frames --every 4 --val-share 0.3";

/// A turned video, a trimmed one, and one whose name would clash. Each shows a grey block.
fn footage() -> Scratch {
    let (scratch, grey) = (Scratch::new(), |t| blocks(&[(moving_block(t), 200)]));
    scratch.frames("plain", (0..12).map(grey));
    scratch.frames("sideways", (0..12).map(|t| rotate270(&grey(t))));
    let encode = "-pix_fmt yuv420p -qp 5";
    scratch.shell(&format!(
        "mkdir -p videos/a; ffmpeg -i sideways/%d.png {encode} videos/phone.mp4; \
         ffmpeg -i plain/%d.png {encode} videos/a/b.mp4; ffmpeg -ss 0.1 -i videos/a/b.mp4 -c copy videos/a_b.mp4"
    ))
    .succeeds();
    turn_clockwise(&scratch, "videos/phone.mp4");
    for (name, first) in [("phone", 0), ("a/b", 0), ("a_b", 3)] {
        scratch.frames(
            &format!("masks/{name}"),
            (first..12).map(|t| blocks(&[(moving_block(t), 255)])),
        );
    }
    scratch
}

#[test]
fn a_folder_of_videos_is_one_set_whose_labels_fit_its_images() {
    let scratch = footage();
    scratch.annotate(SET).cleanly().says("3 done;");
    let [train, val] = ["train", "val"].map(|split| scratch.list(&format!("set/images/{split}")));
    assert_eq!((train.len(), val.len()), (6, 3));
    let video = |name: &String| name.split("_frame_").next().unwrap().to_owned();
    assert!(val.iter().all(|name| video(name) == video(&val[0])
        && train.iter().all(|other| video(other) != video(name))));
    assert!(val[2].ends_with("_frame_000008.jpg"), "{val:?}");
    assert!(scratch.python("read_data_set.py", &[]).ends_with("train: 6 fit\nval: 3 fit\n"));
}

#[test]
fn a_rerun_redoes_only_what_has_changed_and_a_failed_input_keeps_its_frames() {
    let scratch = footage();
    scratch.annotate(SET).cleanly();
    scratch.annotate(SET).cleanly().says("0 done, 3 skipped");
    scratch.write("videos/phone.mp4", "no longer a video, however one looks at it");
    scratch
        .annotate(&format!("{SET} --prune"))
        .fails(1, "2 skipped as up to date (--force redoes them), 1 failed (phone)")
        .says("--prune removes nothing");
    assert_eq!(scratch.list("frames").len(), 9);
}

#[test]
fn cvat_gets_keyframes_only_where_the_motion_changes() {
    let scratch = Scratch::new();
    let place = |t: i32| [10 + 3 * t.min(20), 10 + 2 * (t - 20).max(0), 30, 30];
    scratch.frames("clip", (0..40).map(|t| blocks(&[(place(t), if t == 30 { 0 } else { 255 })])));
    for shape in ["hull", "outline", "box", "rotated-box"] {
        let run = scratch.annotate(&format!("clip --cvat - --cvat-tolerance 1 --shape {shape}"));
        let xml = run.succeeds().says("CVAT orders these names as text").out;
        let frames: Vec<_> =
            xml.split(" frame=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
        assert_eq!(frames, ["0", "20", "29", "30", "31", "39"], "{shape}");
    }
}

#[test]
fn previews_take_a_style_and_leave_a_crowd_in_view() {
    let scratch = Scratch::new();
    let is_coloured = |pixel: &image::Rgb<u8>| pixel.0.iter().any(|&value| value != pixel[0]);
    let coloured = |arguments: &str| {
        scratch.annotate(&format!("{arguments} --preview a.png")).cleanly();
        image::open(scratch.path("a.png"))
            .unwrap()
            .into_rgb8()
            .pixels()
            .filter(|pixel| is_coloured(pixel))
            .count()
    };
    scratch.clip("one", 1);
    assert_eq!(coloured("one --line-width 0 --show-ids false"), 0);
    assert_eq!(coloured("one --line-width 0 --show-ids false --fill-opacity 0.5"), 42 * 35);
    let cells: Vec<_> =
        (0..48).map(|cell| ([20 * (cell % 8) + 4, 20 * (cell / 8) + 4, 12, 12], 255)).collect();
    scratch.save("crowd.png", &blocks(&cells));
    assert!((48 * 40..48 * 110).contains(&coloured("crowd.png")), "{}", coloured("crowd.png"));
}

#[test]
fn an_explained_preview_has_a_box_around_what_is_withheld() {
    let scratch = Scratch::new();
    scratch.save("two.png", &blocks(&[([10, 10, 40, 40], 255), ([100, 80, 12, 12], 255)]));
    let beside_the_small_one = |flag: &str| {
        scratch.annotate(&format!("two.png --min-area 400 --preview a.png{flag}")).cleanly();
        image::open(scratch.path("a.png")).unwrap().into_rgb8()[(98, 86)].0
    };
    assert_eq!(["", " --explain"].map(beside_the_small_one), [[0; 3], [255; 3]]);
}
