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
