//! Each export opens in the reader that its users have, with the right geometry and text.

use image::{ImageBuffer, Luma, Rgb, RgbImage};

use crate::support::*;

const OUTPUTS: &str = "--jsonl hulls.jsonl --csv hulls.csv --coco coco.json --cvat cvat.xml \
                       --mot mot.txt --yolo yolo --mask-pngs masks --label-pngs labels";

fn check_with_readers(scratch: &Scratch, label: &str) {
    let formats = ["coco", "yolo", "cvat", "mot", "csv", "pngs"];
    let report = scratch.python("read_exports.py", &[&[label], &formats[..]].concat());
    assert!(formats.iter().all(|format| report.contains(&format!("{format} agrees"))), "{report}");
}

#[test]
fn labels_that_overlap_come_and_go_under_awkward_names() {
    let scratch = Scratch::new();
    let clip = "a <b> & \"c\"\u{1}";
    for frame in 0..6 {
        let labels = ImageBuffer::from_fn(WIDTH, HEIGHT, |x, y| {
            let is_in_l = covers([60, 20, 15, 100], x, y) || covers([60, 105, 100, 15], x, y);
            Luma([match () {
                () if frame == 2 => 0_u16,
                () if covers([frame, 0, 10, 10], x, y) => 7,
                () if covers([85, 70, 20, 20], x, y) && frame < 5 => 40_000,
                () if is_in_l => 300,
                () => 0,
            }])
        });
        labels.save(scratch.path(format!("{clip}/{frame}.png"))).unwrap();
    }
    let label = "=a, \"b\": <c> & 'é' #\\n 🐟";
    let flags = [clip, "--objects", "labels", "--model", "exact", "--label", label];
    scratch.annotate_with(flags.into_iter().chain(OUTPUTS.split(' '))).cleanly();
    let records = records(&scratch.read("hulls.jsonl"));
    assert_eq!(records.iter().map(|r| r.objects.len()).collect::<Vec<_>>(), [3, 3, 0, 3, 3, 2]);
    assert_eq!(records[0].objects[0].area, 100.0);
    assert!(scratch.read("mot.txt").starts_with("1,7,1,1,10,10,1,-1,-1,-1\n"));
    check_with_readers(&scratch, label);
}

#[test]
fn a_noisy_video_with_a_label_that_looks_like_a_value() {
    let scratch = Scratch::new();
    let sample = |frame| image::open(format!("{PROJECT}/samples/drift/masks/{frame:05}.png"));
    scratch.frames("clip", (0..12).map(|frame| sample(frame).unwrap().into_luma8()));
    scratch.encode("clip", "avenc_ffv1 ! matroskamux", "clip.mkv");
    scratch.annotate(&format!("clip.mkv --label no {OUTPUTS} --frame-pngs frames")).cleanly();
    check_with_readers(&scratch, "no");
    assert!(scratch.read("coco.json").contains(r#""file_name":"frame_000011.png""#));
    let last = image::open(scratch.path("frames/frame_000011.png")).unwrap();
    assert!(last.into_luma8() == sample(11).unwrap().into_luma8());
}

#[test]
fn pictures_show_the_hull_and_the_level_set() {
    let scratch = Scratch::new();
    scratch.save("mask.png", &blocks(&[([40, 30, 60, 50], 255)]));
    let green = Rgb([0, 90, 0]);
    RgbImage::from_pixel(WIDTH, HEIGHT, green).save(scratch.path("my.photo.png")).unwrap();
    for preview in ["a.png", "a.jpg", "folder"] {
        let outputs = format!("--preview {preview} --phi-pngs phi --yolo yolo");
        scratch.annotate(&format!("my.photo.png --masks mask.png {outputs}")).cleanly();
    }
    let open = |name: &str| image::open(scratch.path(name)).unwrap().into_rgb8();
    for preview in ["a.png", "a.jpg", "folder/my.photo.png"].map(open) {
        let change = |x, y| (0..3).map(|c| preview[(x, y)][c].abs_diff(green[c])).max().unwrap();
        assert!(change(70, 55) < 5 && change(5, 110) < 5 && change(40, 55) > 60);
    }
    assert_eq!(open("yolo/images/my.photo.png"), open("my.photo.png"));
    let phi = open("phi/my.photo.png");
    let (inside, outside) = (phi[(65, 45)], phi[(15, 55)]);
    assert!(inside[0] > inside[2] && outside[2] > outside[0], "{inside:?} {outside:?}");
}

#[test]
fn classes_reach_each_export_by_name() {
    let (scratch, names) = (Scratch::new(), "2=traffic light,5=dog,9=unseen");
    let shapes = |t| [([5 + t, 5, 30, 30], 5), ([35 + t, 5, 20, 30], 2), ([110, 70, 30, 30], 5)];
    scratch.frames("clip", (0..4).map(|t| blocks(&shapes(t))));
    let flags = ["clip", "--objects", "classes", "--class-names", names];
    scratch.annotate_with(flags.into_iter().chain(OUTPUTS.split(' '))).cleanly();
    check_with_readers(&scratch, names);

    scratch.annotate("clip --objects classes --yolo plain").cleanly();
    assert!(scratch.read("plain/data.yaml").contains("nc: 6\nnames: [\"class_0\", "));
    assert!(scratch.read("plain/labels/0.txt").starts_with("5 "));
    scratch
        .annotate("clip --objects classes --class-names 5=dog --yolo part")
        .fails(1, "class 2 has no name");
    scratch.annotate("clip --class-names 5=dog").fails(2, "--objects classes");
}

#[test]
fn looking_ahead_keeps_each_picture_with_its_hulls() {
    let scratch = Scratch::new();
    let mask = |t| blocks(&[(moving_block(t), if t == 9 { 0 } else { 255 })]);
    scratch.frames("clip", (0..20).map(mask));
    let run =
        scratch.annotate("clip --look-ahead 8 --jsonl - --frame-pngs frames --coco coco.json");
    run.cleanly().shows_the_block(0, 20, 0, "a gap");
    assert_eq!(scratch.read("coco.json").matches("\"filled\":true").count(), 1);
    for t in 0..20 {
        assert!(
            image::open(scratch.path(format!("frames/{t}.png"))).unwrap().into_luma8() == mask(t)
        );
    }
    scratch.annotate("clip --look-ahead 8 --stills").fails(2, "--stills");
    scratch.annotate("clip --look-ahead 5000").fails(2, "--look-ahead must be from 0 to 1000");
}

#[test]
fn hota_and_idf1_agree_with_trackeval() {
    let report = Scratch::new().python("compare_scores.py", &[PROGRAM]);
    assert_eq!(report.matches("agrees").count(), 8, "{report}");
}
