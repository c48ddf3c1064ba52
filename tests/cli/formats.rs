//! Arrays, run lengths, files of several pages and y4m, as their usual writers save them.

use std::fs;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::*;

const FRAMES: usize = 4;

fn saved() -> Scratch {
    let scratch = Scratch::new();
    scratch.clip("clip", FRAMES);
    scratch.python("save_stacks.py", &[]);
    for format in ["gray", "yuv420p", "yuv444p10le"] {
        let encode =
            format!("ffmpeg -i clip/%d.png -pix_fmt {format} -strict -1 stacks/{format}.y4m");
        scratch.shell(&encode).succeeds();
    }
    scratch
}

#[test]
fn every_format_gives_the_same_hulls() {
    let scratch = saved();
    for (folder, frames) in [("stacks", FRAMES), ("single", 1)] {
        assert!(scratch.list(folder).len() >= 7);
        for name in scratch.list(folder) {
            scratch
                .annotate(&format!("{folder}/{name}"))
                .cleanly()
                .shows_the_block(0, frames, 0, &name);
        }
    }
    scratch.annotate("arrays").cleanly().shows_the_block(0, FRAMES, 0, "a folder");
    for line in ["- <stacks/gray.y4m", "clip --masks - <stacks/yuv420p.y4m"] {
        scratch
            .shell(&format!("robusthull annotate {line}"))
            .cleanly()
            .shows_the_block(0, FRAMES, 0, line);
    }

    let labels = |arguments: &str| {
        let objects = scratch.annotate(arguments).cleanly().records().remove(0).objects;
        objects.iter().map(|object| (object.id, object.class, object.bbox[2])).collect::<Vec<_>>()
    };
    assert_eq!(labels("wide.npy --objects labels"), [(7, None, 42), (70_000, None, 42)]);
    assert_eq!(labels("nested.json --objects labels"), [(1, Some(9), 10), (2, Some(9), 42)]);
    assert_eq!(labels("nested.json --objects classes"), [(1, Some(9), 42)]);
    assert_eq!(labels("stacks/logits.npy --threshold 0.5"), []);
    assert_eq!(labels("single/logits.tif --threshold -11.5").len(), 1);
    assert_eq!(labels("stacks/floats.tif --threshold 50000"), []);
    assert_eq!(labels("stacks/floats.tif --threshold 40000").len(), 1);
    scratch.annotate("clip --threshold -1").fails(1, "needs floats");

    for (name, cause) in [
        ("pickled.npy", "pickled Python objects"),
        ("pickled.npz", "pickled Python objects"),
        ("several.npz", "several arrays (left, right)"),
        ("channels.npy", "shape [120, 160, 5]"),
        ("text.npy", "not bool, integer or float"),
        ("huge.npy", "more than 32 bits"),
        ("polygons.json", "polygon"),
        ("short.json", "cover 5 pixels"),
    ] {
        scratch.annotate(&format!("refused/{name}")).fails(1, name).says(cause);
    }
}

#[test]
fn cut_and_altered_files_give_errors_that_name_them_and_nothing_worse() {
    let (scratch, mut random) = (saved(), ChaCha8Rng::seed_from_u64(1908));
    let names = "bool.npy fortran.npy numbered.npz named.npz grey.tif big.tif rgb.tif palette.tif \
                 moving.gif moving.webp results.json gray.y4m yuv420p.y4m";
    let mut cut = Vec::new();
    for name in names.split(' ') {
        let whole = fs::read(scratch.path(format!("stacks/{name}"))).unwrap();
        for case in 0..24 {
            let (mut bytes, path) = (whole.clone(), format!("bad/{case}-{name}"));
            if case < 6 {
                // Past half, a cut may take only padding or an index.
                bytes.truncate(random.random_range(1..whole.len() / 2));
                cut.push(path.clone());
            }
            // Headers are at the start, and in archives at the end.
            let near = whole.len().min(150);
            let places = [0..near, whole.len() - near..whole.len(), 0..whole.len()];
            for _ in 0..if case < 6 { 0 } else { 1 + case % 2 } {
                let values = [random.random(), random.random_range(b'0'..=b'9'), 0, 255];
                bytes[random.random_range(places[case % 3].clone())] =
                    values[random.random_range(0..4)];
            }
            scratch.write(&path, bytes);
        }
    }
    let run = scratch.shell(
        "ulimit -v 4000000; robusthull annotate bad/* -q --model exact --jsonl 'out/{name}.jsonl'",
    );
    assert_eq!(run.code, Some(1));
    for line in run.err.lines() {
        let is_named = line.starts_with("error: bad/") || line.starts_with("warning: bad/");
        let is_graver = ["internal error", "crashed", "its process", "out of memory"]
            .iter()
            .any(|words| line.contains(words));
        assert!(is_named && !is_graver, "{line}");
    }
    cut.retain(|path| !run.err.contains(&format!("error: {path}:")));
    assert_eq!(cut, [""; 0]);
}

#[test]
fn a_folder_for_each_object_is_one_clip() {
    let scratch = Scratch::new();
    for (object, left) in [("000", 10), ("004", 40)] {
        scratch.frames(
            &format!("set/clip/{object}"),
            (0..3).map(|t| blocks(&[([left + t, 20, 30, 30], 1)])),
        );
    }
    fs::remove_file(scratch.path("set/clip/000/1.png")).unwrap();
    let ids = |lines: &str| -> Vec<Vec<u64>> {
        records(lines)
            .iter()
            .map(|record| record.objects.iter().map(|object| object.id).collect())
            .collect()
    };
    let expected = [vec![1, 5], vec![5], vec![1, 5]];
    assert_eq!(ids(&scratch.annotate("set/clip --objects labels").cleanly().out), expected);
    scratch.annotate("set --objects labels --object-folders --jsonl {name}.jsonl").cleanly();
    assert_eq!(ids(&scratch.read("clip.jsonl")), expected);
    assert_eq!(
        scratch.annotate("set --list --jsonl {name}.jsonl").out,
        "\"clip/000\"\n\"clip/004\"\n"
    );
}

#[test]
fn a_decoder_that_crashes_takes_no_other_input_with_it() {
    let scratch = Scratch::new();
    scratch.clip("clip", 3);
    scratch.shell("mkdir in; for f in gray10le gray gray16le; do ffmpeg -i clip/%d.png -c:v ffv1 -pix_fmt $f in/$f.mkv; done").succeeds();
    let run = scratch.annotate("in --jobs 1 --jsonl {name}.jsonl");
    // Later releases of GStreamer read it.
    assert!(
        scratch.exists("gray10le.jsonl") || run.err.contains("error: in/gray10le.mkv: "),
        "{}",
        run.err
    );
    assert!(run.code.is_some());
    assert_eq!(
        ["gray", "gray16le"].map(|name| records(&scratch.read(&format!("{name}.jsonl"))).len()),
        [3, 3]
    );
}
