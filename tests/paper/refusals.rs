//! Settings that lead to no answer give an error that names the cause.

use gstrobusthull::internal::stream::settings;

use super::*;

/// `changes` are written `name=value name=value`.
fn outcome(mask: &GrayImage, changes: &str) -> Result<Vec<Polygon>, Error> {
    let mut settings = quick(Model::Outlier);
    for (name, value) in changes.split_whitespace().filter_map(|change| change.split_once('=')) {
        let setting = settings::all().iter().find(|setting| setting.name() == name).unwrap();
        setting.set(&mut settings, setting.parse(value)?)?;
    }
    hulls(mask, &settings)
}

#[track_caller]
fn assert_blames(mask: &GrayImage, changes: &str, setting: &str) {
    let message = outcome(mask, changes).expect_err(changes).to_string();
    assert!(message.contains(&format!("`{setting}`")), "{changes}: {message}");
}

fn square() -> GrayImage {
    blocks(40, 40, &[[10, 10, 20, 20]])
}

#[test]
fn divergence_names_the_term_that_is_too_stiff() {
    assert_blames(&square(), "model=exact enclosure-penalty=10", "enclosure-penalty");
    assert_blames(&square(), "model=exact landmark-weight=500", "landmark-weight");
    only(outcome(&square(), "model=exact landmark-weight=500 auto-landmarks=false"));
    assert_blames(&square(), "model=exact length-weight=5000", "length-weight");
    assert_blames(&square(), "model=exact proximity-penalty=0.01", "proximity-penalty");
    assert_blames(&square(), "outlier-weight=1e6", "outlier-weight");
}

#[test]
fn a_hull_that_would_vanish_is_an_error() {
    assert_blames(&square(), "outlier-weight=0", "outlier-weight");
    assert_blames(&square(), "area-weight=1", "area-weight");
    assert_blames(&blocks(40, 40, &[[10, 10, 2, 2]]), "", "outlier-weight");
}

#[test]
fn what_does_not_fit_the_frame_is_refused() {
    assert_blames(&square(), "landmarks=5,5;40,3", "landmarks");
    assert_blames(&square(), "landmarks=10,10 objects=labels", "landmarks");
    assert_blames(&square(), "padding=0 convex-reach=20", "padding");
    assert_blames(&GrayImage::new(3840, 2160), "", "solver");
    assert_close(&only(outcome(&square(), "padding=0 model=exact")), &square(), 0.07);
}

#[test]
fn either_end_of_every_range_gives_a_hull_or_an_error() {
    let mut tried = 0;
    for setting in settings::all().iter().filter(|row| row.description().starts_with("Full solver"))
    {
        let ends = match setting.kind {
            settings::Kind::Real { least, most, .. } => [least, most],
            settings::Kind::Integer { least, most, .. } => [least.into(), most.into()],
            _ => continue,
        };
        for (end, model) in ends.into_iter().flat_map(|end| [(end, "exact"), (end, "outlier")]) {
            // The widest reach and padding make a huge grid, where one iteration must do.
            let iterations = if (1000.0..=1024.0).contains(&end) { 0 } else { 100 };
            let changes = format!("model={model} iterations={iterations} {}={end}", setting.name());
            match outcome(&square(), &changes) {
                Ok(hulls) => assert_eq!(hulls.len(), 1, "{changes}"),
                Err(error) => assert!(error.to_string().contains('`'), "{changes}: {error}"),
            }
            tried += 1;
        }
    }
    assert!(tried >= 40);
}
