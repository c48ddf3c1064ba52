//! A data set keeps what earlier runs put there, and a label stays with its picture.

use std::fs;

use serde_json::Value;

use crate::support::*;

const ALL: &str = "--yolo set --coco coco.json --frames frames --mask-pngs masks";

fn coco(scratch: &Scratch, list: &str, field: &str) -> Vec<String> {
    let document: Value = serde_json::from_str(&scratch.read("coco.json")).unwrap();
    document[list]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| own[field].to_string().replace('"', ""))
        .collect()
}

/// The frames of each output of [`ALL`], which must agree.
fn frames(scratch: &Scratch) -> String {
    let mut listed = coco(scratch, "images", "file_name");
    listed.sort();
    assert_eq!(listed, scratch.list("frames"));
    let stems = |folder| {
        Vec::from_iter(
            scratch
                .list(folder)
                .iter()
                .map(|name| name[..name.len() - 4].replace("frame_00000", "")),
        )
    };
    assert!(
        ["set/images", "set/labels", "masks"].iter().all(|folder| stems(folder) == stems("frames"))
    );
    stems("frames").join(" ")
}

#[test]
fn only_force_and_prune_remove_frames_and_the_summary_says_how_many() {
    let scratch = Scratch::new();
    (0..)
        .zip(["a", "b", "c"])
        .for_each(|(top, name)| scratch.video(&format!("{name}.y4m"), top, 3));
    let run = |words: &str| scratch.annotate(&format!("{words} {ALL}")).cleanly();
    run("a.y4m b.y4m");
    run("c.y4m").says("kept 6 frames of earlier runs (--prune removes them)");
    run("c.y4m --every 2").says("kept 7 frames");
    assert_eq!(frames(&scratch), "a_0 a_1 a_2 b_0 b_1 b_2 c_0 c_1 c_2");
    run("c.y4m --every 2 --force").says("removed 1 frame of earlier runs; kept 6 frames");
    run("a.y4m --prune").says("1 skipped").says("removed 5 frames");
    assert_eq!(frames(&scratch), "a_0 a_1 a_2");
    run("b.y4m").says("1 done");
    assert_eq!(frames(&scratch), "a_0 a_1 a_2 b_0 b_1 b_2");
    scratch.annotate("a.y4m --prune").fails(2, "needs a data set");
}

#[test]
fn a_recording_is_known_by_its_pictures_even_if_the_records_are_lost() {
    let scratch = Scratch::new();
    let run = |words: &str| scratch.annotate(&format!("{words} {ALL}")).succeeds();
    scratch.video("card/a.y4m", 0, 2);
    run("card");
    scratch.shell("mkdir archive; cp card/a.y4m archive").succeeds();
    run("archive").cleanly();
    scratch.video("archive/a.y4m", 0, 3);
    run("archive").cleanly();
    assert_eq!(frames(&scratch), "0 1 2");
    scratch.video("card/a.y4m", 9, 2);
    run("card").cleanly();
    scratch.video("card/a.y4m", 18, 1);
    run("card --force").says("with a-2_ before them");
    assert_eq!(frames(&scratch), "a-2_0 a_0 a_1 0 1 2");

    let before = ["set", "frames", "masks"].map(|folder| scratch.contents(folder));
    fs::remove_dir_all(scratch.path(".robusthull")).unwrap();
    run("card").says("its record is lost");
    assert_eq!(frames(&scratch), "a-2_0 a_0 a_1 0 1 2");
    assert!(["set", "frames", "masks"].map(|folder| scratch.contents(folder)) == before);
}

#[test]
fn one_replaced_photo_is_added_alone() {
    let scratch = Scratch::new();
    scratch.clip("photos", 3);
    scratch.annotate(&format!("photos --stills {ALL}")).cleanly();
    scratch.save("photos/1.png", &blocks(&[(moving_block(9), 255)]));
    scratch.annotate(&format!("photos --stills {ALL}")).succeeds().says("1 of its frames");
    assert_eq!(frames(&scratch), "0 1 2 photos_1");
}

#[test]
fn a_coco_file_without_frames_follows_the_files_that_it_names() {
    let scratch = Scratch::new();
    scratch.clip("masks", 3);
    scratch.annotate("masks --stills --coco coco.json").cleanly();
    scratch.save("masks/1.png", &blocks(&[(moving_block(9), 255)]));
    fs::remove_file(scratch.path("masks/2.png")).unwrap();
    scratch.annotate("masks --stills --coco coco.json").cleanly().says("removed 1 frame");
    assert_eq!(coco(&scratch, "annotations", "bbox"), ["[21,31,42,35]", "[39,31,42,35]"]);
    scratch.clip("more", 1);
    scratch.annotate("more --coco coco.json").succeeds().says("with more_ before them");
    assert_eq!(coco(&scratch, "images", "file_name"), ["0.png", "1.png", "more_0.png"]);
}

#[test]
fn a_corrected_coco_file_keeps_its_images_and_a_deleted_image_leaves_it() {
    let scratch = Scratch::new();
    scratch.video("a.y4m", 0, 3);
    let run =
        |more: &str| scratch.annotate(&format!("a.y4m --coco coco.json --frames frames{more}"));
    run("").cleanly();
    let text = scratch.read("coco.json");
    scratch.write("coco.json", &text[1..]);
    run("").fails(1, "cannot add to coco.json");
    scratch.write("coco.json", format!("\u{feff}{}", text.replace("\"object\"", "\"gull\"")));
    fs::remove_file(scratch.path("frames/frame_000001.png")).unwrap();
    run("").succeeds().says("pictures were deleted");
    assert_eq!(scratch.list(".robusthull/backups").len(), 1);
    for more in ["", " --image-format jpeg"] {
        run(more).succeeds();
        assert_eq!(scratch.list("frames"), ["frame_000000.png", "frame_000002.png"]);
        assert_eq!(coco(&scratch, "images", "file_name"), scratch.list("frames"));
        assert_eq!(
            [coco(&scratch, "annotations", "image_id"), coco(&scratch, "categories", "name")]
                .concat(),
            ["1", "3", "gull"]
        );
    }
    run(" --image-format jpeg --force").cleanly();
    assert_eq!(scratch.list("frames"), [0, 1, 2].map(|frame| format!("frame_00000{frame}.jpg")));
    assert_eq!(coco(&scratch, "images", "file_name"), scratch.list("frames"));
}

#[test]
fn a_class_keeps_its_number_and_a_persons_description_is_added_to() {
    let scratch = Scratch::new();
    (0..)
        .zip(["a", "b", "c", "d"])
        .for_each(|(top, name)| scratch.video(&format!("{name}.y4m"), top, 1));
    let run =
        |words: &str| scratch.annotate(&format!("{words} --yolo set --coco coco.json")).succeeds();
    run("a.y4m").cleanly();
    run("a.y4m --label bird").cleanly();
    run("b.y4m --label cat").says("\"cat\" is its class 1");
    let mine = "# mine\npath: /data\nnames:\n  0: gull\n  1: cat\ntrain: images\nval: images\n";
    scratch.write("set/data.yaml", mine);
    run("c.y4m --label bird").cleanly();
    assert_eq!(scratch.read("set/data.yaml"), mine);
    run("d.y4m --label dog");
    assert_eq!(
        scratch.read("set/data.yaml"),
        "# mine\npath: /data\ntrain: images\nval: images\nnc: 3\nnames: [\"gull\", \"cat\", \"dog\"]\n"
    );
    let class = |name| scratch.read(&format!("set/labels/{name}frame_000000.txt"))[..1].to_owned();
    assert_eq!(["", "b_", "c_", "d_"].map(class), ["0", "1", "0", "2"]);
    assert_eq!(coco(&scratch, "categories", "name"), ["bird", "cat", "dog"]);
    assert_eq!(coco(&scratch, "annotations", "category_id"), ["1", "2", "1", "3"]);
    scratch.write("set/data.yaml", "names: [");
    scratch.annotate("d.y4m --yolo set").fails(1, "cannot add to set/data.yaml");
}

#[test]
fn shapes_of_two_kinds_are_not_mixed_in_silence() {
    for outputs in ["--yolo set", "--coco coco.json"] {
        let scratch = Scratch::new();
        scratch.video("a.y4m", 0, 2);
        scratch.video("b.y4m", 9, 2);
        let run = |words: &str| scratch.annotate(&format!("{words} {outputs}")).succeeds();
        run("a.y4m --shape box").cleanly();
        run("b.y4m").says("2 labels whose shape is box");
        run("a.y4m b.y4m").cleanly();
    }
}

#[test]
fn a_coco_file_names_the_very_pictures_that_frames_writes() {
    let scratch = Scratch::new();
    for folder in ["one", "two"] {
        for (frame, name) in
            ["a.jpg", "a.png", "b.JPEG", "c.bmp", "d.tif", "e.1.pgm"].iter().enumerate()
        {
            scratch.save(&format!("{folder}/{name}"), &blocks(&[(moving_block(frame), 255)]));
        }
    }
    scratch.save("single.gif.png", &blocks(&[]));
    scratch.write("points.csv", "3,4\n9,9\n");
    for (inputs, count) in
        [("one", 6), ("one --image-format jpeg", 6), ("one two single.gif.png points.csv", 14)]
    {
        scratch.shell("rm -rf frames coco.json").succeeds();
        for more in ["", " --shape box"] {
            scratch
                .annotate(&format!("{inputs} --stills --coco coco.json --frames frames{more}"))
                .succeeds();
            let mut names = coco(&scratch, "images", "file_name");
            names.sort();
            assert_eq!((names.len(), &names), (count, &scratch.list("frames")), "{inputs}");
            assert!(
                names
                    .iter()
                    .all(|name| image::open(scratch.path(format!("frames/{name}"))).is_ok())
            );
        }
    }
    scratch.annotate("one two --coco {name}.json --frames all").succeeds().says("may not name");
}

#[test]
fn a_video_that_was_cut_short_replaces_no_label_of_the_whole_one() {
    let scratch = Scratch::new();
    scratch.video("a.y4m", 0, 4);
    scratch.annotate("a.y4m --yolo set").cleanly();
    let before = scratch.contents("set");
    scratch.shell("truncate -s -30000 a.y4m").succeeds();
    scratch.annotate("a.y4m --yolo set --min-area 9999").fails(1, "1 incomplete");
    assert!(scratch.contents("set") == before);
}

#[test]
fn a_renamed_video_is_told_of_and_stays_in_its_split() {
    let scratch = Scratch::new();
    (0..4).for_each(|top| scratch.video(&format!("videos/{top}.y4m"), top, 1));
    scratch.annotate("videos --yolo set --val-share 0.5").cleanly();
    let before = ["train", "val"].map(|split| scratch.list(&format!("set/images/{split}")));
    scratch.shell("for n in 0 1 2 3; do mv videos/$n.y4m videos/x$n.y4m; done").succeeds();
    scratch.annotate("videos --yolo set").succeeds().says("already has pictures of x0");
    scratch.annotate("videos --yolo set --prune").cleanly().says("removed 4 frames");
    for (split, names) in ["train", "val"].iter().zip(before) {
        let renamed: Vec<_> = names.iter().map(|name| format!("x{name}")).collect();
        assert_eq!(scratch.list(&format!("set/images/{split}")), renamed);
    }
    scratch.annotate("videos/x0.y4m --yolo set --prune").succeeds().says("has no frames");
}

#[test]
fn a_set_keeps_its_share_and_its_splits_agree_on_the_classes() {
    let scratch = Scratch::new();
    let run = |tops: std::ops::Range<i32>, flags: &str| {
        let folder = tops.start;
        tops.for_each(|top| scratch.video(&format!("{folder}/{top}.y4m"), top, 1));
        scratch.annotate(&format!("{folder} {flags}")).succeeds();
    };
    run(0..2, "--yolo set --val-share 0.2");
    run(2..10, "--yolo set");
    assert_eq!(scratch.list("set/images/val").len(), 2);
    for (tops, label) in [(10..12, "bird"), (12..13, "cat"), (13..14, "dog")] {
        run(tops, &format!("--coco {{split}}.json --val-share 0.5 --label {label}"));
    }
    let classes =
        |file| serde_json::from_str::<Value>(&scratch.read(file)).unwrap()["categories"].clone();
    assert_eq!(
        (classes("train.json"), &classes("val.json")[2]["name"]),
        (classes("val.json"), &"dog".into())
    );
}

#[test]
fn no_label_gets_another_class_in_silence() {
    for upset in [
        "cd set/labels; mkdir old; mv *.txt old",
        "mv set/labels elsewhere; ln -s ../elsewhere set/labels",
    ] {
        let scratch = Scratch::new();
        (0..)
            .zip(["a", "b", "c"])
            .for_each(|(top, name)| scratch.video(&format!("{name}.y4m"), top, 1));
        let run = |words: &str| scratch.annotate(&format!("{words} --yolo set")).succeeds();
        let classes =
            || scratch.read("set/data.yaml").rsplit(": ").next().unwrap().replace('"', "");
        run("a.y4m --label bird");
        scratch.shell(upset).succeeds();
        run("b.y4m --label cat");
        run("b.y4m --label dog").says("labels of --label cat that now get another class");
        assert_eq!(classes(), "[bird, cat, dog]\n");
        // A class that was taken out has not been renamed to the one that took its number.
        scratch.write("set/data.yaml", "names: [bird, dog]");
        run("c.y4m --label cat");
        assert_eq!(classes(), "[bird, dog, cat]\n");
    }
}

#[test]
fn labels_stay_with_their_pictures_when_a_command_leaves_frames_out() {
    let scratch = Scratch::new();
    scratch.save("clip/0.bmp", &blocks(&[(moving_block(0), 255)]));
    scratch.annotate("clip --coco coco.json --frames frames --mask-pngs masks").cleanly();
    let masks = scratch.contents("masks");
    scratch.annotate("clip --coco coco.json --shape box").cleanly();
    assert_eq!(coco(&scratch, "images", "file_name"), ["0.png"]);
    scratch.save("clip/0.bmp", &blocks(&[(moving_block(9), 255)]));
    for output in ["--coco coco.json", "--mask-pngs masks"] {
        scratch.annotate(&format!("clip {output}")).succeeds().says("with clip_ before them");
    }
    assert_eq!(coco(&scratch, "annotations", "bbox"), ["[21,31,42,35]", "[39,31,42,35]"]);
    assert_eq!(scratch.contents("masks")["masks/0.png"], masks["masks/0.png"]);
}

#[test]
fn a_coco_file_follows_no_other_input_of_the_same_name() {
    let scratch = Scratch::new();
    scratch.clip("masks", 1);
    scratch.save("in/masks/0.png", &blocks(&[(moving_block(9), 255)]));
    for input in ["masks", "in/masks"] {
        scratch.annotate(&format!("{input} --coco in/{{name}}.json")).succeeds();
    }
    assert_eq!(scratch.read("in/masks.json").matches("bbox").count(), 2);
}

#[test]
fn a_picture_without_a_record_is_known_in_either_format() {
    for [first, second] in [["png", "jpeg"], ["jpeg", "png"]] {
        let scratch = Scratch::new();
        scratch.video("a.y4m", 0, 2);
        scratch.annotate(&format!("a.y4m --frames frames --image-format {first}")).cleanly();
        fs::remove_dir_all(scratch.path(".robusthull")).unwrap();
        scratch.annotate(&format!("a.y4m --frames frames --image-format {second}")).succeeds();
        assert_eq!(scratch.list("frames").len(), 2);
    }
}

#[test]
fn a_move_into_splits_that_was_killed_is_finished() {
    let scratch = Scratch::new();
    scratch.clip("photos", 4);
    scratch.annotate("photos --stills --yolo set").cleanly();
    scratch.shell("cd set; mkdir labels/val; ln labels/0.txt labels/val").succeeds();
    scratch.annotate("photos --stills --yolo set --val-share 0.25").cleanly();
    assert_eq!(
        ["images", "labels"].map(|folder| scratch.list(&format!("set/{folder}"))),
        [["train", "val"]; 2]
    );
    assert_eq!(
        [scratch.list("set/images/val"), scratch.list("set/labels/val")],
        [["0.png"], ["0.txt"]]
    );
}

#[test]
fn a_recording_whose_frames_differ_in_part_stays_in_one_split() {
    let scratch = Scratch::new();
    scratch.clip("clips/a", 4);
    scratch.video("clips/b.y4m", 0, 1);
    scratch.video("clips/c.y4m", 9, 1);
    let run = || scratch.annotate("clips --yolo set --val-share 0.5").succeeds();
    run();
    scratch.save("clips/a/3.png", &blocks(&[(moving_block(9), 255)]));
    run().says("with a-2_ before them");
    let has = |file: &str| {
        ["train", "val"].map(|split| scratch.exists(&format!("set/images/{split}/{file}")))
    };
    assert_eq!(has("a-2_3.png"), has("a_3.png"));
}

#[test]
fn a_picture_that_is_put_back_returns_to_the_coco_file() {
    let scratch = Scratch::new();
    scratch.clip("clip", 2);
    let run = || scratch.annotate("clip --coco coco.json --frames frames").succeeds();
    run();
    scratch.shell("mv frames/1.png .").succeeds();
    run();
    scratch.shell("mv 1.png frames").succeeds();
    run().says("pictures that the COCO file lacks");
    run().cleanly();
    assert_eq!(coco(&scratch, "images", "file_name"), ["0.png", "1.png"]);
    scratch.video("more.y4m", 0, 1);
    scratch.annotate("more.y4m --coco coco.json").succeeds().says("have no pictures");
}

#[test]
fn a_coco_file_follows_its_folder_of_images_when_that_is_renamed() {
    let scratch = Scratch::new();
    scratch.clip("old", 2);
    scratch.annotate("old --coco coco.json").cleanly();
    scratch.shell("mv old new").succeeds();
    scratch.annotate("new --coco coco.json").cleanly();
    assert_eq!(coco(&scratch, "images", "file_name"), ["0.png", "1.png"]);
}

#[test]
fn a_renamed_class_has_both_names_and_one_number() {
    let scratch = Scratch::new();
    scratch.video("a.y4m", 0, 1);
    scratch.video("b.y4m", 9, 1);
    scratch.annotate("a.y4m --yolo set").cleanly();
    scratch.write("set/data.yaml", "names: [bird]");
    scratch.annotate("b.y4m --yolo set --label bird").cleanly();
    scratch.annotate("a.y4m --yolo set --min-area 5").cleanly();
    assert_eq!(scratch.read("set/data.yaml"), "names: [bird]");
}
