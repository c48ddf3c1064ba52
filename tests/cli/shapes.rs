//! `--shape`, in each export's own reader.

use image::{GrayImage, Luma};

use crate::support::*;

#[test]
fn each_shape_opens_in_each_reader() {
    let scratch = Scratch::new();
    // A slanted ring with a notch, and a second piece.
    let pixel = |t: u32, x: u32, y: u32| {
        let [x, y] = [f64::from(x) - 70.0 - f64::from(t), f64::from(y) - 60.0];
        let radius = ((0.8 * x + 0.6 * y) / 45.0).hypot((0.8 * y - 0.6 * x) / 28.0);
        let is_set = (0.4..1.0).contains(&radius) && !(x > 28.0 && y.abs() < 6.0)
            || (x - 48.0).hypot(y - 36.0) < 9.0;
        Luma([255 * u8::from(is_set)])
    };
    scratch
        .frames("clip", (0..3).map(|t| GrayImage::from_fn(WIDTH, HEIGHT, |x, y| pixel(t, x, y))));
    let outputs = "--jsonl hulls.jsonl --csv hulls.csv --coco coco.json --cvat cvat.xml --yolo yolo --mask-pngs masks --preview shown";
    let hulls = scratch.annotate("clip --objects one").cleanly().records();
    for shape in ["outline", "box", "rotated-box"] {
        scratch.annotate(&format!("clip --objects one --shape {shape} {outputs}")).cleanly();
        assert_eq!(
            records(&scratch.read("hulls.jsonl"))[2].objects[0].polygon,
            hulls[2].objects[0].polygon
        );
        assert!(scratch.python("read_shapes.py", &[shape]).ends_with("all agree\n"));
        let shown = image::open(scratch.path("shown/0.png")).unwrap().into_rgb8();
        let is_drawn_in_hole =
            (45..75).any(|y| shown[(70, y)].0.iter().any(|&value| value != shown[(70, y)][0]));
        assert_eq!(is_drawn_in_hole, shape == "outline");
    }
}

#[test]
fn a_rotated_box_may_reach_out_of_the_picture() {
    let scratch = Scratch::new();
    // A slanted bar that the left edge cuts, and one that runs from corner to corner.
    let bar = |[middle, length]: [f64; 2]| {
        GrayImage::from_fn(WIDTH, HEIGHT, |x, y| {
            let [x, y] = [f64::from(x) - middle, f64::from(y) - 60.0];
            let is_set = (0.8 * x + 0.6 * y).abs() < length && (0.8 * y - 0.6 * x).abs() < 15.0;
            Luma([255 * u8::from(is_set)])
        })
    };
    scratch.frames("clip", [[10.0, 50.0], [80.0, 200.0]].map(bar));
    scratch.annotate("clip --stills --shape rotated-box --yolo set --coco set.json --jsonl a.jsonl --mask-pngs masks").cleanly();
    let [cut, whole] = [0, 1].map(|frame| -> Vec<f64> {
        let label = scratch.read(&format!("set/labels/{frame}.txt"));
        label.split_whitespace().skip(1).map(|word| word.parse().unwrap()).collect()
    });
    let corners = records(&scratch.read("a.jsonl"))[0].objects[0].shape[0][0].concat();
    let sides = [WIDTH, HEIGHT].map(f64::from).into_iter().cycle();
    assert!(corners.iter().any(|&at| at < -10.0));
    assert!(
        cut.iter()
            .zip(sides)
            .zip(corners)
            .all(|((share, side), at)| (share * side - at).abs() < 0.01)
    );
    assert!(whole.iter().all(|share| (0.0..=1.0).contains(share)), "{whole:?}");

    let set: serde_json::Value = serde_json::from_str(&scratch.read("set.json")).unwrap();
    for frame in 0..2 {
        let mask = image::open(scratch.path(format!("masks/{frame}.png"))).unwrap();
        let pixels = mask.as_bytes().iter().filter(|&&value| value > 0).count() as f64;
        assert!((set["annotations"][frame]["area"].as_f64().unwrap() / pixels - 1.0).abs() < 0.01);
    }
}
