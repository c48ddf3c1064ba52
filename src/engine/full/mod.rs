//! `solver=full`: the paper's algorithms on the whole padded frame.

mod interrupt;
mod problem;
mod region;
mod start;

use ndarray::{Array2, ArrayView1, s};

use crate::engine::model::{Admm, Iterate, Parameters};
use crate::error::Error;
use crate::geometry::{Point, Polygon, Rect};
use crate::mask::BitMask;
use crate::settings::Settings;
pub use interrupt::INTERRUPT;
use problem::Problem;
use region::{cells, index};
use start::Start;

/// φ never stops trembling along its ridges, so the stopping rule is also applied to its net
/// change over this many iterations.
const ROUND: u32 = 500;
/// A mean change in pixels that only an unstable run still makes after `SETTLING` iterations.
const RESTLESS: f32 = 0.5;
const SETTLING: u32 = 100;
/// How many pixels the exact model's warm start may miss a set pixel by.
const WARM_VIOLATION: f32 = 2.0;

/// Holds one stream's level set between frames.
#[derive(Default)]
pub struct FullSolver {
    last: Option<Solution>,
}

struct Solution {
    frame: Rect,
    parameters: Parameters,
    start: Start,
    iterate: Iterate,
    /// The value of φ on the outline.
    level: f32,
}

impl FullSolver {
    /// The convex polygon around each part of {φ ≤ 0}, and the iterations that it took.
    pub fn solve(
        &mut self,
        mask: &BitMask,
        settings: &Settings,
    ) -> Result<(Vec<Polygon>, u32), Error> {
        let last = self.last.take().filter(|_| settings.warm_start);
        let problem = Problem::new(mask, settings)?;
        let pixels = mask.count();
        if pixels == 0 {
            return Ok((Vec::new(), 0));
        }
        if pixels as f32 <= problem.budget() && problem.landmarks.is_empty() {
            return Err(problem.nothing_enclosed(pixels));
        }

        let start = Start::new(&problem)?;
        let mut iterate = match last.and_then(|last| last.carried(&problem, &start)) {
            Some(carried) => carried,
            None => Iterate {
                level_set: region::signed_distance(&start.region)?,
                ..Iterate::new(problem.set.ncols(), problem.set.nrows())
            },
        };
        let iterations = converge(&problem, &start, &mut iterate)?;

        // ADMM meets mφ ≤ 0 only in the limit, so take the lowest level curve that does.
        let required = cells(&problem.set).filter(|_| problem.is_exact());
        let level = required.map(|cell| iterate.level_set[index(cell)]).fold(0.0, f32::max);
        let Problem { frame, parameters, .. } = problem;
        let solution = Solution { frame, parameters, start, iterate, level };
        let mut hulls = solution.hulls(&problem)?;
        if hulls.is_empty() {
            return Err(problem.nothing_enclosed(pixels));
        }
        hulls.retain(|hull| hull.area() >= settings.min_area.map_or(0.0, f64::from));
        self.last = Some(solution);
        Ok((hulls, iterations))
    }

    /// The last φ in pixels, without its padding, indexed `[y, x]`.
    pub fn level_set(&self) -> Option<Array2<f32>> {
        let Solution { frame, iterate, level, .. } = self.last.as_ref()?;
        Some(
            &iterate.level_set.slice(s![frame.top..frame.bottom, frame.left..frame.right]) - *level,
        )
    }
}

fn converge(problem: &Problem, start: &Start, iterate: &mut Iterate) -> Result<u32, Error> {
    let mut admm = Admm::new(problem.set.ncols(), problem.set.nrows());
    admm.must_stop = interrupt::must_stop;
    let mass = problem.set.mapv(f32::from);
    // Returns the iterations done, and the net change of φ per cell.
    let mut run = |iterate: &mut Iterate, most| -> Result<_, Error> {
        let before = iterate.level_set.clone();
        let done = admm
            .run(iterate, mass.view(), &start.landmarks, &problem.parameters, most)
            .map_err(|_| problem.diverged("the level set blew up"))?;
        interrupt::check()?;
        Ok((done, (before - &iterate.level_set).abs().mean().unwrap_or(0.0)))
    };
    let mut iterations = 0;
    while iterations < problem.max_iterations {
        let most = ROUND.min(problem.max_iterations - iterations);
        let (done, change) = run(iterate, most)?;
        iterations += done;
        if done < most || change <= problem.parameters.tolerance * done as f32 {
            break;
        }
    }
    if iterations >= SETTLING && run(&mut iterate.clone(), 1)?.1 > RESTLESS {
        return Err(problem.diverged("the level set keeps swinging"));
    }
    Ok(iterations)
}

impl Solution {
    /// This iterate moved with the objects, unless the scene or the settings have changed.
    fn carried(mut self, problem: &Problem, start: &Start) -> Option<Iterate> {
        if (self.frame, self.parameters) != (problem.frame, problem.parameters) {
            return None;
        }
        let [dx, dy] = start.motion_since(&self.start)?;
        let (height, width) = problem.set.dim();
        let back = |at: usize, by: i32, period| (at as i32 - by).rem_euclid(period as i32) as usize;
        for grid in self.iterate.multipliers.iter_mut().chain([&mut self.iterate.level_set]) {
            let moved = |(y, x)| grid[[back(y, dy, height), back(x, dx, width)]];
            *grid = Array2::from_shape_fn((height, width), moved);
        }
        // Pixels far outside would wind up γ3, and the hull would overshoot them.
        let is_far = |cell| self.iterate.level_set[index(cell)] > WARM_VIOLATION;
        let overshoots = problem.is_exact() && cells(&problem.set).any(is_far);
        (!overshoots).then_some(self.iterate)
    }

    fn hulls(&self, problem: &Problem) -> Result<Vec<Polygon>, Error> {
        let level_set = &self.iterate.level_set;
        let wraps = |lane: ArrayView1<f32>| lane[0] <= 0.0 && lane[lane.len() - 1] <= 0.0;
        if level_set.rows().into_iter().chain(level_set.columns()).any(wraps) {
            return Err(problem.overflowed());
        }
        let mut parts = region::parts(level_set.mapv(|distance| distance <= self.level));
        let mass = |part: &[Point]| part.iter().filter(|&&cell| problem.set[index(cell)]).count();
        parts.retain(|part| mass(part) as f32 > problem.least_mass());
        if problem.is_single {
            // A stray blob can be heavy enough to grow a part of its own.
            let is_started =
                |part: &[Point]| part.iter().any(|&cell| self.start.region[index(cell)]);
            parts.retain(|part| problem.is_exact() || is_started(part));
            parts = vec![parts.concat()];
        }
        let Rect { left, top, right, bottom } = self.frame;
        let in_frame = |&[x, y]: &Point| (left..right).contains(&x) && (top..bottom).contains(&y);
        let hulls =
            parts.into_iter().filter_map(|part| region::hull(part.into_iter().filter(in_frame)));
        Ok(hulls.map(|hull| hull.moved([-left, -top])).collect())
    }
}
