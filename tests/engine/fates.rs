//! A shape without a hull has a reason, and the fates that matter give warnings.

use gstrobusthull::{Engine, FrameHulls, LookAhead, Reason, Warning};
use rand::RngExt;

use crate::canvas::*;

fn blank() -> Canvas {
    Canvas::new(320, 240)
}

fn withheld(hulls: &FrameHulls) -> Vec<([i32; 4], Reason)> {
    hulls.withheld.iter().flatten().map(|shape| (shape.bbox, shape.reason)).collect()
}

/// A picture of rough ground, with blocks of these greys on it.
fn picture(t: i32, blocks: &[(u8, [i32; 4])]) -> Canvas {
    let ground = Canvas::new(160, 120)
        .fill(110, [0, 0, 160, 120])
        .paint(125, |x, y| (x / 7 + y / 5) % 3 == 0);
    let (mut all, mut random) =
        (blocks.iter().fold(ground, |all, block| all.fill(block.0, block.1)), random(t));
    all.pixels.iter_mut().for_each(|level| *level += random.random_range(0..4));
    all
}

fn play(engine: &mut Engine, frames: impl Iterator<Item = Canvas>) -> (FrameHulls, Vec<Warning>) {
    let last = frames.map(|canvas| engine.process(&canvas.frame()).unwrap()).last();
    (last.unwrap(), engine.take_warnings())
}

#[test]
fn a_setting_that_withholds_a_shape_is_its_reason() {
    let (large, small) = ([20, 20, 60, 60], [250, 180, 20, 20]);
    for (words, reason) in [
        ("min-area=500", Reason::MinArea),
        ("min-area=5000 exclude=0,0,100,100", Reason::MinArea),
        ("exclude=240,170,60,60", Reason::Exclude),
        ("count=1", Reason::Count),
        ("objects=one", Reason::Objects),
    ] {
        let found =
            run(&format!("explain=true {words}"), vec![blank().block(large).block(small); 3]);
        let json = serde_json::to_string(&found[2]).unwrap();
        assert_eq!(withheld(&found[2]).last(), Some(&(small, reason)), "{words}");
        assert_eq!(withheld(&found[2]).len() + found[2].objects.len(), 2, "{words}");
        assert!(
            json.contains(&format!(r#"{{"bbox":[250,180,20,20],"reason":"{}"}}"#, reason.name()))
        );
        assert_eq!(serde_json::from_str::<FrameHulls>(&json).unwrap(), found[2]);
    }
}

#[test]
fn explain_changes_no_hull_and_accounts_for_every_blob() {
    let frame = |t| blank().block([20 + 3 * t, 100, 40, 50]).stray_blobs(6, t).clumps(0.01, t);
    let [plain, explained] = ["", "explain=true"].map(|words| run(words, (0..30).map(frame)));
    for (t, (plain, explained)) in (0..).zip(plain.iter().zip(&explained)) {
        assert_eq!((&plain.objects, &plain.withheld), (&explained.objects, &None));
        let known = boxes(&explained.objects)
            .into_iter()
            .chain(withheld(explained).into_iter().map(|own| own.0));
        let known: Vec<_> = known.collect();
        for blob in objects("model=exact max-gap=0 min-area=30", blank().stray_blobs(6, t)) {
            assert!(
                known.iter().any(|&bbox| box_iou(bbox, blob.bbox) > 0.0),
                "{t}: {:?}",
                blob.bbox
            );
        }
    }
    assert!(
        withheld(&explained[29])
            .iter()
            .any(|shape| matches!(shape.1, Reason::Noise | Reason::Still))
    );
}

#[test]
fn a_lasting_shape_that_is_withheld_is_warned_of_and_the_advice_works() {
    // The last of the debris is no heavier than the rest leads one to expect.
    let (debris, small) =
        ([4, 6, 8].map(|side| [25 * side - 80, 200, 2 * side, side / 2]), [120, 200, 16, 4]);
    let scene = |t| blank().specks(60, 3, t).block([20 + t, 30, 110, 110]);
    let frames = || (0..60).map(|t| debris.into_iter().fold(scene(t), Canvas::block));
    let (last, warnings) = play(&mut engine("explain=true"), frames());
    assert!(
        withheld(&last)
            .iter()
            .any(|&(bbox, why)| box_iou(bbox, small) > 0.5 && why == Reason::Still)
    );
    assert!(
        matches!(warnings[..], [Warning::ShapeLeftOut { x: 126..131, y: 200..205, .. }]),
        "{warnings:?}"
    );
    assert!(warnings[0].to_string().contains("`min-area`"));
    let (last, warnings) = play(&mut engine("min-area=50"), frames());
    assert_eq!((last.objects.len(), warnings), (2, vec![]));
}

#[test]
fn an_object_that_rests_until_it_is_absorbed_is_warned_of_and_one_that_goes_on_is_not() {
    let body = |way: i32| [-24 + 4 * way, 50, 20, 30];
    let words = "subtract-background=true absorb-after=6 frame-rate=10 explain=true";
    let resting = (0..130).map(|t| picture(t, &[(220, body((t - 20).clamp(0, 20)))]));
    let (last, warnings) = play(&mut engine(words), resting);
    assert!(
        matches!(warnings[..], [Warning::Absorbed { x: 60..72, y: 62..68, .. }]),
        "{warnings:?}"
    );
    assert!(
        matches!(withheld(&last)[..], [(bbox, Reason::AbsorbAfter)] if box_iou(bbox, body(20)) > 0.5)
    );
    let pausing =
        (0..130).map(|t| picture(t, &[(220, body((t - 20).clamp(0, 20) + (t - 80).max(0)))]));
    assert_eq!(play(&mut engine(words), pausing).1, []);
}

#[test]
fn a_place_that_keeps_changing_is_warned_of_until_it_is_excluded() {
    let frames = || {
        (0..250).map(|t| picture(t, &[(240, [100, 20, 24, 16 * i32::from(t > 20 && t % 10 < 5)])]))
    };
    let warnings = play(&mut engine("subtract-background=true frame-rate=10"), frames()).1;
    assert!(
        matches!(warnings[..], [Warning::Restless { x: 108..116, y: 24..32, .. }]),
        "{warnings:?}"
    );
    assert_eq!(
        play(&mut engine("subtract-background=true frame-rate=10 exclude=95,15,34,26"), frames()).1,
        []
    );
}

#[test]
fn a_warning_comes_again_after_an_hour() {
    let (mut engine, split) =
        (engine("objects=labels"), blank().fill(3, [9, 9, 40, 40]).fill(3, [250, 180, 40, 40]));
    let mut warns_at = |minute: &i32| {
        engine.process(&split.frame().with_pts(Some(f64::from(60 * minute)))).unwrap();
        !engine.take_warnings().is_empty()
    };
    assert_eq!((0..150).step_by(7).filter(&mut warns_at).collect::<Vec<_>>(), [0, 63, 126]);
}

#[test]
fn what_hindsight_drops_is_withheld_too() {
    let frame =
        |t| blank().block([20 + t, 100, 40, 40]).block([250, 20, 12, 12 * i32::from(t == 10)]);
    let mut clip = LookAhead::new(engine("explain=true"), 25).unwrap();
    (0..20).for_each(|t| assert_eq!(clip.process(&frame(t).frame()), Ok(None)));
    let found = &clip.finish()[10];
    assert_eq!(
        (found.objects.len(), withheld(found)),
        (1, vec![([250, 20, 12, 12], Reason::Noise)])
    );
}
