//! A rerun skips what is finished, and nothing else.

use std::fs::{self, File};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant, UNIX_EPOCH};

use crate::support::*;

const BATCH: &str = "set --jsonl out/{name}.jsonl --mask-pngs out/{name}";

#[test]
fn a_changed_input_or_setting_or_a_missing_output_redoes_that_input() {
    let scratch = Scratch::new();
    scratch.clip("set/a", 3);
    scratch.clip("set/b", 3);
    let run = |more: &str| scratch.annotate(&format!("{BATCH}{more}")).cleanly();
    run("").says("2 done;");
    run(" --threads 1 --jobs 1 --objects many").says("0 done, 2 skipped");
    run(" --force").says("2 done;");
    run(" --objects one").says("2 done;");
    run("").says("2 done;");

    fs::remove_file(scratch.path("set/a/2.png")).unwrap();
    run("").says("1 done, 1 skipped");
    assert_eq!(scratch.list("out/a"), ["0.png", "1.png"]);
    scratch.write("out/b.jsonl", "");
    run("").says("1 done, 1 skipped");
    assert_eq!(records(&scratch.read("out/b.jsonl")).len(), 3);
    fs::remove_dir_all(scratch.path("out/b")).unwrap();
    run("").says("1 done, 1 skipped");
    assert_eq!(scratch.list("out/b").len(), 3);
    run(" --mot out/{name}.txt").says("2 done;");
}

#[test]
fn files_of_the_user_in_an_output_folder_are_kept() {
    let scratch = Scratch::new();
    scratch.clip("clip", 2);
    scratch.write("out/notes.txt", "mine");
    for _ in 0..2 {
        scratch.annotate("clip --mask-pngs out --force").succeeds().says("1 older files");
        assert_eq!(scratch.list("out"), ["0.png", "1.png", "notes.txt"]);
    }
}

#[test]
fn outputs_beside_the_inputs_do_not_become_inputs() {
    let scratch = Scratch::new();
    scratch.clip("clip", 2);
    scratch.encode("clip", "avenc_ffv1 ! matroskamux", "videos/a.mkv");
    let arguments = "videos --preview videos/{name}-hulls.avi --mask-pngs videos/{name}";
    scratch.annotate(arguments).cleanly().says("1 done;");
    scratch.annotate(arguments).cleanly().says("0 done, 1 skipped");
}

#[test]
fn an_interrupted_batch_leaves_no_part_of_an_output_and_a_rerun_finishes_it() {
    for signal in ["-KILL", "-TERM"] {
        let scratch = Scratch::new();
        for name in ["a", "b", "c"] {
            scratch.clip(&format!("set/{name}"), 12);
        }
        // A pipe that nobody writes to holds the run at b's last frame.
        fs::rename(scratch.path("set/b/11.png"), scratch.path("last.png")).unwrap();
        scratch.run(scratch.command("mkfifo").arg("set/b/11.png")).succeeds();
        let mut command = scratch.command(PROGRAM);
        command.args(["annotate", "--jobs", "1"]).args(BATCH.split(' ')).stderr(Stdio::null());
        let (mut child, start) = (command.spawn().unwrap(), Instant::now());
        while !scratch.exists("out/.robusthull/drafts/b/10.png") && start.elapsed() < WATCHDOG {
            sleep(Duration::from_millis(10));
        }
        let kill = format!("kill {signal} {}", child.id());
        scratch.run(scratch.command("sh").args(["-c", &kill])).succeeds();
        assert!(!child.wait().unwrap().success());
        assert_eq!(scratch.list("out"), ["a", "a.jsonl"]);

        fs::rename(scratch.path("last.png"), scratch.path("set/b/11.png")).unwrap();
        scratch.annotate(BATCH).cleanly().says("2 done, 1 skipped");
        assert_eq!(scratch.read("out/b.jsonl"), scratch.read("out/a.jsonl"));
        assert_eq!(scratch.list("out/b").len(), 12);
        assert!(scratch.list("out/.robusthull/drafts").is_empty());
    }
}

#[test]
fn the_records_do_not_lock_other_users_out_of_a_shared_folder() {
    let scratch = Scratch::new();
    scratch.clip("clip", 1);
    let metadata = |name: &str| scratch.path(name).metadata().unwrap();
    for (folder, mode) in [("team", 0o775), ("public", 0o1777)] {
        fs::create_dir(scratch.path(folder)).unwrap();
        fs::set_permissions(scratch.path(folder), fs::Permissions::from_mode(mode)).unwrap();
        scratch.annotate(&format!("clip --mot {folder}/a.txt")).cleanly().says("1 done");
        scratch.annotate(&format!("clip --mot {folder}/a.txt")).cleanly().says("1 skipped");
    }
    assert_eq!(metadata("team/.robusthull/drafts").mode() & 0o777, 0o775);
    assert_eq!(metadata("team/.robusthull/stamps/a.txt").mode() & 0o777, 0o664);
    assert!(scratch.exists(&format!("public/.robusthull-{}", metadata("clip").uid())));
    assert!(!scratch.exists("public/.robusthull"));
}

#[test]
fn a_record_of_the_first_release_is_read_and_its_output_redone() {
    let scratch = Scratch::new();
    let folder = scratch.path("").canonicalize().unwrap();
    let stamp =
        include_str!("../stored/batch-record-1.json").replace("FOLDER", folder.to_str().unwrap());
    let own_release = format!(r#""version":1,"release":"{}""#, env!("CARGO_PKG_VERSION"));
    for (stamp, outcome) in [
        (stamp.clone(), "1 done, 1 redone as another release had made them;"),
        (stamp.replace(r#""version":1"#, &own_release), "0 done, 1 skipped"),
        (stamp.replace(r#""version":1"#, r#""version":999"#), "1 done;"),
        (stamp[..40].into(), "1 done;"),
    ] {
        for (name, content) in [("points.csv", "3,4\n"), ("boxes.txt", "finished\n")] {
            scratch.write(name, content);
            let file = File::options().write(true).open(scratch.path(name)).unwrap();
            file.set_modified(UNIX_EPOCH + Duration::from_secs(1_700_000_000)).unwrap();
        }
        scratch.write(".robusthull/stamps/boxes.txt", stamp);
        scratch.annotate("points.csv --model exact --mot boxes.txt").succeeds().says(outcome);
    }
}
