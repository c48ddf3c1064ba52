//! Convex shapes as distance functions on the grid.

use std::f32::consts::TAU;
use std::sync::LazyLock;

use super::window::{Grid, SIDE};

const DIRECTIONS: usize = 16;

/// The x and the y of unit vectors all round the circle.
static NORMALS: LazyLock<[[f32; DIRECTIONS]; 2]> = LazyLock::new(|| {
    [f32::cos, f32::sin]
        .map(|part| std::array::from_fn(|k| part(TAU * k as f32 / DIRECTIONS as f32)))
});

/// How far a shape reaches along each of the normals, in cells.
pub struct Support([f32; DIRECTIONS]);

impl Support {
    /// The paper's initial shape for outliers: in each direction, `share` of the mass is beyond it.
    pub fn of_percentile(mass: &Grid, share: f32) -> Self {
        const BINS: usize = 3 * SIDE;
        let [nx, ny] = *NORMALS;
        let centre = SIDE as f32 / 2.0;
        let mut histograms = [[0.0; BINS]; DIRECTIONS / 2];
        for (index, &mass) in mass.iter().enumerate().filter(|(_, mass)| **mass > 0.0) {
            let [x, y] = [index % SIDE, index / SIDE].map(|at| at as f32 + 0.5 - centre);
            for (k, histogram) in histograms.iter_mut().enumerate() {
                histogram[(2.0 * (x * nx[k] + y * ny[k]) + BINS as f32 / 2.0) as usize] += mass;
            }
        }
        let allowed = share * histograms[0].iter().sum::<f32>();
        Self(std::array::from_fn(|k| {
            let (histogram, mut beyond) = (&histograms[k % (DIRECTIONS / 2)], 0.0);
            let skipped = (0..BINS).take_while(|&bin| {
                beyond += histogram[if k < DIRECTIONS / 2 { BINS - 1 - bin } else { bin }];
                beyond <= allowed
            });
            (BINS as f32 / 2.0 - skipped.count() as f32) / 2.0 + centre * (nx[k] + ny[k])
        }))
    }

    /// Sets each cell to about its signed distance from the shape.
    #[inline(always)]
    pub fn write_distance(&self, grid: &mut Grid) {
        let [nx, ny] = *NORMALS;
        for (y, row) in grid.chunks_exact_mut(SIDE).enumerate() {
            let mut distance = [f32::MIN; SIDE];
            for k in 0..DIRECTIONS {
                let offset = (y as f32 + 0.5) * ny[k] - self.0[k];
                for (x, distance) in distance.iter_mut().enumerate() {
                    *distance = larger(*distance, (x as f32 + 0.5) * nx[k] + offset);
                }
            }
            row.copy_from_slice(&distance);
        }
    }
}

/// Unlike `f32::max`, this is a single vector instruction.
#[inline(always)]
fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
