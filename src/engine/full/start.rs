//! The initial shapes of the paper's second appendix, one for each object.

use std::f64::consts::TAU;

use ndarray::{Array2, s};

use super::problem::Problem;
use super::region::{self, Region, cells, index};
use crate::error::Error;
use crate::geometry::Point;

/// Landmarks act explicitly, so a crowd of them would overshoot.
const LANDMARK_SPACING: f64 = 6.0;
/// How far around a pixel its neighbours are counted.
const NEIGHBOURHOOD: usize = 4;

pub(super) struct Start {
    /// The filled polygons.
    pub region: Region,
    pub polygons: usize,
    /// The user's and the automatic ones, as `[x, y]`.
    pub landmarks: Vec<[usize; 2]>,
}

impl Start {
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        let mut seeds =
            if problem.is_exact() { problem.set.clone() } else { crowded(&problem.set) };
        let mut fewest = usize::MAX;
        // The iteration does not split a convex shape, so each object needs its own polygon.
        // Polygons can come within 2c of each other where their pixels do not: then group again.
        loop {
            let mut groups = group(problem, &seeds)?;
            let corners: Vec<_> = groups.iter_mut().map(|group| corners(problem, group)).collect();
            let start = Self::through(problem, corners);
            if start.polygons == 1 || start.polygons >= fewest {
                return Ok(start);
            }
            fewest = start.polygons;
            seeds |= &start.region;
        }
    }

    fn through(problem: &Problem, mut polygons: Vec<Vec<Point>>) -> Self {
        let mut taken = Region::default(problem.set.dim());
        for &landmark in &problem.landmarks {
            taken[index(landmark)] = true;
            let gap = |corners: &[Point]| corners.iter().map(|&at| squared_gap(at, landmark)).min();
            if let Some(nearest) = polygons.iter_mut().min_by_key(|corners| gap(corners)) {
                nearest.push(landmark);
            }
        }
        let mut region = Region::default(problem.set.dim());
        for corners in &polygons {
            region::fill(
                &mut region,
                &region::hull(corners.clone()).expect("a polygon has corners"),
            );
            for &corner in corners.iter().filter(|_| problem.auto_landmarks) {
                let is_near =
                    |&other: &Point| (squared_gap(corner, other) as f64).sqrt() < LANDMARK_SPACING;
                taken[index(corner)] |=
                    !corners.iter().any(|other| taken[index(*other)] && is_near(other));
            }
        }
        let landmarks = cells(&taken).map(|cell| cell.map(|at| at as usize)).collect();
        Self { region, polygons: polygons.len(), landmarks }
    }

    /// How far the shapes have moved since `earlier`, if that is nearly all that has changed.
    pub fn motion_since(&self, earlier: &Self) -> Option<Point> {
        if self.region.dim() != earlier.region.dim() || self.polygons != earlier.polygons {
            return None;
        }
        let [(area, centre), (earlier_area, earlier_centre)] = [self, earlier].map(|start| {
            let area = cells(&start.region).count() as f64;
            let mean = |axis: usize| {
                cells(&start.region).map(|at| f64::from(at[axis])).sum::<f64>() / area
            };
            (area, [mean(0), mean(1)])
        });
        let [dx, dy] = [0, 1].map(|axis| (centre[axis] - earlier_centre[axis]).round() as i32);
        let stays = |&[x, y]: &Point| self.region.get(index([x + dx, y + dy])) == Some(&true);
        let shared = cells(&earlier.region).filter(stays).count() as f64;
        (shared >= 0.9 * (area + earlier_area - shared)).then_some([dx, dy])
    }
}

fn squared_gap(a: Point, b: Point) -> i64 {
    i64::from(a[0] - b[0]).pow(2) + i64::from(a[1] - b[1]).pow(2)
}

/// The pixels with at least a third of the usual number of neighbours. Noise must not chain
/// objects together.
fn crowded(set: &Region) -> Region {
    let mut counts = Array2::<usize>::zeros(set.dim());
    let around =
        |at: usize, limit| at.saturating_sub(NEIGHBOURHOOD)..(at + NEIGHBOURHOOD + 1).min(limit);
    for [y, x] in cells(set).map(index) {
        let window = set.slice(s![around(y, set.nrows()), around(x, set.ncols())]);
        counts[[y, x]] = window.fold(0, |count, &set| count + usize::from(set));
    }
    let mut sorted: Vec<usize> = counts.iter().copied().filter(|&count| count > 0).collect();
    let middle = sorted.len() / 2;
    let usual = *sorted.select_nth_unstable(middle).1;
    counts.mapv(|count| 3 * count >= usual)
}

/// The set pixels of each object: seeds within 2c of each other belong together.
fn group(problem: &Problem, seeds: &Region) -> Result<Vec<Vec<Point>>, Error> {
    if problem.is_single {
        return Ok(vec![cells(&problem.set).collect()]);
    }
    let near =
        region::distance(seeds)?.mapv(|distance| distance <= problem.parameters.convex_reach);
    let mut groups = region::parts(near);
    groups.iter_mut().for_each(|group| group.retain(|&cell| problem.set[index(cell)]));
    let largest = groups.iter().map(Vec::len).max().unwrap_or(0);
    groups.retain(|group| group.len() == largest || group.len() as f32 > problem.least_mass());
    Ok(groups)
}

/// In each direction, the pixel that has the given share of the others beyond it.
fn corners(problem: &Problem, pixels: &mut [Point]) -> Vec<Point> {
    let rank = (pixels.len() as f64 * problem.initial_share) as usize;
    let corner = |direction: u32| {
        let (sin, cos) =
            (TAU * f64::from(direction) / f64::from(problem.initial_corners)).sin_cos();
        let along = |[x, y]: Point| f64::from(x) * cos + f64::from(y) * sin;
        let across = |[x, y]: Point| f64::from(y) * cos - f64::from(x) * sin;
        let (beyond, &mut ranked, _) =
            pixels.select_nth_unstable_by(rank, |&a, &b| along(b).total_cmp(&along(a)));
        // That very pixel may be noise far off to the side, so take the middle one of its line.
        let mut line = vec![ranked];
        line.extend(beyond.iter().filter(|&&pixel| along(pixel) < along(ranked) + 2.0));
        line.sort_unstable_by(|&a, &b| across(a).total_cmp(&across(b)));
        line[line.len() / 2]
    };
    (0..problem.initial_corners).map(corner).collect()
}
