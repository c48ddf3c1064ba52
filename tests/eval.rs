//! `robusthull eval`, on cases small enough to score by hand.

use std::f64::consts::PI;
use std::fs;
use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use image::GrayImage;
use serde_json::{Value, json};
use tempfile::TempDir;

/// An id, and the left edge of a 10×10 block at the top of a 64×32 frame.
type Block = (u8, u32);

fn lines(frames: &[&[Block]]) -> String {
    let object = |&(id, x): &Block| json!({"id": id, "polygon": [[x, 0], [x + 10, 0], [x + 10, 10], [x, 10]]});
    let line = |(frame, blocks): (usize, &&[Block])| {
        let objects: Vec<_> = blocks.iter().map(object).collect();
        json!({"frame": frame, "width": 64, "height": 32, "objects": objects}).to_string() + "\n"
    };
    frames.iter().enumerate().map(line).collect()
}

/// A folder with the same truth as `truth.jsonl` and as `masks/`, where an id is a value.
fn truth(frames: &[&[Block]]) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("truth.jsonl"), lines(frames)).unwrap();
    fs::create_dir(folder.path().join("masks")).unwrap();
    for (frame, blocks) in frames.iter().enumerate() {
        let value =
            |x, y| blocks.iter().find(|(_, left)| (*left..left + 10).contains(&x) && y < 10);
        let mask =
            GrayImage::from_fn(64, 32, |x, y| [value(x, y).map_or(0, |block| block.0)].into());
        mask.save(folder.path().join(format!("masks/{frame}.png"))).unwrap();
    }
    folder
}

/// Whether it succeeded, and its standard output and error.
fn eval(folder: impl AsRef<Path>, hulls: &str, args: &str) -> (bool, String, String) {
    let mut command = cargo_bin_cmd!("robusthull");
    command.current_dir(&folder).args(["eval", "-"]).args(args.split(' ')).write_stdin(hulls);
    let output = command.env("G_DEBUG", "fatal-criticals").output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.success(), text(output.stdout), text(output.stderr))
}

#[track_caller]
fn assert_figures(folder: impl AsRef<Path>, hulls: &str, args: &str, expected: Value) {
    let (succeeded, output, errors) = eval(folder, hulls, &format!("{args} --json"));
    assert!(succeeded, "{errors}");
    let report: Value = serde_json::from_str(&output).unwrap();
    for (name, value) in expected.as_object().unwrap() {
        let numbers = value.as_f64().zip(report[name].as_f64());
        let agrees = numbers.map_or(report.get(name) == Some(value), |(a, b)| (a - b).abs() < 1e-9);
        assert!(agrees, "{name} is not {value} in {report}");
    }
}

#[test]
fn every_figure_matches_the_sums_by_hand() {
    let folder = truth(&[&[(1, 0), (2, 30)][..]; 3]);
    let hulls = lines(&[&[(7, 0), (8, 30)], &[(7, 5), (9, 50)], &[(7, 0), (9, 30)]]);
    let (summed_iou, worst) = (4.0 + 1.0 / 3.0, 5.0 / (2.0 * (100.0 / PI).sqrt()));
    let expected = json!({
        "frames": 3, "score": summed_iou / 7.0, "iou": summed_iou / 5.0, "error": worst / 5.0,
        "worst_error": worst, "worst_frame": 1, "paired": 5, "missed": 1, "invented": 1,
        "id_switches": 1,
    });
    for args in ["truth.jsonl", "masks", "masks --objects labels", "masks --objects many"] {
        assert_figures(&folder, &hulls, args, expected.clone());
    }
    let (_, readable, warnings) = eval(&folder, &hulls, "masks");
    for line in ["score        0.619", "the worst is 44.31%, in frame 1", "id switches  1"] {
        assert!(readable.contains(line), "{readable}");
    }
    assert_eq!(warnings, "");
    assert_figures(&folder, &hulls, "masks --first-frame 2", json!({"frames": 1, "score": 1}));
}

#[test]
fn touching_objects_are_two_in_a_label_map_and_one_in_a_binary_mask() {
    let hulls = lines(&[&[(1, 0), (2, 10)]]);
    assert_figures(truth(&[&[(3, 0), (4, 10)]]), &hulls, "masks/0.png", json!({"score": 1}));
    let merged = json!({"paired": 1, "invented": 1, "iou": 0.5});
    assert_figures(truth(&[&[(255, 0), (255, 10)]]), &hulls, "masks/0.png", merged);
    let apart = truth(&[&[(255, 0), (255, 30)]]);
    assert_figures(apart, &lines(&[&[(1, 0)]]), "masks --objects one", json!({"score": 0.25}));
}

#[test]
fn shapes_of_a_binary_mask_keep_their_identity_as_they_move() {
    let folder = truth(&[&[(255, 30)], &[(255, 0), (255, 33)], &[(255, 2), (255, 36)]]);
    let steady = lines(&[&[(1, 30)], &[(2, 0), (1, 33)], &[(2, 2), (1, 36)]]);
    assert_figures(&folder, &steady, "masks", json!({"score": 1, "id_switches": 0}));
    let swapped = lines(&[&[(1, 30)], &[(2, 0), (1, 33)], &[(1, 2), (2, 36)]]);
    assert_figures(&folder, &swapped, "masks", json!({"score": 1, "id_switches": 2}));
}

#[test]
fn small_true_objects_count_neither_way() {
    let (folder, hulls) = (truth(&[&[(1, 0), (2, 30)]]), lines(&[&[(1, 2)]]));
    let nothing = json!({"score": 1, "iou": null, "paired": 0, "missed": 0, "invented": 0});
    assert_figures(&folder, &hulls, "masks --min-area 101", nothing);
}

#[test]
fn frames_on_one_side_only_are_reported() {
    let (folder, block) = (truth(&[&[(1, 0)][..]; 2]), &[(1, 0)][..]);
    assert_figures(&folder, &lines(&[block]), "masks", json!({"score": 0.5, "missed": 1}));
    assert!(eval(&folder, &lines(&[block]), "masks").2.contains("count as missed"));
    assert!(eval(&folder, &lines(&[block; 3]), "masks").2.contains("have no truth"));
}

#[test]
fn the_samples_true_masks_and_true_hulls_agree() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("samples");
    for (clip, paired) in [("drift", 270), ("lone", 24)] {
        let hulls = fs::read_to_string(samples.join(clip).join("truth.jsonl")).unwrap();
        let perfect = json!({"score": 1, "worst_error": 0, "paired": paired, "id_switches": 0});
        assert_figures(samples.join(clip), &hulls, "truth", perfect);
    }
}

#[test]
fn bad_input_names_its_cause() {
    let (folder, good) = (truth(&[&[(1, 0)][..]; 2]), lines(&[&[(1, 0)]]));
    for (hulls, args, cause) in [
        (good.clone(), "absent", "absent: No such file"),
        (good.clone(), "masks --first-frame 5", "no frame to score"),
        (String::new(), "masks", "no lines"),
        (good.clone() + "{\"frame\":", "masks", "line 2"),
        (good.repeat(2), "masks", "frame 0 comes twice"),
        (good.replace("64", "128"), "masks", "64×32 here, but 128×32"),
        (good.replace("10", "0"), "masks", "a polygon needs an area"),
        (lines(&[&[(1, 0), (1, 30)]]), "masks", "same id"),
    ] {
        let (succeeded, output, errors) = eval(&folder, &hulls, args);
        assert!(!succeeded && output.is_empty() && errors.contains(cause), "{cause}: {errors}");
    }
    fs::write(folder.path().join("masks/1.png"), "broken").unwrap();
    let (succeeded, output, errors) = eval(&folder, &good, "masks");
    assert!(!succeeded && output.contains("score") && errors.contains("1.png"), "{errors}");
}

#[test]
fn json_lines_of_the_first_release_are_read_whole() {
    let stored = include_str!("stored/json-lines-1.jsonl");
    assert_figures(
        truth(&[&[(1, 0)], &[]]),
        stored,
        "truth.jsonl",
        json!({"frames": 2, "score": 1}),
    );
    let first: gstrobusthull::FrameHulls =
        serde_json::from_str(stored.lines().next().unwrap()).unwrap();
    let object = &first.objects[0];
    assert_eq!(
        (first.pts, object.inliers, object.outliers, object.confidence),
        (Some(0.0), 98, 3, 1.0)
    );
}

#[test]
fn json_lines_of_the_second_release_are_read_whole_and_get_their_hulls_centroids() {
    let line = include_str!("stored/json-lines-1-with-classes.jsonl").lines().nth(1).unwrap();
    let object = &serde_json::from_str::<gstrobusthull::FrameHulls>(line).unwrap().objects[0];
    assert_eq!(
        (object.class, object.confidence, object.centroid),
        (Some(255), 0.595, [44.0, 48.5])
    );
}

#[test]
fn lines_may_be_as_editors_and_tables_save_them() {
    let (folder, plain) = (truth(&[]), lines(&[&[(1, 20)], &[(1, 30)]]));
    let floats = plain.replace("10]", "10.0]").replace(":1,", ":1.0,").replace('\n', "\r\n");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{plain}").encode_utf16().flat_map(bytes).collect()
    };
    for saved in [
        floats.into_bytes(),
        format!("\u{feff}{plain}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        fs::write(folder.path().join("truth.jsonl"), saved).unwrap();
        assert_figures(&folder, &plain, "truth.jsonl", json!({"frames": 2, "score": 1}));
    }
}

#[test]
fn a_true_masks_number_is_its_frame_unless_the_folder_is_whole() {
    let frames: Vec<[Block; 1]> = (0..6).map(|frame| [(255, 8 * frame)]).collect();
    let frames: Vec<&[Block]> = frames.iter().map(|frame| &frame[..]).collect();
    for (names, flags) in [
        (&[(1, "00001"), (4, "00004")][..], ""),
        (&[(3, "gt_3")], ""),
        (&[(1, "2"), (4, "5")], " --first-number 1"),
        (&[(0, "1"), (1, "2"), (2, "3")], ""),
        (&[(0, "470"), (1, "471"), (2, "472"), (3, "473"), (4, "474"), (5, "475")], ""),
        (&[(0, "ant"), (1, "bee")], ""),
    ] {
        let folder = truth(&frames);
        fs::create_dir(folder.path().join("some")).unwrap();
        for (frame, name) in names {
            let [from, to] = [format!("masks/{frame}.png"), format!("some/{name}.png")];
            fs::copy(folder.path().join(from), folder.path().join(to)).unwrap();
        }
        let expected = json!({"frames": names.len(), "score": 1});
        assert_figures(&folder, &lines(&frames), &format!("some{flags}"), expected);
    }
}

#[test]
fn an_absurd_threshold_is_refused() {
    let frames: &[&[Block]] = &[&[(255, 5)]];
    for value in ["70000", "inf", "nan", "1.0e30"] {
        let (is_scored, _, error) =
            eval(truth(frames), &lines(frames), &format!("masks --threshold {value}"));
        assert!(!is_scored && error.contains("must be a number from"), "{value}: {error}");
    }
}
