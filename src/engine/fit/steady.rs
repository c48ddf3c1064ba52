//! Keeps a still object's hull from shimmering with the noise.
//!
//! The hull is held, never averaged, so a moving object's hull does not lag.

use crate::geometry::Polygon;

/// A held hull is let go once the object's centre has moved by this share of the tolerance.
const CENTRE_SHARE: f32 = 0.25;

/// The hull that is being reported, and where the object's centre of mass was when it was found.
#[derive(Debug)]
pub struct Held {
    hull: Polygon,
    centre: [f32; 2],
}

/// The hull to report: the held one, if `hull` is within `tolerance` pixels of it.
#[inline(always)]
pub fn steady(
    held: &mut Option<Held>,
    hull: &Polygon,
    centre: [f64; 2],
    tolerance: f32,
) -> Polygon {
    let centre = centre.map(|at| at as f32);
    let still = held.take().filter(|held| {
        let moved = (centre[0] - held.centre[0]).hypot(centre[1] - held.centre[1]);
        moved <= CENTRE_SHARE * tolerance && held.hull.hausdorff_distance(hull) <= tolerance.into()
    });
    held.insert(still.unwrap_or_else(|| Held { hull: hull.clone(), centre })).hull.clone()
}
