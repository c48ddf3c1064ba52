//! What each setting does.

use gstrobusthull::{Engine, Settings};

use crate::canvas::*;

#[test]
fn min_area_drops_smaller_objects_and_admits_tiny_ones() {
    let canvas = Canvas::new(300, 200)
        .block([10, 10, 50, 50])
        .block([150, 10, 10, 10])
        .block([250, 150, 2, 2]);
    let count = |words| objects(words, canvas.clone()).len();
    assert_eq!(
        ["min-area=1", "", "min-area=100", "min-area=101", "min-area=2501"].map(count),
        [3, 2, 2, 1, 0]
    );
}

#[test]
fn max_gap_decides_what_joins() {
    let canvas = Canvas::new(300, 100).block([10, 10, 50, 50]).block([80, 10, 40, 50]);
    let last = |words| boxes(&run(words, vec![canvas.clone(); 4])[3].objects);
    assert_eq!(last("max-gap=19"), [[10, 10, 50, 50], [80, 10, 40, 50]]);
    assert_eq!(last("max-gap=20"), [[10, 10, 110, 50]]);
    assert_eq!(last("objects=one max-gap=19"), [[10, 10, 50, 50]]);
    assert_eq!(last("objects=one max-gap=20"), [[10, 10, 110, 50]]);
}

#[test]
fn a_larger_outlier_share_leaves_more_out() {
    let frame =
        |t| Canvas::new(400, 240).animal(150, 70).paint(0, |x, _| x % 50 < 6).stray_blobs(14, t);
    let area = |share: f64| -> f64 {
        let found = run(&format!("objects=one outlier-share={share}"), (0..20).map(frame));
        found.iter().map(|hulls| only(hulls).area).sum()
    };
    let areas = [0.0, 0.05, 0.5].map(area);
    assert!(areas[0] > areas[1] && areas[1] > areas[2], "{areas:?}");
}

#[test]
fn keep_lost_is_the_longest_absence_that_keeps_an_id() {
    let frame = |t| {
        if (5..9).contains(&t) { Canvas::new(99, 99) } else { Canvas::new(99, 99).disc(50, 50, 20) }
    };
    let last_id = |words| only(&run(words, (0..10).map(frame))[9]).id;
    assert_eq!(["keep-lost=4", "keep-lost=3"].map(last_id), [1, 2]);
}

#[test]
fn results_do_not_depend_on_the_pool_size() {
    let frame = |t| {
        let herd = (0..6).fold(Canvas::new(500, 300), |canvas, k| {
            canvas.animal(10 + k % 3 * 160 + t, 20 + k / 3 * 140)
        });
        herd.stray_blobs(10, t).speckle(0.03, t)
    };
    let frames: Vec<_> = (0..12).map(frame).collect();
    for mode in ["objects=many", "objects=one", "objects=labels"] {
        let [one, two, seven] =
            [1, 2, 7].map(|threads| run(&format!("{mode} threads={threads}"), frames.clone()));
        assert!(!one[11].objects.is_empty() && one == two && one == seven);
    }
}

#[test]
fn tracks_survive_a_change_of_settings_and_a_refused_one() {
    let (mut engine, canvas) = (engine("threads=1"), Canvas::new(99, 99).disc(50, 50, 20));
    engine.process(&canvas.frame()).unwrap();
    engine.configure(settings("threads=3 iterations=2")).unwrap();
    let mut wrong = Settings::default();
    wrong.threads = Some(0);
    assert!(engine.configure(wrong.clone()).unwrap_err().to_string().contains("`threads`"));
    assert!(Engine::new(wrong).is_err());
    assert_eq!(only(&engine.process(&canvas.frame()).unwrap()).age, 1);
}
