//! Finding, ordering, naming and pairing the files that are given.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;

use image::GrayImage;

use crate::support::*;

#[test]
fn frames_are_in_natural_order_and_stray_files_are_passed_over() {
    let scratch = Scratch::new();
    for (frame, name) in ["f1.png", "F2.PNG", "f03.bmp", "f10.Png", "f100.png"].iter().enumerate() {
        scratch.save(&format!("clip/{name}"), &blocks(&[(moving_block(frame), 255)]));
    }
    for stray in [".DS_Store", "._f1.png", "Thumbs.db", "notes.txt", "labels.csv", ".git/a.png"] {
        scratch.write(&format!("clip/{stray}"), "not an image");
    }
    scratch.annotate("clip").cleanly().shows_the_block(0, 5, 0, "natural order");
}

#[test]
fn any_path_is_only_a_path() {
    let scratch = Scratch::new();
    scratch.clip("clip", 4);
    scratch.encode("clip", "avenc_ffv1 ! matroskamux", "clip.mkv");
    let names: [&[u8]; 4] =
        ["é ü 日本".as_bytes(), b"100%d ! fakesink name=\"x\"", b"a#b?c'{name}\\", b"latin\xe9"];
    for name in names {
        let path = |suffix: &str| OsStr::from_bytes(&[name, suffix.as_bytes()].concat()).to_owned();
        fs::copy(scratch.path("clip.mkv"), scratch.path(path(".mkv"))).unwrap();
        let outputs = ["--jsonl", "-", "--preview", "{name}.mp4"].map(Into::into);
        let run = scratch.annotate_with([path(".mkv")].into_iter().chain(outputs));
        run.cleanly().shows_the_block(0, 4, 0, "odd name");
        assert_eq!(scratch.annotate_with([path(".mp4")]).succeeds().records().len(), 4);
    }
}

#[test]
fn stills_are_read_one_by_one_and_not_tracked() {
    let scratch = Scratch::new();
    for (frame, value) in [255, 1, 60].into_iter().enumerate() {
        scratch.save(&format!("stills/{frame}.png"), &blocks(&[(moving_block(frame), value)]));
    }
    let run = scratch.annotate("stills --stills").cleanly();
    run.shows_the_block(0, 3, 0, "stills");
    let objects: Vec<_> =
        run.records().iter().map(|r| (r.objects[0].id, r.objects[0].age)).collect();
    assert_eq!(objects, [(1, 0), (2, 0), (3, 0)]);
    assert!(run.out.lines().nth(1).unwrap().ends_with(r#""file":"1.png"}"#));
}

#[test]
fn a_missing_mask_shifts_no_other_and_hulls_take_the_size_of_the_picture() {
    let scratch = Scratch::new();
    for (frame, name) in ["ant", "bee", "cat"].into_iter().enumerate() {
        scratch.save(&format!("photos/{name}.jpg"), &GrayImage::new(2 * WIDTH, 2 * HEIGHT));
        scratch.save(&format!("masks/{name}.png"), &blocks(&[(moving_block(frame), 255)]));
    }
    fs::remove_file(scratch.path("masks/bee.png")).unwrap();
    let run = scratch.annotate("photos --masks masks --stills").fails(1, "3 pictures and 2 masks");
    assert_eq!(run.boxes(), [0, 2].map(|frame| [moving_block(frame).map(|value| 2 * value)]));
    let last = &run.records()[1];
    assert_eq!((last.frame, last.width, last.objects[0].area), (2, 2 * WIDTH, 84.0 * 70.0));
}

#[test]
fn a_bad_image_leaves_a_gap_and_the_other_frames_are_kept() {
    let scratch = Scratch::new();
    scratch.clip("clip", 4);
    scratch.write("clip/1.png", "not an image");
    let run = scratch.annotate("clip").fails(1, "1.png: not a PNG").says("1 incomplete");
    assert_eq!(run.records().iter().map(|record| record.frame).collect::<Vec<_>>(), [0, 2, 3]);
}

#[test]
fn folders_are_searched_and_every_input_gets_a_name_of_its_own() {
    let scratch = Scratch::new();
    for folder in ["set/x/masks", "set/y/masks"] {
        scratch.clip(folder, 2);
    }
    for video in ["set/a.mp4", "set/a.AVI", "set/b.v2.mkv", "set/y/c.mp4"] {
        scratch.write(video, "never opened");
    }
    std::os::unix::fs::symlink("..", scratch.path("set/x/loop")).unwrap();
    let names = |inputs: &str| {
        let run = scratch.annotate(&format!("{inputs} --list --jsonl {{name}}.jsonl")).cleanly();
        run.out.replace('"', "").lines().collect::<Vec<_>>().join(" ")
    };
    assert_eq!(names("set"), "a.AVI a.mp4 b.v2 x/masks y/c y/masks");
    assert_eq!(names("set/x/masks set/y/masks/ set/y/c.mp4 set/y/c.mp4"), "x/masks y/masks c");
}
