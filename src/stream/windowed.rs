//! `solver=windowed`: evidence, tracks, and then each object on the worker pool.

use std::cmp::Reverse;

use super::evidence::Evidence;
use super::fit::{Context, Fitter, Job};
use super::pool::Pool;
use super::tracking::{Scene, Tracker};
use super::{Error, Model, Object, Objects, Settings};
use crate::geometry::RectIndex;

/// The model runs on this many of a frame's objects, the largest, so that no frame stalls a
/// stream. The others get the hull of their pieces.
const MOST_MODELLED: usize = 200;

#[derive(Default)]
pub struct WindowedSolver {
    fitters: Vec<Fitter>,
    group_index: RectIndex,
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
            speck_mass: evidence.speck_mass,
            least_mass: least_mass(evidence, settings),
            is_ragged: evidence.is_clumped || evidence.scattered_points().is_some(),
        };
        tracker.update(&scene, settings);

        let mut found: Vec<_> = tracker
            .tracks
            .iter_mut()
            .filter_map(|track| Some((track.group.take()?, track)))
            .collect();
        // Largest first also lets the threads finish together.
        found.sort_by_key(|(group, _)| Reverse(group.mass));
        let (groups, tracks): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let modelled = if settings.model == Model::Outlier { MOST_MODELLED } else { 0 };
        let jobs = tracks.into_iter().enumerate().map(|(group, track)| Job {
            track,
            group,
            uses_model: group < modelled,
            object: None,
            iterations: 0,
        });
        let mut jobs: Vec<Job> = jobs.collect();
        self.group_index.reset(scene.frame, groups.len());
        for (number, group) in groups.iter().enumerate() {
            self.group_index.insert(number, group.shape.bounds());
        }

        self.fitters.resize_with(pool.threads(), Fitter::default);
        let context = Context {
            evidence,
            strays: &tracker.strays,
            settings,
            groups: &groups,
            group_index: &self.group_index,
        };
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
