//! `shape=outline`: the contour of an object's inliers.

use crate::engine::evidence::Evidence;
use crate::geometry::rings::Ring;
use crate::geometry::{Polygon, Span, outline};

/// An outline may leave the pixels' border by this share of the object's size,
const SLACK: f64 = 0.01;
/// or by this many pixels, which is just enough to straighten a staircase. Nor does it follow
/// what noise alone could have moved.
const LEAST_SLACK: f64 = 0.9;

/// The outline of those parts of `runs` that lie in `hull`.
pub fn outline_within(hull: &Polygon, runs: &[Span], evidence: &Evidence) -> Vec<Vec<Ring>> {
    let rows: Vec<_> = hull.spans(evidence.mask.width(), evidence.mask.height()).collect();
    let within = |run: &Span| {
        let row = rows[rows.binary_search_by_key(&run.y, |row| row.y).ok()?];
        Some(Span { y: run.y, start: run.start.max(row.start), end: run.end.min(row.end) })
    };
    let runs: Vec<_> = runs.iter().filter_map(within).filter(|run| run.start < run.end).collect();
    let mass: f64 = runs.iter().map(|run| f64::from(run.pixels())).sum();
    let tolerance = (SLACK * mass.sqrt()).max(LEAST_SLACK).max(evidence.quality.shimmer.into());
    outline(&runs, tolerance, (4.0 * tolerance).powi(2).max(evidence.quality.speck_mass.into()))
}
