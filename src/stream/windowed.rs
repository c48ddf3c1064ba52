//! `solver=windowed`: evidence, tracks, and then each object on the worker pool.

use std::cmp::Reverse;

use super::evidence::Evidence;
use super::fit::{Context, Fitter, Job};
use super::pool::Pool;
use super::tracking::{Scene, Tracker};
use super::{Error, Model, Object, Objects, Settings};

/// The model runs on this many of a frame's objects, the largest, so that no frame stalls a
/// stream. The others get the hull of their pieces.
const MOST_MODELLED: usize = 200;

#[derive(Default)]
pub struct WindowedSolver {
    fitters: Vec<Fitter>,
}

impl WindowedSolver {
    /// The frame's objects, and the iterations that they took.
    pub fn solve(
        &mut self,
        evidence: &Evidence,
        pts: Option<f64>,
        tracker: &mut Tracker,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(Vec<Object>, u64), Error> {
        let scene = Scene {
            pieces: evidence.pieces.all(),
            frame: evidence.mask.bounds(),
            pts,
            least_mass: least_mass(evidence, settings),
            is_ragged: evidence.is_clumped || evidence.scattered_points().is_some(),
        };
        tracker.update(&scene, settings);

        let jobs = tracker.tracks.iter_mut().filter_map(|track| {
            let group = track.group.take()?;
            Some(Job { track, group, uses_model: false, object: None, iterations: 0 })
        });
        let mut jobs: Vec<Job> = jobs.collect();
        // Largest first also lets the threads finish together.
        jobs.sort_by_key(|job| Reverse(job.group.mass));
        if settings.model == Model::Outlier {
            jobs.iter_mut().take(MOST_MODELLED).for_each(|job| job.uses_model = true);
        }
        self.fitters.resize_with(pool.threads(), Fitter::default);
        let context = Context { evidence, strays: &tracker.strays, settings };
        pool.for_each_with(&mut self.fitters, jobs.iter_mut(), |fitter, job| {
            fitter.run(&context, job)
        })?;

        let iterations = jobs.iter().map(|job| u64::from(job.iterations)).sum();
        Ok((jobs.into_iter().filter_map(|job| job.object).collect(), iterations))
    }
}

fn least_mass(evidence: &Evidence, settings: &Settings) -> f32 {
    match settings.min_area {
        Some(area) => evidence.least_mass.min(area as f32 / 2.0),
        None if settings.objects == Objects::Labels && evidence.noise.rate < 0.0002 => 0.0,
        None => evidence.least_mass,
    }
}
