//! Sets of cells on the padded grid: their distances, parts and hulls.

use ndarray::{Array2, Axis, Zip};

use super::interrupt;
use crate::error::Error;
use crate::geometry::{Point, Polygon};

pub(super) type Region = Array2<bool>;

pub(super) fn cells(region: &Region) -> impl Iterator<Item = Point> + '_ {
    region.indexed_iter().filter(|(_, set)| **set).map(|((y, x), _)| [x as i32, y as i32])
}

pub(super) fn index([x, y]: Point) -> [usize; 2] {
    [y as usize, x as usize]
}

/// The hull of cells, each a unit square.
pub(super) fn hull(cells: impl IntoIterator<Item = Point>) -> Option<Polygon> {
    let centres: Vec<Point> = cells.into_iter().collect();
    let outer = Polygon::around(centres.iter().copied()).map_or(centres, Vec::from);
    Polygon::around(
        outer.iter().flat_map(|&[x, y]| [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]]),
    )
}

pub(super) fn fill(region: &mut Region, polygon: &Polygon) {
    for span in polygon.spans(region.ncols() as u32, region.nrows() as u32) {
        span.columns().for_each(|x| region[[span.y as usize, x]] = true);
    }
}

/// The cells of each 8-connected part.
pub(super) fn parts(mut region: Region) -> Vec<Vec<Point>> {
    let mut parts = Vec::new();
    for first in cells(&region).collect::<Vec<_>>() {
        // A negative coordinate becomes a huge index, which is outside too.
        let mut take = |cell: &Point| region.get_mut(index(*cell)).is_some_and(std::mem::take);
        let mut part: Vec<Point> = [first].into_iter().filter(&mut take).collect();
        let mut next = 0;
        while let Some(&[x, y]) = part.get(next) {
            part.extend((0..9).map(|at| [x + at % 3 - 1, y + at / 3 - 1]).filter(&mut take));
            next += 1;
        }
        parts.extend((!part.is_empty()).then_some(part));
    }
    parts
}

/// The distance from each cell to the region's outline, on the periodic grid: negative inside.
pub(super) fn signed_distance(region: &Region) -> Result<Array2<f32>, Error> {
    let (to_inside, to_outside) = (distance(region)?, distance(&!region)?);
    Ok(Zip::from(&to_inside).and(&to_outside).map_collect(|&to_inside, &to_outside| {
        if to_inside > 0.0 { to_inside - 0.5 } else { 0.5 - to_outside }
    }))
}

/// The distance from each cell to the nearest one of the region, on the periodic grid.
pub(super) fn distance(region: &Region) -> Result<Array2<f32>, Error> {
    let unreachable = ((region.nrows() + region.ncols()) as f64).powi(2);
    let mut squared = region.mapv(|set| if set { 0.0 } else { unreachable });
    for axis in [Axis(0), Axis(1)] {
        for mut lane in squared.lanes_mut(axis) {
            interrupt::check()?;
            let length = lane.len();
            // Half a period on each side holds every nearest copy.
            let unrolled = (0..2 * length).map(|at| lane[(at + length / 2) % length]);
            let lowest = lower_envelope(&unrolled.collect::<Vec<_>>());
            lane.iter_mut().zip(&lowest[length.div_ceil(2)..]).for_each(|(to, from)| *to = *from);
        }
    }
    Ok(squared.mapv(|squared| squared.sqrt() as f32))
}

/// At each x, the least of `(x − at)² + heights[at]`, as by Felzenszwalb and Huttenlocher.
fn lower_envelope(heights: &[f64]) -> Vec<f64> {
    // The parabolas that are lowest somewhere, each with the x from which it is.
    let mut lowest: Vec<(usize, f64)> = Vec::new();
    let lifted = |at: usize| heights[at] + (at * at) as f64;
    for at in 0..heights.len() {
        let mut from = f64::NEG_INFINITY;
        while let Some(&(last, last_from)) = lowest.last() {
            from = (lifted(at) - lifted(last)) / (2 * (at - last)) as f64;
            if from > last_from {
                break;
            }
            lowest.pop();
        }
        lowest.push((at, from));
    }
    let mut current = 0;
    let value = |x: usize| {
        while lowest.get(current + 1).is_some_and(|&(_, from)| from <= x as f64) {
            current += 1;
        }
        heights[lowest[current].0] + x.abs_diff(lowest[current].0).pow(2) as f64
    };
    (0..heights.len()).map(value).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded(64))]

        #[test]
        fn distance_is_to_the_nearest_periodic_copy(
            (width, height) in (1..20_usize, 1..20_usize),
            points in prop::collection::vec((0..20_usize, 0..20_usize), 1..6),
        ) {
            let mut region = Region::default((height, width));
            points.iter().for_each(|(x, y)| region[[y % height, x % width]] = true);
            let apart = |a: usize, b: usize, period| a.abs_diff(b).min(period - a.abs_diff(b)) as f32;
            for ((y, x), &found) in distance(&region).unwrap().indexed_iter() {
                let to = |[v, u]: [usize; 2]| apart(x, u, width).hypot(apart(y, v, height));
                let nearest = cells(&region).map(index).map(to).fold(f32::MAX, f32::min);
                prop_assert!((found - nearest).abs() < 1e-4);
            }
        }
    }
}
