//! One object's hull in one frame: the outlier model on a small window chooses the inliers, and
//! their exact hull at full resolution is the result.

mod counts;
mod inliers;
mod memory;
mod motion;
mod shapes;
mod solve;
mod steady;
mod window;

use fearless_simd::{Level, dispatch};

use self::inliers::Inliers;
pub use self::memory::Memory;
use self::solve::Solver;
use super::evidence::Evidence;
use super::tracking::{Group, Strays, Track};
use super::{Object, Settings};
use crate::geometry::{Octagon, Polygon, RectIndex, Span};

/// Stray blobs matter to a hull from this share of the object's mass on.
const HARMFUL_SHARE: f32 = 0.008;
/// Noise moves a hull by up to this many pixels, and by more if the object is a scatter.
const SHIMMER: f32 = 2.5;

/// What all of a frame's objects share.
pub struct Context<'a> {
    pub evidence: &'a Evidence,
    pub strays: &'a Strays,
    pub settings: &'a Settings,
    pub groups: &'a [Group],
    pub group_index: &'a RectIndex,
}

/// One object's work, and then its result.
pub struct Job<'a> {
    pub track: &'a mut Track,
    /// Which of the context's groups it has.
    pub group: usize,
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
    spans: Vec<Span>,
}

impl Fitter {
    pub fn run(&mut self, context: &Context, job: &mut Job) {
        dispatch!(Level::new(), _ => job.object = self.fit(context, job));
    }

    #[inline(always)]
    fn fit(&mut self, context: &Context, job: &mut Job) -> Option<Object> {
        let (hull, shift) = if job.uses_model {
            self.fit_model(context, job)?
        } else {
            job.track.memory = None;
            self.inliers.take_all(context.evidence, &context.groups[job.group]);
            (self.inliers.hull(context.evidence)?, None)
        };
        job.track.settle(Octagon::of_polygon(&hull), self.inliers.mass(), shift);
        let (inliers, outliers) = counts::count(context, job.group, &hull, &mut self.spans);
        Some(Object { inliers, outliers, age: job.track.age, ..Object::new(job.track.id?, hull) })
    }

    /// The hull, and how far the object has moved if it was seen before.
    #[inline(always)]
    fn fit_model(
        &mut self,
        context: &Context,
        job: &mut Job,
    ) -> Option<(Polygon, Option<[i32; 2]>)> {
        let (evidence, group) = (context.evidence, &context.groups[job.group]);
        let (expected_shift, bounds) = (job.track.expected_shift(), group.shape.bounds());
        let memory = job.track.memory.get_or_insert_with(|| Box::new(Memory::new(bounds)));
        let trust = context.strays.trust(HARMFUL_SHARE * group.mass as f32);
        let (mut shift, mut predicted) = (None, None);
        if let Some(last) = memory.hull.take() {
            let measured = measure_shift(context, memory, &last, group, expected_shift, trust);
            let moved = last.moved(measured);
            memory.follow(measured, moved.bounds().union(bounds));
            (shift, predicted) = (Some(measured), Some(moved));
        }

        job.iterations = self.solver.solve(context, memory, group, predicted.as_ref(), trust);
        self.inliers.choose(context, memory, group, predicted.is_some() && trust < 0.5);
        let hull = self.inliers.hull(evidence)?;

        memory.remember(self.solver.cover(), predicted.as_ref(), &hull);
        memory.probes.retake(self.inliers.runs());
        let is_noisy = evidence.speck_mass > 0.0 || evidence.growth > 0 || trust < 0.5;
        let reported = if is_noisy || self.inliers.is_frayed() {
            let tolerance = SHIMMER + evidence.growth as f32;
            steady::steady(&mut memory.held, &hull, self.inliers.runs(), tolerance)
        } else {
            hull.clone()
        };
        memory.hull = Some(hull);
        Some((reported, shift))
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
