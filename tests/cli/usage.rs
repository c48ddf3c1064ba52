//! Flags, help, and the messages for what cannot be done.

use std::process::Stdio;

use gstrobusthull::internal::stream::settings;

use crate::support::*;

#[test]
fn every_setting_is_a_flag_and_help_has_examples() {
    let scratch = Scratch::new();
    let help = scratch.annotate("--help").succeeds().out;
    let (common, full) = help.split_once("\nFull solver:\n").unwrap();
    for setting in settings::all() {
        let section = if setting.description().starts_with("Full solver") { full } else { common };
        assert!(section.contains(&format!("--{}", setting.name())), "{}", setting.name());
    }
    assert!(help.contains("Examples:"));
    let (first, _) = help.split_once("\nOutput:\n").unwrap();
    assert!(
        ["--masks", "--objects", "--subtract-background", "--yolo"]
            .iter()
            .all(|flag| first.contains(flag))
    );
}

#[test]
fn the_manual_names_every_flag() {
    let scratch = Scratch::new();
    for (command, last) in [("annotate", "\nHulls:\n"), ("watch", "\nDrawing:\n")] {
        let help = scratch.run(scratch.command(PROGRAM).args([command, "-h"])).succeeds().out;
        let page = format!("docs/reference/{command}.md");
        let manual = std::fs::read_to_string(format!("{PROJECT}/{page}")).unwrap();
        let words = help.split_once(last).unwrap().0.split([' ', ',', '.', '\n', '[', ']']);
        for flag in words.filter(|word| word.starts_with("--") && *word != "--help") {
            let is_setting = settings::all().iter().any(|setting| flag[2..] == setting.name());
            assert!(is_setting || manual.contains(flag), "{page} lacks {flag}");
        }
    }
}

#[test]
fn a_switch_takes_true_or_false_and_never_a_path() {
    let scratch = Scratch::new();
    scratch.clip("clip", 2);
    for arguments in ["--warm-start false clip", "--warm-start clip", "clip --invert=false"] {
        scratch.annotate(arguments).cleanly().shows_the_block(0, 2, 0, arguments);
    }
}

#[test]
fn bad_input_gets_one_line_that_names_the_cause() {
    let scratch = Scratch::new();
    scratch.clip("clip", 2);
    scratch.write("text.mp4", "This is no video. ".repeat(50));
    scratch.write("noise.mkv", (0..9000_u32).map(|n| (n * n / 7 + 1) as u8).collect::<Vec<_>>());
    scratch.write("empty.avi", "");
    scratch.write("nothing/notes.txt", "1");
    for (arguments, code, message) in [
        ("missing.mp4", 1, "missing.mp4: No such file"),
        ("text.mp4 --jsonl out.jsonl", 1, "text.mp4: not a video"),
        ("noise.mkv", 1, "noise.mkv: not a video"),
        ("empty.avi", 1, "empty.avi: the file is empty"),
        ("nothing", 1, "has no videos, images or CSV files"),
        ("clip --masks missing", 1, "its masks, missing: No such file"),
        ("clip --jsonl text.mp4/out.jsonl", 1, "cannot write text.mp4/out.jsonl"),
        ("clip --jsonl /dev/full", 1, "No space left"),
        ("clip --preview one.png", 1, "a picture holds one frame"),
        ("clip --jsonl nothing", 2, "must be a file"),
        ("clip --yolo text.mp4", 2, "must be a folder"),
        ("clip --preview a.gif", 2, "must end in .mp4"),
        ("clip text.mp4 --cvat a.xml", 2, "'out/{name}.xml'"),
        ("clip text.mp4 --coco a.json --val-share 0.5", 2, "{split}"),
        ("clip --yolo set --val-share 0.5", 2, "two inputs or more"),
        ("- --masks -", 2, "only once"),
        ("clip --coco a --cvat ./a", 2, "would both write"),
        ("clip --only other", 2, "no input is named"),
    ] {
        let run = scratch.annotate(arguments).fails(code, message);
        assert_eq!(run.err.lines().count(), 1, "{}", run.err);
    }
    assert!(!scratch.exists("out.jsonl") && !scratch.exists("one.png"));
    scratch.annotate("clip --threads 0").fails(2, "from 1 to 256");
    scratch.annotate("clip --outlier-share -1").fails(2, "from 0 to 0.5");
    scratch.annotate("clip --objects few").fails(2, "many, one, labels");
}

#[test]
fn a_reader_that_leaves_is_no_error() {
    let scratch = Scratch::new();
    scratch.clip("clip", 2);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = scratch.command(PROGRAM);
    command.args(["annotate", "-q", "clip"]).stdout(writer).stderr(Stdio::piped());
    let output = command.output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn an_install_has_man_pages_and_completions_and_can_be_removed() {
    let scratch = Scratch::new();
    scratch.write("build/libgstrobusthull.so", "only copied");
    std::os::unix::fs::symlink(PROGRAM, scratch.path("build/robusthull")).unwrap();
    let run = |action| {
        let mut script = scratch.command(format!("{PROJECT}/scripts/install-files"));
        scratch.run(script.args([action, "build", "my prefix", "my prefix/plugins"])).succeeds();
    };
    run("install");
    for file in [
        "man/man1/robusthull-annotate.1",
        "bash-completion/completions/robusthull",
        "zsh/site-functions/_robusthull",
        "fish/vendor_completions.d/robusthull.fish",
    ] {
        assert!(scratch.read(&format!("my prefix/share/{file}")).contains("coco"), "{file}");
    }
    assert!(scratch.exists("my prefix/bin/robusthull"));
    assert!(scratch.exists("my prefix/plugins/libgstrobusthull.so"));
    run("uninstall");
    assert_eq!(scratch.run(scratch.command("find").args(["my prefix", "-type", "f"])).out, "");
}

#[test]
fn names_that_cannot_be_shown_as_they_are_get_a_warning_or_are_spelt_out() {
    let scratch = Scratch::new();
    scratch.clip("clip", 1);
    scratch.annotate("clip --zones Tür=0,0,80,60 --preview a.png").cleanly();
    scratch.annotate("clip --zones вход=0,0,80,60").cleanly();
    for output in ["--preview", "--trails"] {
        scratch
            .annotate(&format!("clip --zones вход=0,0,80,60 {output} a.png"))
            .succeeds()
            .says("'в'");
    }
    scratch.write("\x1b[31m\n.png", "no picture");
    scratch.annotate("\x1b[31m\n.png").fails(1, r"error: \u{1b}[31m\n.png: ");
}
