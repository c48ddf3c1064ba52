//! `solver=windowed`: evidence, tracks, and then each object on the worker pool.

use std::cmp::Reverse;

use super::evidence::Evidence;
use super::fit::{Context, Fitter, Job};
use super::pool::Pool;
use super::tracking::{Scene, Tracker};
use super::{Error, Model, Object, Objects, Settings};
use crate::geometry::RectIndex;
use crate::mask::{Piece, Pieces};

/// The model runs on every object of a frame with up to this many. So that no frame stalls a
/// stream, each further object takes the model from one of the smallest, which then gets the hull
/// of its pieces.
const MOST_MODELLED: usize = 200;
/// The largest objects keep it in any crowd, and amid any texture.
const LEAST_MODELLED: usize = 32;
/// A first run costs twice a later one, so when a crowd appears, the smaller objects wait their turn.
const MOST_COLD_STARTS: usize = 48;

/// A label is meant, so it needs only this mass to be told from the odd stray pixel.
const LEAST_LABEL: f32 = 3.0;

/// A lighter piece has too few pixels to show a waist.
const LEAST_PAIR_MASS: u32 = 400;
/// The most pieces that are searched for one in a frame.
const MOST_WAISTS: usize = 64;

#[derive(Default)]
pub struct WindowedSolver {
    fitters: Vec<Fitter>,
    group_index: RectIndex,
}

impl WindowedSolver {
    /// The frame's objects, and the iterations that they took.
    pub fn solve(
        &mut self,
        evidence: &mut Evidence,
        pts: Option<f64>,
        tracker: &mut Tracker,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(Vec<Object>, u64), Error> {
        tracker.begin(pts, evidence.mask.bounds(), settings);
        let is_ragged = evidence.is_clumped || evidence.noise.is_porous || evidence.growth > 0;
        let is_exact = settings.model == Model::Exact;
        if settings.objects == Objects::Many
            && settings.max_gap.is_none()
            && !is_exact
            && !is_ragged
        {
            part_touching_objects(&mut evidence.pieces, tracker);
        }
        let least_mass = least_mass(evidence, settings);
        let scene = Scene {
            pieces: evidence.pieces.all(),
            frame: evidence.mask.bounds(),
            speck_mass: evidence.speck_mass.min(least_mass),
            least_mass,
            is_ragged,
            is_all_true: is_exact,
        };
        tracker.update(&scene, settings);
        self.fit_all(evidence, tracker, settings, pool)
    }

    fn fit_all(
        &mut self,
        evidence: &Evidence,
        tracker: &mut Tracker,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(Vec<Object>, u64), Error> {
        let mut found: Vec<_> = tracker
            .tracks
            .iter_mut()
            .filter_map(|track| Some((track.group.take()?, track)))
            .collect();
        found.sort_by_key(|(group, _)| Reverse(group.mass));
        let (groups, tracks): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let is_texture = evidence.pieces.stripes.iter().any(|stripe| stripe.is_coarsened);
        let modelled = match settings.model {
            Model::Outlier if is_texture => LEAST_MODELLED,
            Model::Outlier => (2 * MOST_MODELLED).saturating_sub(groups.len()).max(LEAST_MODELLED),
            Model::Exact => 0,
        };
        let mut cold_starts = 0;
        let jobs = tracks.into_iter().enumerate().map(|(group, track)| {
            let is_cold = track.memory.is_none();
            cold_starts += usize::from(is_cold);
            let uses_model = group < modelled && (!is_cold || cold_starts <= MOST_COLD_STARTS);
            Job { track, group, uses_model, object: None, iterations: 0 }
        });
        let mut jobs: Vec<Job> = jobs.collect();
        // From the top down, as the stripes were, so that each thread stays in its part of the frame.
        jobs.sort_by_key(|job| groups[job.group].shape.bounds().top);
        self.group_index.reset(evidence.mask.bounds());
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

/// Looks for a waist in each large piece that is not already known to be one object.
fn part_touching_objects(pieces: &mut Pieces, tracker: &Tracker) {
    let is_open =
        |piece: &Piece| piece.mass >= LEAST_PAIR_MASS && !tracker.knows_as_one(piece.shape);
    let open = pieces.all().iter().enumerate().filter(|(_, piece)| is_open(piece));
    let open: Vec<usize> = open.map(|(index, _)| index).take(MOST_WAISTS).collect();
    open.into_iter().for_each(|index| pieces.split_at_waist(index));
}

fn least_mass(evidence: &Evidence, settings: &Settings) -> f32 {
    match settings.min_area {
        Some(area) => evidence.least_mass.min(area as f32 / 2.0),
        None if settings.model == Model::Exact => 0.0,
        None if settings.objects == Objects::Labels && evidence.speck_mass == 0.0 => {
            if evidence.noise.rate > 0.0 { LEAST_LABEL } else { 0.0 }
        }
        None => evidence.least_mass.min(evidence.mask.bounds().area() as f32 / 2.0),
    }
}
