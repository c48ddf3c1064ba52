//! `solver=windowed`: the order of a frame's stages.

use crate::engine::evidence::Evidence;
use crate::engine::fit::{Context, Fitted, Fitter, Memory, Start};
use crate::engine::objects::{Former, Group, divide, divide_heaviest, part_touching};
use crate::engine::pool::Pool;
use crate::engine::tracks::{Association, Tracker};
use crate::error::Error;
use crate::geometry::RectIndex;
use crate::mask::MAX_OBJECTS;
use crate::mask::Pieces;
use crate::results::Object;
use crate::settings::{Model, Objects, Settings};

/// The model runs on every object of a frame with up to this many. So that no frame stalls a
/// stream, each further object takes the model from one of the smallest, which then gets the hull
/// of its pieces.
const MOST_MODELLED: usize = 200;
/// The largest objects keep it in any crowd, and amid any texture.
const LEAST_MODELLED: usize = 32;
/// A first run costs twice a later one, so when a crowd appears, the smaller objects wait their turn.
const MOST_COLD_STARTS: usize = 48;

pub type Tracks = Tracker<Box<Memory>>;

/// A frame's objects, and what finding them took.
pub struct Solved {
    pub objects: Vec<Object>,
    pub iterations: u64,
    pub has_overflowed: bool,
}

#[derive(Default)]
pub struct WindowedSolver {
    former: Former,
    fitters: Vec<Fitter>,
    group_index: RectIndex,
}

/// One group's work, and then its result.
struct Job {
    group: usize,
    start: Option<Start>,
    fitted: Option<Fitted>,
}

impl WindowedSolver {
    pub fn reset(&mut self) {
        self.former = Former::default();
    }

    pub fn solve(
        &mut self,
        evidence: &mut Evidence,
        tracker: &mut Tracks,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<Solved, Error> {
        if may_part(evidence, settings) {
            part_touching(&mut evidence.pieces, &tracker.forecasts);
        }
        let mut groups = self.former.form(evidence, &tracker.forecasts, settings);
        if let Some(count) =
            settings.count.map(|count| count as usize).filter(|&count| tracker.named() < count)
        {
            divide_heaviest(
                &mut groups,
                count,
                !settings.subtract_background,
                &mut evidence.pieces,
            );
        }
        let has_overflowed = groups.len() > MAX_OBJECTS;
        groups.truncate(MAX_OBJECTS);

        let detections: Vec<_> = groups.iter().map(|group| group.seen).collect();
        let associations = tracker.assign(&detections, settings);
        let has_true_gaps = !evidence.quality.is_ragged && !settings.objects.is_single();
        if has_true_gaps {
            tracker.note_partings(&detections, &associations);
        }
        let (groups, places) = share_out(groups, &associations, &mut evidence.pieces);
        let mut jobs = plan(&groups, &places, tracker, modelled(evidence, groups.len(), settings));
        self.fit_all(evidence, &groups, &mut jobs, settings, pool)?;

        let fits = jobs.into_iter().filter_map(|job| Some((job.group, job.fitted?)));
        let mut fits: Vec<(usize, Fitted)> = fits.collect();
        // The heaviest newcomer gets the first id.
        fits.sort_by_key(|(group, _)| *group);
        let seen: Vec<_> =
            fits.iter().map(|(group, fitted)| (places[*group], fitted.seen)).collect();
        tracker.update(&associations, &seen, settings);

        let (mut objects, mut iterations) = (Vec::new(), 0);
        for (group, fitted) in fits {
            let place = places[group];
            tracker.fade(place, &fitted.seen, has_true_gaps && groups[group].members.len() > 1);
            tracker.tracks[place].state = fitted.memory;
            iterations += u64::from(fitted.iterations);
            let (inliers, outliers) = fitted.counts;
            if tracker.is_object(place, groups[group].is_clear, settings) {
                let mut object = tracker.report(place, fitted.polygon, fitted.clarity, settings);
                object.weigh(fitted.moments);
                objects.push(Object { inliers, outliers, shape: fitted.outline, ..object });
            }
        }
        if settings.count.is_some() {
            objects.extend(tracker.report_unseen(settings));
        }
        Ok(Solved { objects, iterations, has_overflowed })
    }

    /// A value of the last frame that had a large shape besides its object.
    pub fn split_value(&self) -> Option<u32> {
        self.former.split_value
    }

    fn fit_all(
        &mut self,
        evidence: &Evidence,
        groups: &[Group],
        jobs: &mut [Job],
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        // From the top down, as the stripes were, so that each thread stays in its part of the frame.
        jobs.sort_by_key(|job| groups[job.group].seen.shape.bounds().top);
        self.group_index.reset(evidence.mask.bounds());
        for (number, group) in groups.iter().enumerate() {
            self.group_index.insert(number, group.seen.shape.bounds());
        }
        self.fitters.resize_with(pool.threads(), Fitter::default);
        let context = Context {
            evidence,
            settings,
            groups,
            group_index: &self.group_index,
            strays: self.former.strays,
        };
        pool.for_each_with(&mut self.fitters, jobs.iter_mut(), |fitter, job| {
            job.fitted = job.start.take().and_then(|start| fitter.run(&context, job.group, start));
        })
    }
}

/// The groups, with those divided that several objects share, and each one's place in the tracks.
fn share_out(
    groups: Vec<Group>,
    associations: &[Association],
    pieces: &mut Pieces,
) -> (Vec<Group>, Vec<usize>) {
    let mut all = Vec::with_capacity(groups.len());
    for (origin, (group, association)) in groups.into_iter().zip(associations).enumerate() {
        let (places, shapes): (Vec<_>, Vec<_>) = association.sharers().unzip();
        if places.len() < 2 {
            all.push((group, association.matched));
            continue;
        }
        let parts = divide(pieces, (origin, &group), &shapes).into_iter();
        all.extend(parts.map(|(sharer, part)| (part, places[sharer])));
    }
    all.into_iter().take(MAX_OBJECTS).unzip()
}

fn may_part(evidence: &Evidence, settings: &Settings) -> bool {
    !evidence.quality.is_ragged
        && (settings.objects, settings.model, settings.max_gap)
            == (Objects::Many, Model::Outlier, None)
}

/// How many of a frame's objects get the model.
fn modelled(evidence: &Evidence, objects: usize, settings: &Settings) -> usize {
    match settings.model {
        Model::Outlier if evidence.pieces.is_coarsened() => LEAST_MODELLED,
        Model::Outlier => (2 * MOST_MODELLED).saturating_sub(objects).max(LEAST_MODELLED),
        Model::Exact => 0,
    }
}

/// A job for each group, with the memory of its track at `places`.
fn plan(groups: &[Group], places: &[usize], tracker: &mut Tracks, modelled: usize) -> Vec<Job> {
    let mut cold_starts = 0;
    let mut start = |group: usize| {
        let track = &mut tracker.tracks[places[group]];
        match track.state.take() {
            _ if group >= modelled => Start::Unmodelled,
            Some(memory) => Start::Warm(memory, track.shift_to(groups[group].seen.shape.bounds())),
            None => {
                cold_starts += 1;
                if cold_starts <= MOST_COLD_STARTS { Start::Cold } else { Start::Unmodelled }
            }
        }
    };
    (0..groups.len()).map(|group| Job { group, start: Some(start(group)), fitted: None }).collect()
}
