//! What a person has changed or deleted in a data set stays so.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::time::Duration;

use image::{Rgb, RgbImage};
use serde_json::Value;

use crate::support::*;

const EDIT: &str = "0 0.1 0.1 0.5 0.1 0.5 0.5\n";

/// The split of each label of `set`.
fn labels(scratch: &Scratch) -> BTreeMap<String, &'static str> {
    let mut all = BTreeMap::new();
    for split in
        ["train", "val"].into_iter().filter(|split| scratch.exists(&format!("set/labels/{split}")))
    {
        for name in scratch.list(&format!("set/labels/{split}")) {
            assert_eq!(all.insert(name.clone(), split), None, "{name} is in both splits");
        }
    }
    all
}

#[test]
fn a_set_that_began_with_one_clip_grows_and_gains_splits_with_its_corrections() {
    let scratch = Scratch::new();
    scratch.clip("clips/a", 3);
    scratch.annotate("clips --yolo set").cleanly();
    scratch.write("set/labels/0.txt", EDIT);
    fs::remove_file(scratch.path("set/labels/1.txt")).unwrap();
    scratch.clip("clips/b", 1);
    scratch
        .annotate("clips --yolo set")
        .succeeds()
        .says("1 changed and 1 deleted by hand were kept");
    assert_eq!(scratch.list("set/labels"), ["0.txt", "2.txt", "b_0.txt"]);
    scratch.annotate("clips --yolo set --val-share 0.5").succeeds();
    let all = labels(&scratch);
    assert_eq!(
        (all.len(), scratch.read(&format!("set/labels/{}/0.txt", all["0.txt"]))),
        (3, EDIT.into())
    );

    fs::remove_dir_all(scratch.path("clips/a")).unwrap();
    scratch.annotate("clips --yolo set").cleanly().says("kept 3 frames of earlier runs");
    assert_eq!(labels(&scratch), all);
    let pruned = scratch.annotate("clips --yolo set --prune").succeeds();
    pruned.says("removed 2 frames").says("--prune keeps 1");
    assert_eq!(labels(&scratch).keys().collect::<Vec<_>>(), ["0.txt", "b_0.txt"]);
    assert_eq!(scratch.list(&format!("set/images/{}", all["0.txt"])), ["0.png"]);
}

#[test]
fn a_corrected_file_is_kept_and_a_corrected_coco_file_gains_only_new_images() {
    let scratch = Scratch::new();
    scratch.clip("clip", 3);
    let run = |more: &str| {
        scratch.annotate(&format!("clip --stills --coco set.json --csv rows.csv{more}")).succeeds()
    };
    let read = || serde_json::from_str::<Value>(&scratch.read("set.json")).unwrap();
    run("");
    let mut corrected = read();
    for list in ["images", "annotations"] {
        corrected[list].as_array_mut().unwrap().remove(1);
    }
    (corrected["annotations"][0]["bbox"][0], corrected["categories"][0]["name"]) =
        (5.into(), "leaf".into());
    scratch.write("set.json", corrected.to_string());
    scratch.write("rows.csv", "mine");
    scratch.clip("clip", 4);
    run("").says("rows.csv was changed by hand").says("2 changed");
    run(" --model exact");
    let grown = read();
    let column = |list: &str, field: &str| {
        Value::from_iter(grown[list].as_array().unwrap().iter().map(|own| own[field].clone()))
            .to_string()
    };
    assert_eq!(column("images", "file_name"), r#"["0.png","2.png","3.png"]"#);
    assert_eq!(
        [column("annotations", "image_id"), column("categories", "name")],
        ["[1,3,4]", r#"["leaf"]"#]
    );
    assert_eq!(
        (&grown["annotations"][0], scratch.read("rows.csv")),
        (&corrected["annotations"][0], "mine".into())
    );
    run(" --force").cleanly();
    assert_eq!(
        (read()["images"].as_array().unwrap().len(), scratch.read("rows.csv").lines().count()),
        (4, 5)
    );
}

#[test]
fn one_folder_of_stills_is_split_by_picture_and_each_stays_where_it_is() {
    let (scratch, mut before) = (Scratch::new(), BTreeMap::new());
    for (count, for_validation) in [(10, 2), (11, 2), (25, 5)] {
        scratch.clip("photos", count);
        scratch
            .annotate("photos --stills --yolo set --coco {split}.json --val-share 0.2")
            .cleanly();
        let now = labels(&scratch);
        assert_eq!((now.len(), scratch.list("set/images/val").len()), (count, for_validation));
        assert_eq!(scratch.read("val.json").matches("file_name").count(), for_validation);
        assert!(before.iter().all(|(name, split)| now[name] == *split));
        before = now;
    }
}

#[test]
fn a_colour_is_one_class_in_the_whole_set() {
    let scratch = Scratch::new();
    let add = |name: &str, red: u32| {
        let pixel = |x: u32, y: u32| {
            Rgb(if y / 30 == red && x < 40 {
                [200, 0, 0]
            } else if y / 30 == 1 && x > 99 {
                [0, 200, 0]
            } else {
                [0; 3]
            })
        };
        RgbImage::from_fn(WIDTH, HEIGHT, pixel)
            .save(scratch.path(format!("clips/{name}/0.png")))
            .unwrap();
    };
    let reds = || {
        let lines: String = scratch
            .list("set/labels")
            .iter()
            .map(|name| scratch.read(&format!("set/labels/{name}")))
            .collect();
        lines
            .lines()
            .filter(|line| line[2..].starts_with("0.000"))
            .map(|line| line[..1].to_owned())
            .collect::<BTreeSet<_>>()
    };
    for (name, red) in [("b", 0), ("a", 2), ("c", 3)] {
        add(name, red);
        scratch.annotate("clips --objects classes --yolo set").succeeds();
        assert_eq!(reds(), ["1".into()].into());
    }
    // Green comes up first in this one, and the table goes to whichever output is named.
    let classes = |more: &str| {
        scratch.annotate(&format!("clips/a --objects classes --coco set.json{more}")).succeeds();
        let set: Value = serde_json::from_str(&scratch.read("set.json")).unwrap();
        let class = |own: &Value| (own["bbox"][0] == 0, own["category_id"].as_u64());
        BTreeSet::from_iter(set["annotations"].as_array().unwrap().iter().map(class))
    };
    for more in [" --yolo set", " --min-area 5"] {
        assert_eq!(classes(more), [(true, Some(1)), (false, Some(2))].into());
    }
    scratch.annotate("clips --objects classes --yolo set --colours 00c800,#c80000").cleanly();
    assert_eq!(reds(), ["2".into()].into());
    scratch
        .annotate("clips/a --objects classes --colours 00c800")
        .fails(1, "c80000 is not among --colours");
    scratch.annotate("clips --objects classes --mot {name}.txt").succeeds().says("give --colours");
}

#[test]
fn a_set_of_the_second_release_is_taken_over_with_its_splits_and_corrections() {
    let (scratch, stamp) = (Scratch::new(), include_str!("../stored/batch-record-1-of-a-set.json"));
    let split = |clip: &str| {
        if stamp.contains(&format!("val: FOLDER/.robusthull/parts/set/{clip}")) {
            "val"
        } else {
            "train"
        }
    };
    for clip in ["a", "b", "c"] {
        scratch.clip(&format!("clips/{clip}"), 2);
        for label in [0, 1].map(|frame| format!("{clip}_{frame}.txt")) {
            scratch.write(&format!(".robusthull/parts/set/{clip}/labels/{label}"), "old");
            scratch.write(&format!("set/labels/{}/{label}", split(clip)), "old");
        }
    }
    scratch.write(
        ".robusthull/stamps/set",
        stamp.replace("FOLDER", scratch.path("").to_str().unwrap()),
    );
    std::thread::sleep(Duration::from_millis(30));
    let path = |name: &str| format!("set/labels/{}/{name}.txt", split(&name[..1]));
    scratch.write(&path("a_0"), EDIT);
    fs::remove_file(scratch.path(path("b_1"))).unwrap();
    (0..5).for_each(|more| scratch.clip(&format!("clips/new{more}"), 1));
    scratch.annotate("clips --yolo set --val-share 0.3").succeeds().says("1 changed and 1 deleted");
    assert_eq!(
        (scratch.read(&path("a_0")), scratch.exists(&path("b_1")), labels(&scratch).len()),
        (EDIT.into(), false, 10)
    );
    assert!(
        ["a_1", "b_0", "c_0", "c_1"]
            .iter()
            .all(|name| scratch.read(&path(name)).starts_with("0 0.1"))
    );
}

#[test]
fn a_set_of_the_third_release_is_taken_over_whole() {
    const SET: &str = "clips --label bird --yolo set --coco coco/{split}.json --frames coco/images --val-share 0.3";
    // A copy may have lost the files' times.
    for unpack in ["tar -xf", "tar -mxf"] {
        let scratch = Scratch::new();
        scratch
            .shell(&format!("{unpack} {PROJECT}/tests/stored/set-of-release-0.3.tar.gz"))
            .succeeds();
        let files = || ["set", "coco/images"].map(|folder| scratch.contents(folder));
        let coco = |split| {
            serde_json::from_str::<Value>(&scratch.read(&format!("coco/{split}.json"))).unwrap()
        };
        let (before, train, val) = (files(), coco("train"), coco("val"));
        scratch
            .annotate(SET)
            .succeeds()
            .says("3 redone as another release")
            .says("2 changed and 1 deleted");
        assert!(files() == before && coco("train") == train && coco("val") == val);

        scratch.shell("rm -r clips/*").succeeds();
        scratch.clip("clips/b", 2);
        scratch.annotate(SET).succeeds().says("with b-2_ before them").says("kept 9 frames");
        for (now, before) in files().iter().zip(&before) {
            assert!(before.iter().all(|(file, content)| now.get(file) == Some(content)));
        }
        let grown = coco("train");
        assert_eq!(
            (&grown["categories"], &grown["annotations"][0]),
            (&train["categories"], &train["annotations"][0])
        );
        assert_eq!((grown["images"].as_array().unwrap().len(), coco("val")), (8, val));
    }
}
