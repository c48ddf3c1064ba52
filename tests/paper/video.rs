//! The full solver from frame to frame.

use gstrobusthull::Model::{Exact, Outlier};

use super::*;

fn starfish(x: f32, size: f32, angle: f32) -> GrayImage {
    drawn(150, 100, Figure::starfish(0.0).placed([x, 50.0], size, angle))
}

#[test]
fn a_warm_start_follows_motion_in_fewer_iterations() {
    let [warm, cold] = [true, false].map(|warm_start| {
        let mut settings = quick(Outlier);
        settings.warm_start = warm_start;
        let mut engine = Engine::new(settings).unwrap();
        let after_each = [0.0, 1.0, 2.0].map(|time| {
            let mask = starfish(50.0 + 7.0 * time, 42.0, 0.0);
            assert_close(&only(next_hulls(&mut engine, &mask)), &mask, 0.07);
            engine.iterations()
        });
        after_each[2] - after_each[0]
    });
    assert!(2 * warm < cold, "{warm} iterations against {cold}");
}

#[test]
fn a_warm_start_keeps_up_with_a_changing_shape() {
    for (model, largest_error) in [(Exact, 0.03), (Outlier, 0.07)] {
        let mut engine = Engine::new(quick(model)).unwrap();
        for time in [0.0, 1.0, 2.0, 3.0] {
            let mask = starfish(60.0, 44.0 - time, 0.03 * time);
            assert_close(&only(next_hulls(&mut engine, &mask)), &mask, largest_error);
        }
    }
}

#[test]
fn a_new_scene_or_size_owes_nothing_to_the_last() {
    let mut engine = Engine::new(quick(Exact)).unwrap();
    let other_size = blocks(40, 40, &[[10, 10, 20, 20]]);
    for mask in [starfish(50.0, 42.0, 0.0), starfish(110.0, 20.0, 0.5), other_size] {
        assert_eq!(only(next_hulls(&mut engine, &mask)), only(hulls(&mask, &quick(Exact))));
    }
}

#[test]
fn an_empty_frame_has_no_objects() {
    for model in [Exact, Outlier] {
        let mut engine = Engine::new(quick(model)).unwrap();
        let (object, empty) = (blocks(40, 40, &[[10, 10, 20, 20]]), blocks(40, 40, &[]));
        let counts =
            [&object, &empty, &object].map(|mask| next_hulls(&mut engine, mask).unwrap().len());
        assert_eq!(counts, [1, 0, 1]);
    }
}
