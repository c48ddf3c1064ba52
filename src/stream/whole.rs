//! Runs the full solver on a stream: once per frame or label, with ids for what it finds.

use std::collections::BTreeMap;

use ndarray::{Array2, Zip};

use super::full::FullSolver;
use super::tracking::{Scene, Tracker};
use super::{Error, Object, Settings};
use crate::geometry::{Octagon, Polygon};
use crate::mask::{BitMask, Frame, Piece, Reading};

/// Each label is a solve of the whole frame, and holds several frames' worth of memory.
const MOST_LABELS: usize = 64;

#[derive(Default)]
pub struct WholeFrames {
    /// By label, or under 0 without labels.
    solvers: BTreeMap<u16, FullSolver>,
}

impl WholeFrames {
    /// The frame's objects, and the iterations that they took.
    pub fn solve(
        &mut self,
        mask: &BitMask,
        labels: Option<(&Frame, &Reading)>,
        pts: Option<f64>,
        tracker: &mut Tracker,
        settings: &Settings,
    ) -> Result<(Vec<Object>, u64), Error> {
        let masks = match labels {
            Some((frame, reading)) => split_by_label(mask, frame, reading)?,
            None => BTreeMap::from([(0, mask.clone())]),
        };
        self.solvers.retain(|label, _| masks.contains_key(label));
        let (mut hulls, mut pieces, mut iterations) = (Vec::new(), Vec::new(), 0);
        for (&label, mask) in &masks {
            let (found, spent) = self.solvers.entry(label).or_default().solve(mask, settings)?;
            iterations += u64::from(spent);
            for hull in found {
                let mass = hull.area().ceil() as u32;
                pieces.push(Piece { shape: Octagon::of_polygon(&hull), mass, label });
                hulls.push(hull);
            }
        }

        let scene = Scene {
            pieces: &pieces,
            frame: mask.bounds(),
            speck_mass: 0.0,
            least_mass: 0.0,
            is_ragged: false,
            is_all_true: true,
        };
        tracker.begin(pts, scene.frame, settings);
        tracker.update(&scene, settings);
        let mut objects = Vec::new();
        let mut left_out: BTreeMap<u16, u64> =
            masks.iter().map(|(&label, mask)| (label, mask.count())).collect();
        let mut owners = Vec::new();
        for track in &mut tracker.tracks {
            let Some((id, group)) = track.id.zip(track.group.take()) else { continue };
            track.settle(group.shape, group.mass, None);
            let vertices = group.members.iter().flat_map(|member| hulls[member.piece].vertices());
            let Some(hull) = Polygon::around(vertices.copied()) else { continue };
            let label = pieces[group.members[0].piece].label;
            let inliers = masks[&label].count_within(&hull);
            left_out.entry(label).and_modify(|count| *count = count.saturating_sub(inliers));
            owners.push(label);
            objects.push(Object { inliers, age: track.age, ..Object::new(id, hull) });
        }
        // The objects of one solve share its outliers.
        for (object, label) in objects.iter_mut().zip(owners) {
            object.outliers = left_out[&label];
        }
        Ok((objects, iterations))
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
) -> Result<BTreeMap<u16, BitMask>, Error> {
    let mut masks = BTreeMap::new();
    for (x, y) in mask.runs().flat_map(|run| run.columns().map(move |x| (x, run.y as usize))) {
        let own = masks.entry(reading.value(frame, x, y));
        own.or_insert_with(|| BitMask::new(mask.width(), mask.height())).set(x as u32, y as u32);
        if masks.len() > MOST_LABELS {
            let problem = format!("can be full for at most {MOST_LABELS} labels: use windowed");
            return Err(Error::Setting { name: "solver".into(), problem });
        }
    }
    Ok(masks)
}
