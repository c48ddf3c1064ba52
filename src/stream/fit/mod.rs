//! One object's hull in one frame: the outlier model on a small window chooses the inliers, and
//! their exact hull at full resolution is the result.

mod counts;
mod inliers;
mod memory;
mod motion;
mod shapes;
mod solve;
mod window;

use fearless_simd::{Level, dispatch};

use self::inliers::Inliers;
pub use self::memory::Memory;
use self::solve::Solver;
use super::evidence::Evidence;
use super::tracking::{Group, Strays, Track};
use super::{Object, Settings};
use crate::geometry::{Octagon, Polygon};

/// Stray blobs matter to a hull from this share of the object's mass on.
const HARMFUL_SHARE: f32 = 0.01;

/// What all of a frame's objects share.
pub struct Context<'a> {
    pub evidence: &'a Evidence,
    pub strays: &'a Strays,
    pub settings: &'a Settings,
}

/// One object's work, and then its result.
pub struct Job<'a> {
    pub track: &'a mut Track,
    pub group: Group,
    /// Without the model, every piece of the group is an inlier.
    pub uses_model: bool,
    pub object: Option<Object>,
    pub iterations: u32,
}

/// One thread's scratch.
#[derive(Default)]
pub struct Fitter {
    solver: Solver,
    inliers: Inliers,
}

impl Fitter {
    pub fn run(&mut self, context: &Context, job: &mut Job) {
        dispatch!(Level::new(), _ => self.fit(context, job));
    }

    #[inline(always)]
    fn fit(&mut self, context: &Context, job: &mut Job) {
        let Job { track, group, .. } = job;
        let mut shift = None;
        let hull = if job.uses_model {
            let expected_shift = track.expected_shift();
            let bounds = group.shape.bounds();
            let memory = track.memory.get_or_insert_with(|| Box::new(Memory::new(bounds)));
            let trust = context.strays.trust(HARMFUL_SHARE * group.mass as f32);
            let predicted = memory.hull.take().map(|last| {
                let measured = measure_shift(context, memory, &last, group, expected_shift, trust);
                let predicted = last.moved(measured);
                memory.follow(measured, predicted.bounds().union(bounds));
                shift = Some(measured);
                predicted
            });
            job.iterations = self.solver.solve(context, memory, group, predicted.as_ref(), trust);
            self.inliers.choose(context, memory, group, predicted.is_some() && trust < 0.5);
            memory.remember(self.solver.cover(), predicted.is_none());
            memory.probes.retake(self.inliers.runs());
            memory.hull = self.inliers.hull(context.evidence);
            memory.hull.clone()
        } else {
            track.memory = None;
            self.inliers.take_all(context.evidence, group);
            self.inliers.hull(context.evidence)
        };
        let Some(hull) = hull else { return };
        track.settle(Octagon::of_polygon(&hull), self.inliers.mass(), shift);
        let (inliers, outliers) = counts::count(context, group, &hull);
        let object = Object::new(track.id.unwrap_or_default(), hull);
        job.object = Some(Object { inliers, outliers, age: track.age, ..object });
    }
}

#[inline(always)]
fn measure_shift(
    context: &Context,
    memory: &Memory,
    last: &Polygon,
    group: &Group,
    expected: [i32; 2],
    trust: f32,
) -> [i32; 2] {
    let (from, to) = (last.bounds().centre(), group.shape.bounds().centre());
    let of_centre = [0, 1].map(|axis| (to[axis] - from[axis]).round() as i32);
    if trust > 0.9 && group.members.len() == 1 {
        return of_centre;
    }
    let size = Octagon::of_polygon(last).size();
    memory.probes.align(&context.evidence.kept, [expected, [0, 0], of_centre], size)
}
