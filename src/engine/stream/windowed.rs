//! `solver=windowed`: the order of a frame's stages.

use crate::engine::clock::gain;
use crate::engine::decide::{Judge, Track, Tracker, value};
use crate::engine::evidence::Evidence;
use crate::engine::fit::{Context, Fitted, Fitter, Start};
use crate::engine::objects::{Former, Group, divide, divide_heaviest, part_touching};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::geometry::{Polygon, RectIndex};
use crate::results::{Object, Reason, rounded};
use crate::settings::{Model, Objects, Settings};

/// The seconds in which an object stops missing the mass that it has lost,
const FADING: f32 = 0.53;
/// and those if it is in pieces, which must outlast passing a post.
const HIDDEN_FADING: f32 = 8.0;
/// A shape is a weak one up to this belief.
const WEAK: f32 = 0.7;
/// The model runs on every object of a frame with up to this many. So that no frame stalls a
/// stream, each further object takes the model from one of the smallest, which then gets the hull
/// of its pieces.
const MOST_MODELLED: usize = 200;
/// The largest objects keep it in any crowd, and amid any texture.
const LEAST_MODELLED: usize = 32;
/// A first run costs twice a later one, so when a crowd appears, the smaller objects wait their turn.
const MOST_COLD_STARTS: usize = 48;

/// A frame's objects, and what finding them took.
pub struct Solved {
    pub objects: Vec<Object>,
    pub iterations: u64,
}

#[derive(Default)]
pub struct WindowedSolver {
    pub former: Former,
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
    pub fn solve(
        &mut self,
        evidence: &mut Evidence,
        (tracker, judge): (&mut Tracker, &mut Judge),
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<Solved, Error> {
        if !evidence.quality.is_ragged
            && (settings.objects, settings.model, settings.max_gap)
                == (Objects::Many, Model::Outlier, None)
        {
            part_touching(evidence, &tracker.forecasts);
        }
        let mut groups = self.former.form(evidence, &tracker.forecasts, settings);
        if let Some(count) = settings
            .count
            .map(|count| count as usize)
            .filter(|&count| tracker.ids().count() < count)
        {
            divide_heaviest(&mut groups, count, !settings.subtract_background, evidence);
        }
        let seen = follow(groups, tracker, evidence, settings);
        judge.decide(tracker, &seen, evidence, settings);
        let is_shown = |(_, place): &(Group, usize)| tracker.tracks[*place].state.fate.is_none();
        let (groups, places): (Vec<_>, Vec<_>) = seen.into_iter().filter(is_shown).unzip();
        let mut jobs = plan(&places, tracker, modelled(evidence, groups.len(), settings));
        self.fit_all(evidence, &groups, &mut jobs, settings, pool)?;

        let (mut objects, mut iterations) = (Vec::new(), 0);
        for (group, fitted) in jobs.into_iter().filter_map(|job| Some((job.group, job.fitted?))) {
            let track = &mut tracker.tracks[places[group]];
            (track.hull, track.state.memory) = (fitted.seen.shape, fitted.memory);
            iterations += u64::from(fitted.iterations);
            let (inliers, outliers) = fitted.counts;
            let mut object = report(track, fitted.polygon, fitted.clarity, settings);
            object.weigh(fitted.moments);
            if object.area < f64::from(settings.min_area.unwrap_or(0)) {
                track.state.fate = Some(Reason::MinArea);
                continue;
            }
            objects.push(Object { inliers, outliers, shape: fitted.outline, ..object });
        }
        // With `count`, the objects that this frame does not show are where they last were.
        for track in
            tracker.tracks.iter_mut().filter(|track| track.missed > 0 && track.id.is_some())
        {
            if let Some(last) = track.state.last.take() {
                objects.push(Object {
                    filled: true,
                    value: None,
                    ..report(track, last.polygon, 0.0, settings)
                });
            }
        }
        Ok(Solved { objects, iterations })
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

/// Takes `groups` to their tracks, and divides those that several share. Returns the groups that
/// result, each with the place of its track.
fn follow(
    groups: Vec<Group>,
    tracker: &mut Tracker,
    evidence: &mut Evidence,
    settings: &Settings,
) -> Vec<(Group, usize)> {
    let shapes: Vec<_> = groups.iter().map(|group| group.seen).collect();
    let weak: Vec<_> = groups.iter().map(|group| group.credit.belief < WEAK).collect();
    let assigned = tracker.assign(&shapes, &weak, settings);
    let has_true_gaps = !evidence.quality.is_ragged && !settings.objects.is_single();
    let mut all = Vec::with_capacity(groups.len());
    for (origin, (group, members)) in groups.into_iter().zip(assigned).enumerate() {
        // What an object has lost to another is not hidden.
        let owner = tracker.forecasts.owner(group.seen.shape).map(|forecast| forecast.track);
        if let Some(owner) = owner.filter(|&owner| has_true_gaps && owner != members[0].place) {
            tracker.tracks[owner].whole_mass -= group.seen.mass as f32;
        }
        let sharers = members.iter().filter(|member| member.is_separate);
        let (places, shapes): (Vec<_>, Vec<_>) = sharers.map(|own| (own.place, own.shape)).unzip();
        let first = all.len();
        if places.len() < 2 {
            all.push((group, members[0].place));
        } else {
            let parts = divide(evidence, (origin, &group), &shapes).into_iter();
            all.extend(parts.map(|(sharer, part)| (part, places[sharer])));
        }
        let parts: Vec<_> = all[first..].iter().map(|(part, place)| (*place, part.seen)).collect();
        tracker.update(&members, &parts);
    }
    for (group, place) in &all {
        let (whole, mass) = (&mut tracker.tracks[*place].whole_mass, group.seen.mass as f32);
        let memory = if has_true_gaps && group.members.len() > 1 { HIDDEN_FADING } else { FADING };
        *whole = mass.max(*whole + gain(tracker.elapsed, memory) * (mass - *whole));
    }
    all
}

/// A track as an object, whose evidence has this `clarity`.
pub fn report(track: &mut Track, hull: Polygon, clarity: f32, settings: &Settings) -> Object {
    let value_in = |mode| (settings.objects == mode).then(|| value(track.own.label, settings));
    let (class, value) = (value_in(Objects::Classes), value_in(Objects::Instances));
    let confidence = rounded(f64::from(clarity * track.steadiness), 3);
    let object = Object {
        age: track.age,
        confidence,
        class,
        value,
        ..Object::new(track.id.unwrap_or(0), hull)
    };
    track.state.last = settings.count.map(|_| object.clone());
    object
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
fn plan(places: &[usize], tracker: &mut Tracker, modelled: usize) -> Vec<Job> {
    let mut cold_starts = 0;
    let mut start = |group: usize| {
        let track = &mut tracker.tracks[places[group]];
        match track.state.memory.take() {
            _ if group >= modelled => Start::Unmodelled,
            Some(memory) => Start::Warm(memory, track.shift),
            None => {
                cold_starts += 1;
                if cold_starts <= MOST_COLD_STARTS { Start::Cold } else { Start::Unmodelled }
            }
        }
    };
    (0..places.len()).map(|group| Job { group, start: Some(start(group)), fitted: None }).collect()
}
