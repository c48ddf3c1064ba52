//! Frames and settings that nobody would choose.

use gstrobusthull::Warning;
use gstrobusthull::internal::stream::MAX_OBJECTS;
use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::canvas::*;

#[test]
fn past_the_object_limit_the_largest_are_kept_with_one_warning() {
    let grid = Canvas::new(800, 600).paint(255, |x, y| x % 10 < 6 && y % 10 < 6);
    let canvas = grid.fill(0, [700, 500, 100, 100]).block([730, 530, 40, 40]);
    for words in ["", "model=exact"] {
        let mut engine = engine(words);
        for _ in 0..3 {
            let hulls = engine.process(&canvas.frame()).unwrap();
            assert_eq!(hulls.objects.len(), MAX_OBJECTS, "{words}");
            assert!(boxes(&hulls.objects).contains(&[730, 530, 40, 40]));
        }
        assert_eq!(engine.take_warnings(), [Warning::TooManyObjects]);
    }
}

#[test]
fn a_stream_recovers_from_a_flash_and_from_static() {
    let scene = |t| Canvas::new(300, 200).animal(40 + t, 50);
    let frame = |t| match t {
        5 => scene(t).block([0, 0, 300, 200]),
        10 => scene(t).speckle(0.5, t),
        15 => scene(t).paint(255, |x, y| x % 10 < 6 && y % 10 < 6),
        _ => scene(t),
    };
    for mode in ["objects=many", "objects=one"] {
        let found = run(mode, (0..20).map(frame));
        for t in [8, 13, 18] {
            assert_eq!(only(&found[t]).polygon, scene(t as i32).hull(), "{mode} in frame {t}");
        }
    }
}

#[test]
fn any_stream_gives_well_formed_records() {
    let choices = [
        &["objects=many", "objects=many", "objects=one", "objects=labels"][..],
        &["", "", "", "model=exact"],
        &["", "", "", "subtract-background=true", "subtract-background=true absorb-after=0"],
        &["", "", "", "exclude=-5,-5,20,40;90,0,0,90,99,99"],
        &["", "", "iterations=0", "iterations=40", "warm-start=false"],
        &["", "", "max-gap=0", "max-gap=32768", "min-area=0", "min-area=268435456"],
        &["", "", "outlier-share=0", "outlier-share=0.5", "keep-lost=0", "invert=true"],
    ];
    for seed in 0..150 {
        let mut random = random(seed);
        let words = choices.map(|options| *options.choose(&mut random).unwrap()).join(" ");
        let [width, height] =
            [0; 2].map(|_| *[1, 2, 3, 33, 63, 64, 65, 130, 256].choose(&mut random).unwrap());
        let mut engine = engine(&words);
        for t in 0..8 {
            let mut canvas = Canvas::new(width, height);
            for _ in 0..random.random_range(0..6) {
                let bbox = [width, height, width, height].map(|side| random.random_range(0..=side));
                canvas = canvas.fill(*[0, 200, 255].choose(&mut random).unwrap(), bbox);
            }
            let canvas = canvas.thin_out(*[1.0, 1.0, 0.7, 0.1].choose(&mut random).unwrap(), t);
            let canvas =
                canvas.speckle(*[0.0, 0.0, 0.01, 0.2, 0.8].choose(&mut random).unwrap(), t);
            let pts =
                [None, Some(f64::from(t)), Some(-1e300), Some(f64::NAN)][random.random_range(0..4)];
            let hulls = engine.process(&canvas.frame().with_pts(pts)).unwrap();
            assert!(hulls.objects.is_sorted_by(|a, b| a.id < b.id), "seed {seed}");
            for object in &hulls.objects {
                let [x, y, w, h] = object.bbox;
                assert!(x >= 0 && y >= 0 && x + w <= width && y + h <= height, "seed {seed}");
                assert!(object.inliers + object.outliers <= (width * height) as u64, "seed {seed}");
            }
            assert!(
                !engine.level_set(&hulls.objects).iter().any(|value| value.is_nan()),
                "seed {seed}"
            );
        }
    }
}
