//! Label maps with void, blur and touching values.

use image::imageops::{FilterType, resize};
use image::{Rgb, RgbImage};

use crate::support::*;

const LEFT: Block = [20, 30, 40, 40];
const RIGHT: Block = [100, 50, 40, 30];

#[test]
fn a_void_value_is_named_and_can_be_ignored() {
    let scratch = Scratch::new();
    scratch.save("mask.png", &blocks(&[([17, 27, 46, 46], 255), (LEFT, 1), (RIGHT, 2)]));
    for mode in ["labels", "classes", "many"] {
        scratch
            .annotate(&format!("mask.png --objects {mode}"))
            .succeeds()
            .says("--ignore-values 255");
        let run = scratch.annotate(&format!("mask.png --objects {mode} --ignore-values 255"));
        assert_eq!(run.cleanly().boxes(), [[LEFT, RIGHT]], "{mode}");
    }
    assert_eq!(scratch.annotate("mask.png --values 2").cleanly().boxes(), [[RIGHT]]);
}

#[test]
fn touching_values_that_are_read_as_one_shape_get_a_warning() {
    let scratch = Scratch::new();
    let cells: Vec<_> = (0..100)
        .map(|cell| ([12 * (cell % 10), 10 * (cell / 10), 12, 10], cell as u8 + 1))
        .collect();
    scratch.save("cells.png", &blocks(&cells));
    scratch.annotate("cells.png").succeeds().says("--objects labels, instances or classes");
    assert_eq!(scratch.annotate("cells.png --objects instances").cleanly().boxes()[0].len(), 100);
}

#[test]
fn the_rims_of_blurred_labels_are_no_objects_and_a_border_class_is_one() {
    let scratch = Scratch::new();
    let labels = blocks(&[(LEFT, 1), (RIGHT, 3)]);
    let colour =
        |x, y| Rgb([[0, 0, 0], [128, 0, 0], [0; 3], [128, 128, 0]][usize::from(labels[(x, y)][0])]);
    let [width, height] = [3 * WIDTH, 3 * HEIGHT];
    scratch.save("grey.png", &resize(&labels, width, height, FilterType::Triangle));
    let colours =
        resize(&RgbImage::from_fn(WIDTH, HEIGHT, colour), width, height, FilterType::Triangle);
    colours.save(scratch.path("colours.png")).unwrap();
    for name in ["grey.png", "colours.png"] {
        let run = scratch.annotate(&format!("{name} --objects classes")).says("nearest neighbour");
        assert_eq!(run.boxes(), [[LEFT, RIGHT].map(|block| block.map(|at| 3 * at))], "{name}");
    }
    scratch.save("bordered.png", &blocks(&[([18, 28, 44, 44], 1), (LEFT, 2)]));
    assert_eq!(
        scratch.annotate("bordered.png --objects labels").cleanly().boxes(),
        [[[18, 28, 44, 44], LEFT]]
    );
}
