//! The paper's claims, with `solver=full` on shapes of our own.

mod claims;
#[allow(dead_code)]
#[path = "../../examples/make_samples/figures.rs"]
mod figures;
mod refusals;
mod shapes;
mod video;

use std::f64::consts::PI;

use figures::{Figure, speckle, true_hulls};
use gstrobusthull::{Engine, Error, Frame, Model, Polygon, Settings, Solver};
use image::GrayImage;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

fn full(model: Model) -> Settings {
    let mut settings = Settings::default();
    (settings.solver, settings.model, settings.threads) = (Solver::Full, model, Some(1));
    settings
}

/// With a short reach, and so little padding, for speed.
fn quick(model: Model) -> Settings {
    let mut settings = full(model);
    settings.paper.convex_reach = 6.0;
    settings
}

fn drawn(width: u32, height: u32, figure: Figure) -> GrayImage {
    let mut mask = GrayImage::new(width, height);
    figure.draw(&mut mask, 255);
    mask
}

/// Each block is `[x, y, width, height]`.
fn blocks(width: u32, height: u32, blocks: &[[u32; 4]]) -> GrayImage {
    GrayImage::from_fn(width, height, |x, y| {
        let covers = |&[left, top, width, height]: &[u32; 4]| {
            (left..left + width).contains(&x) && (top..top + height).contains(&y)
        };
        [255 * u8::from(blocks.iter().any(covers))].into()
    })
}

fn speckled(mask: &GrayImage, share: f64, value: u8) -> GrayImage {
    let mut mask = mask.clone();
    speckle(&mut mask, share, value, &mut ChaCha8Rng::seed_from_u64(3 + u64::from(value)));
    mask
}

fn next_hulls(engine: &mut Engine, mask: &GrayImage) -> Result<Vec<Polygon>, Error> {
    let hulls = engine.process(&Frame::gray8(mask, mask.width(), mask.height())?)?;
    Ok(hulls.objects.into_iter().map(|object| object.polygon).collect())
}

fn hulls(mask: &GrayImage, settings: &Settings) -> Result<Vec<Polygon>, Error> {
    next_hulls(&mut Engine::new(settings.clone())?, mask)
}

#[track_caller]
fn only(hulls: Result<Vec<Polygon>, Error>) -> Polygon {
    let [hull] = hulls.unwrap().try_into().expect("there is one hull");
    hull
}

fn exact_hull(mask: &GrayImage) -> Polygon {
    true_hulls(0, mask).objects.remove(0).polygon
}

/// The paper's measure: the Hausdorff distance over the diameter of a disc of the true area.
fn error(found: &Polygon, clean: &GrayImage) -> f64 {
    let truth = exact_hull(clean);
    found.hausdorff_distance(&truth) / (2.0 * (truth.area() / PI).sqrt())
}

#[track_caller]
fn assert_close(found: &Polygon, clean: &GrayImage, largest_error: f64) {
    let error = error(found, clean);
    assert!(error <= largest_error, "the error is {error:.4}, with {found:?}");
}
