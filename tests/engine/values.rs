//! Masks whose values mean something: instances, classes, chosen values, and wide types.

use gstrobusthull::{Frame, FrameHulls, PixelFormat, Warning};

use crate::canvas::*;

fn blank() -> Canvas {
    Canvas::new(300, 160)
}

/// Two shapes of class 1, and one of class 2 that touches the first.
fn street() -> Canvas {
    blank().fill(1, [20, 20, 40, 40]).fill(1, [230, 100, 40, 40]).fill(2, [60, 20, 60, 40])
}

fn by_place<T>(hulls: &FrameHulls, part: impl Fn(&gstrobusthull::Object) -> T) -> Vec<T> {
    let mut objects: Vec<_> = hulls.objects.iter().collect();
    objects.sort_by_key(|object| object.bbox);
    objects.into_iter().map(part).collect()
}

#[test]
fn touching_instances_keep_their_ids_however_they_are_numbered() {
    let bodies = |t: i32| [0, 1, 2].map(|k| [20 + 40 * k + 3 * t, 50, 40, 50]);
    let scene = |t: i32| {
        let numbered = (t..).zip(bodies(t));
        numbered.fold(blank(), |all, (number, body)| all.fill((number * 7 % 9 + 1) as u8, body))
    };
    for solver in ["solver=windowed", "model=exact"] {
        let found = run(&format!("objects=instances {solver}"), (0..15).map(scene));
        for (t, hulls) in (0..).zip(&found) {
            assert_eq!(by_place(hulls, |object| object.bbox), bodies(t));
            assert_eq!(
                by_place(hulls, |object| object.id),
                by_place(&found[0], |object| object.id)
            );
        }
    }
}

#[test]
fn an_instance_gets_the_model_and_its_warm_start() {
    let scene =
        |t: i32| blank().fill(t as u8 + 1, [20 + t, 40, 60, 60]).fill(t as u8 + 1, [280, 5, 3, 3]);
    let spent = |words: &str| {
        let mut engine = engine(&format!("objects=instances iterations=100 {words}"));
        for t in 0..30 {
            assert_eq!(
                only(&engine.process(&scene(t).frame()).unwrap()).bbox,
                [20 + t, 40, 60, 60]
            );
        }
        engine.iterations()
    };
    assert!((30..spent("warm-start=false")).contains(&spent("")));
}

#[test]
fn each_shape_of_a_class_is_an_object() {
    let hulls = &run("objects=classes", [street()])[0];
    let found = by_place(hulls, |object| (object.class, object.bbox));
    let shapes = [(1, [20, 20, 40, 40]), (2, [60, 20, 60, 40]), (1, [230, 100, 40, 40])];
    assert_eq!(found, shapes.map(|(class, bbox)| (Some(class), bbox)));
    assert_eq!(serde_json::to_string(hulls).unwrap().matches("\"class\":").count(), 3);
    assert!(!serde_json::to_string(&run("objects=labels", [street()])).unwrap().contains("class"));
}

#[test]
fn an_object_keeps_its_id_when_its_class_flickers() {
    let found = run(
        "objects=classes",
        (0..9).map(|t| blank().fill(3 + u8::from(t == 4), [20 + t, 20, 40, 40])),
    );
    assert!(found.iter().all(|hulls| only(hulls).id == 1));
    assert_eq!([3, 4, 5].map(|t| only(&found[t]).class), [Some(3), Some(4), Some(3)]);
}

#[test]
fn labels_name_classes_when_they_leave_a_large_shape_out() {
    let warnings = |canvas: Canvas| {
        let mut engine = engine("objects=labels");
        engine.process(&canvas.frame()).unwrap();
        engine.take_warnings()
    };
    let [warning @ Warning::SeparateShape { value: 1, .. }] = &warnings(street())[..] else {
        panic!("{:?}", warnings(street()))
    };
    assert!(warning.to_string().ends_with("set `objects` to classes"));
    assert_eq!(warnings(blank().fill(1, [20, 20, 40, 40]).fill(1, [230, 100, 4, 4])), []);
}

#[test]
fn values_are_chosen_and_ignored_in_every_mode() {
    let boxes_of = |words: &str| boxes(&objects(words, street().fill(255, [150, 20, 30, 30])));
    for mode in ["many", "one", "labels", "instances", "classes"] {
        assert_eq!(boxes_of(&format!("objects={mode} values=2")), [[60, 20, 60, 40]], "{mode}");
        let ignoring = format!("objects={mode} threshold=0 ignore-values=1,255");
        assert_eq!(boxes_of(&ignoring), [[60, 20, 60, 40]], "{mode}");
    }
}

#[test]
fn bools_probabilities_and_logits_give_the_same_hull() {
    let canvas = blank().animal(50, 30);
    let each = |[clear, set]: [f32; 2]| -> Vec<f32> {
        canvas.pixels.iter().map(|&pixel| if pixel > 0 { set } else { clear }).collect()
    };
    let hull = |words, frame: Frame| only(&engine(words).process(&frame).unwrap()).polygon.clone();
    let bools: Vec<bool> = canvas.pixels.iter().map(|&pixel| pixel > 0).collect();
    assert_eq!(hull("", Frame::bools(&bools, 300, 160).unwrap()), canvas.hull());
    for (words, levels) in [
        ("", [0.4, 0.6]),
        ("", [-0.02, 1.01]),
        ("", [-9.0, 0.2]),
        ("", [f32::NAN, 255.0]),
        ("float-threshold=-3.5", [-4.0, -3.0]),
        ("threshold=7", [6.5, 7.5]),
    ] {
        let floats = each(levels);
        assert_eq!(
            hull(words, Frame::floats(&floats, 300, 160).unwrap()),
            canvas.hull(),
            "{levels:?}"
        );
    }
}

#[test]
fn labels_may_have_32_bits() {
    let wide = |value: u8| [-1, 70_000, i32::MAX][usize::from(value)];
    let labels: Vec<i32> =
        street().fill(0, [230, 100, 40, 40]).pixels.into_iter().map(wide).collect();
    let frame = Frame::new(bytemuck::cast_slice(&labels), PixelFormat::Int32, 300, 160, 1200);
    let hulls = engine("objects=labels").process(&frame.unwrap()).unwrap();
    assert_eq!(by_place(&hulls, |object| object.id), [70_000, i32::MAX as u64]);
}
