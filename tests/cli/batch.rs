//! Many inputs at once, on one machine and on several.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::*;

#[test]
fn one_bad_input_is_reported_and_the_others_finish_as_they_would_alone() {
    let scratch = Scratch::new();
    for (name, frames) in [("a", 5), ("c", 9), ("d", 7)] {
        scratch.clip(name, frames);
        scratch.encode(name, "avenc_ffv1 ! matroskamux", &format!("videos/{name}.mkv"));
    }
    scratch.write("videos/b.mkv", "This is no video. ".repeat(50));
    let run = scratch.annotate("videos --jsonl out/{name}.jsonl --jobs 3");
    run.fails(1, "videos/b.mkv: not a video").says("3 done, 1 failed (b); 21 frames");
    assert_eq!(scratch.list("out"), ["a.jsonl", "c.jsonl", "d.jsonl"]);
    for name in ["a", "c", "d"] {
        let alone = scratch.annotate(&format!("videos/{name}.mkv")).out;
        assert_eq!(scratch.read(&format!("out/{name}.jsonl")), alone);
    }
}

#[test]
fn a_terminal_gets_a_bar_with_the_time_left() {
    let scratch = Scratch::new();
    scratch.clip("clip", 5);
    let command = format!("stty cols 80; '{PROGRAM}' annotate clip --jsonl out.jsonl");
    let mut terminal = scratch.command("script");
    terminal.args(["-qec", &command, "/dev/null"]).env("TERM", "xterm").env_remove("NO_COLOR");
    let screen = scratch.run(&mut terminal).succeeds().out;
    assert!(screen.contains("%  0/1 inputs") && screen.contains(" left"), "{screen}");
    assert!(screen.contains("1 done; 5 frames"), "{screen}");
}

#[test]
fn an_input_is_never_overwritten() {
    let scratch = Scratch::new();
    scratch.clip("set/images", 2);
    scratch.write("a.mp4", "a video");
    scratch.write("a-preview.mp4", "another video");
    scratch.write("points.csv", "1,2");
    symlink("a.mp4", scratch.path("link.mp4")).unwrap();
    symlink("set/images", scratch.path("linked")).unwrap();
    symlink("../set/images/0.png", scratch.path("chosen/first.png")).unwrap();
    let before = fs::read(scratch.path("set/images/0.png")).unwrap();
    for arguments in [
        "a.mp4 --preview {name}.mp4",
        "a.mp4 --preview link.mp4",
        "link.mp4 --coco new/../a.mp4",
        "a.mp4 a-preview.mp4 --preview {name}-preview.mp4",
        "set/images --masks a.mp4 --preview a.mp4",
        "points.csv --csv {name}.csv",
        "set/images --jsonl set/images/0.png",
        "set/images --mask-pngs set/images",
        "set/images --label-pngs linked/",
        "set/images --yolo set",
        "set/images/0.png --phi-pngs set/images",
        "chosen --mask-pngs set/images",
    ] {
        scratch.annotate(arguments).fails(2, "the input");
    }
    assert_eq!(scratch.read("a.mp4"), "a video");
    assert_eq!(fs::read(scratch.path("set/images/0.png")).unwrap(), before);
}

#[test]
fn a_dask_cluster_that_loses_a_worker_writes_what_a_local_run_does() {
    let scratch = Scratch::new();
    for (name, frames) in [("a", 5), ("b", 6), ("c", 7), ("d", 8)] {
        scratch.clip(name, frames);
        scratch.encode(name, "avenc_ffv1 ! matroskamux", &format!("videos/{name} é.mkv"));
    }
    let outputs = |folder| format!("--coco {folder}/{{name}}.json --cvat {folder}/{{name}}.xml");
    scratch.annotate(&format!("videos {}", outputs("local"))).cleanly();
    let (driver, spread) = (format!("{PROJECT}/pipelines/dask_batch.py"), outputs("spread"));
    let arguments: Vec<_> =
        [&driver, PROGRAM, "videos"].into_iter().chain(spread.split(' ')).collect();
    let report = scratch.python("lose_a_worker.py", &arguments);
    assert!(report.contains("4 done, 0 failed"), "{report}");
    assert_eq!(scratch.list("spread"), scratch.list("local"));
    assert_eq!(scratch.list("local").len(), 8);
    for name in scratch.list("local") {
        assert_eq!(scratch.read(&format!("spread/{name}")), scratch.read(&format!("local/{name}")));
    }
}
