//! Runs the full solver on a stream: once per frame or label, with ids for what it finds.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ndarray::{Array2, Zip};

use super::windowed::{Solved, report};
use crate::engine::decide::{Judge, Tracker};
use crate::engine::evidence::{Evidence, Labels};
use crate::engine::fit::outline_within;
use crate::engine::full::FullSolver;
use crate::engine::objects::Group;
use crate::error::Error;
use crate::geometry::{Moments, Octagon, Polygon};
use crate::mask::{BitMask, Frame, Piece, Reading};
use crate::results::Object;
use crate::settings::{Settings, Shape};

/// Each label is a solve of the whole frame, and holds several frames' worth of memory.
const MOST_LABELS: usize = 64;

#[derive(Default)]
pub struct WholeFrames {
    /// By label, or under 0 without labels.
    solvers: BTreeMap<u32, FullSolver>,
}

impl WholeFrames {
    pub fn solve(
        &mut self,
        evidence @ Evidence { mask, layers, .. }: &Evidence,
        labels: Labels,
        (tracker, judge): (&mut Tracker, &mut Judge),
        settings: &Settings,
    ) -> Result<Solved, Error> {
        let masks = match labels {
            _ if layers.len() > MOST_LABELS => return Err(too_many_labels()),
            _ if !layers.is_empty() => layers.iter().cloned().collect(),
            Some((frame, reading)) => split_by_label(mask, frame, reading)?,
            None => BTreeMap::from([(0, mask.clone())]),
        };
        self.solvers.retain(|label, _| masks.contains_key(label));
        let (mut found, mut iterations) = (Vec::new(), 0);
        for (&label, mask) in &masks {
            let (mut hulls, spent) =
                self.solvers.entry(label).or_default().solve(mask, settings)?;
            iterations += u64::from(spent);
            if settings.objects.is_single() {
                hulls = Vec::from_iter(Polygon::around(
                    hulls.iter().flat_map(Polygon::vertices).copied(),
                ));
            }
            found.extend(hulls.into_iter().map(|hull| {
                let (shape, mass) = (Octagon::of_polygon(&hull), hull.area().ceil() as u32);
                (Piece { shape, mass, label }, hull)
            }));
        }
        found.retain(|(_, hull)| hull.area() >= f64::from(settings.min_area.unwrap_or(0)));
        found.sort_by_key(|(seen, _)| Reverse(seen.mass));
        let (shapes, hulls): (Vec<_>, Vec<_>) = found.into_iter().unzip();
        let assigned = tracker.assign(&shapes, &vec![false; shapes.len()], settings);
        let mut groups = Vec::new();
        for (members, &seen) in assigned.iter().zip(&shapes) {
            tracker.update(members, &[(members[0].place, seen)]);
            groups.push((Group { seen, ..Group::default() }, members[0].place));
        }
        judge.decide(tracker, &groups, evidence, settings);
        let found = groups.into_iter().map(|(group, place)| (place, group.seen)).zip(hulls);
        let found = found.filter(|((place, _), _)| tracker.tracks[*place].state.fate.is_none());
        let (seen, hulls): (Vec<_>, Vec<_>) = found.unzip();

        let mut objects = Vec::new();
        let mut left_out: BTreeMap<u32, u64> =
            masks.iter().map(|(&label, mask)| (label, mask.count())).collect();
        for (&(place, Piece { label, .. }), hull) in seen.iter().zip(hulls) {
            let inliers = masks[&label].count_within(&hull);
            left_out.entry(label).and_modify(|count| *count = count.saturating_sub(inliers));
            let (runs, mut object) = (
                masks[&label].runs_within(&hull),
                report(&mut tracker.tracks[place], hull, 1.0, settings),
            );
            if inliers > 0 {
                object.weigh(Moments::of_spans(runs.iter().copied()));
            }
            if settings.shape == Shape::Outline {
                object.shape = outline_within(&object.polygon, &runs, evidence);
            }
            objects.push(Object { inliers, ..object });
        }
        // The objects of one solve share its outliers.
        for (object, (_, seen)) in objects.iter_mut().zip(seen) {
            object.outliers = left_out[&seen.label];
        }
        Ok(Solved { objects, iterations })
    }

    /// The lowest φ of the last frame's solves.
    pub fn level_set(&self) -> Option<Array2<f32>> {
        self.solvers.values().filter_map(FullSolver::level_set).reduce(|mut lowest, other| {
            Zip::from(&mut lowest)
                .and(&other)
                .for_each(|lowest, &other| *lowest = lowest.min(other));
            lowest
        })
    }
}

fn split_by_label(
    mask: &BitMask,
    frame: &Frame,
    reading: &Reading,
) -> Result<BTreeMap<u32, BitMask>, Error> {
    let mut masks = BTreeMap::new();
    for (x, y) in mask.runs().flat_map(|run| run.columns().map(move |x| (x, run.y as usize))) {
        let own = masks.entry(reading.value(frame, x, y));
        own.or_insert_with(|| BitMask::new(mask.width(), mask.height())).set(x as u32, y as u32);
        if masks.len() > MOST_LABELS {
            return Err(too_many_labels());
        }
    }
    Ok(masks)
}

fn too_many_labels() -> Error {
    let problem = format!("can be full for at most {MOST_LABELS} labels: use windowed");
    Error::Setting { name: "solver".into(), problem }
}
