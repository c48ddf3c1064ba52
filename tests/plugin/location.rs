//! The JSON lines file: whole lines, and nothing lost by surprise.

use std::fs;
use std::path::{Path, PathBuf};

use gst::prelude::*;
use gstrobusthull::FrameHulls;
use tempfile::TempDir;

use crate::support::*;

pub fn records(path: &Path) -> Vec<FrameHulls> {
    let text = fs::read_to_string(path).unwrap();
    assert!(text.is_empty() || text.ends_with('\n'), "the last line is cut");
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn frame_numbers(path: &Path) -> Vec<u64> {
    records(path).iter().map(|record| record.frame).collect()
}

fn scratch() -> (TempDir, PathBuf) {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("hulls.jsonl");
    (folder, path)
}

fn writing(source: &str, path: &Path) -> Run {
    let run = Run::new(&format!("{source} ! robusthull name=finder ! fakesink name=sink"));
    run.element("finder").set_property("location", path);
    run
}

#[test]
fn each_line_is_in_the_file_before_its_frame_goes_out_and_a_seek_keeps_it() {
    let (_folder, path) = scratch();
    let mut rig = Rig::new(&format!("location={path:?}"), &gray(SIZE));
    let mut seen = Vec::new();
    for buffer in [moving_mask(0), mask(SIZE, &[]), moving_mask(2)] {
        seen.push(hulls(&rig.pass(buffer)));
        assert_eq!(records(&path), seen);
        Rig::flush(&mut rig.harness);
    }
    assert_eq!(seen.iter().map(|hulls| hulls.objects.len()).collect::<Vec<_>>(), [1, 0, 1]);
}

#[test]
fn a_second_run_replaces_the_first_unless_it_appends() {
    let (_folder, path) = scratch();
    let run = writing(&ball(2), &path);
    run.output();
    let first = records(&path);
    run.output();
    assert_eq!(records(&path), first);

    fs::write(&path, fs::read_to_string(&path).unwrap().trim_end()).unwrap();
    run.element("finder").set_property("append", true);
    run.output();
    assert_eq!(frame_numbers(&path), [0, 1, 0, 1]);
}

#[test]
fn a_run_that_fails_to_start_keeps_the_old_lines_and_an_empty_one_does_not() {
    let (folder, path) = scratch();
    writing(&ball(2), &path).output();
    let missing = format!("filesrc location={:?} ! decodebin", folder.path().join("missing.avi"));
    assert_one(&writing(&missing, &path).play(), &["error"]);
    assert_eq!(frame_numbers(&path), [0, 1]);
    writing(&ball(0), &path).output();
    assert_eq!(records(&path), []);
}

#[test]
fn the_input_is_not_overwritten() {
    let (_folder, path) = scratch();
    fs::write(&path, bytes(&moving_mask(0))).unwrap();
    let source =
        format!("filesrc location={path:?} ! rawvideoparse format=gray8 width=160 height=120");
    assert_one(&writing(&source, &path).play(), &["error", "hulls.jsonl", "not a text file"]);
    assert!(fs::read(&path).unwrap() == bytes(&moving_mask(0)));
}

#[test]
fn two_elements_cannot_write_one_file() {
    let (_folder, path) = scratch();
    let mut first = Rig::new(&format!("location={path:?}"), &gray(SIZE));
    first.pass(moving_mask(0));
    assert_one(&writing(&ball(2), &path).play(), &["error", "is writing to it"]);
    assert_eq!(frame_numbers(&path), [0]);
}

#[test]
fn the_file_can_be_rotated_while_playing() {
    let (_folder, path) = scratch();
    let next = path.with_extension("next");
    let mut rig = Rig::new(&format!("location={path:?}"), &gray(SIZE));
    rig.pass(moving_mask(0));
    fs::write(&path, "").unwrap();
    rig.pass(moving_mask(1));
    rig.element.set_property("location", &next);
    rig.pass(moving_mask(2));
    rig.element.set_property("location", None::<&str>);
    rig.pass(moving_mask(3));
    rig.element.set_property("location", &path);
    rig.pass(moving_mask(4));
    assert_eq!((frame_numbers(&path), frame_numbers(&next)), (vec![1, 4], vec![2]));
}

#[test]
fn a_file_that_cannot_be_written_is_a_bus_error_with_the_cause() {
    let (folder, path) = scratch();
    for (path, cause) in [
        (&*path.join("below"), "No such file or directory"),
        (folder.path(), "Is a directory"),
        (Path::new("/dev/full"), "No space left"),
    ] {
        assert_one(&writing(&ball(2), path).play(), &["error", path.to_str().unwrap(), cause]);
    }
}

#[test]
fn a_renamed_or_removed_file_is_started_again() {
    let (_folder, path) = scratch();
    let (old, mut rig) =
        (path.with_extension("1"), Rig::new(&format!("location={path:?}"), &gray(SIZE)));
    rig.pass(moving_mask(0));
    fs::rename(&path, &old).unwrap();
    rig.pass(moving_mask(1));
    assert_eq!((frame_numbers(&old), frame_numbers(&path)), (vec![0], vec![1]));
    fs::remove_file(&path).unwrap();
    rig.element.set_property("location", &path);
    rig.pass(moving_mask(2));
    assert_eq!((frame_numbers(&path), rig.complaints()), (vec![2], vec![]));
}

#[test]
fn a_bad_location_while_playing_warns_and_the_old_file_goes_on() {
    let (_folder, path) = scratch();
    let mut rig = Rig::new(&format!("location={path:?}"), &gray(SIZE));
    rig.pass(moving_mask(0));
    rig.element.set_property("location", path.join("below"));
    rig.pass(moving_mask(1));
    assert_one(&rig.complaints(), &["warning", "below", "stays as it was"]);
    assert_eq!(
        (frame_numbers(&path), rig.element.property::<PathBuf>("location")),
        (vec![0, 1], path)
    );
}
