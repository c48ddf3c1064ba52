//! A frame of `objects=many`: group, match, and decide what to report.

use super::grouping::Grouping;
use super::{Group, Scene, Tracker, belief, crossing, matching};
use crate::stream::{MAX_OBJECTS, Settings, Solver};

/// A mask is ragged if it has this many strays per frame,
const RAGGED_RATE: f32 = 0.4;
/// of this many times the least mass of an object.
const RAGGED_MASSES: f32 = 3.0;

impl Tracker {
    pub(super) fn update_many(&mut self, scene: &Scene, order: &[usize], settings: &Settings) {
        let groups = self.group(scene, order, settings);
        let assigned = matching::assign(&groups, &self.tracks, &self.track_index, &self.strays);
        let known = self.tracks.len();
        for (group, place) in groups.into_iter().zip(assigned) {
            let place = place.unwrap_or_else(|| self.start_track(&group));
            self.tracks[place].sight(group);
        }
        crossing::find_merged(&mut self.tracks[..known], &self.track_index);

        if !scene.is_all_true {
            let fleeting = self.tracks.iter().filter(|track| track.was_fleeting());
            fleeting.for_each(|track| self.strays.note(track.bulk));
            self.strays.close_frame();
            belief::withhold_doubtful(&mut self.tracks, &self.strays);
        }
        for track in
            self.tracks.iter_mut().filter(|track| track.group.is_some() && track.id.is_none())
        {
            self.last_id += 1;
            track.id = Some(self.last_id);
        }
    }

    fn group(&mut self, scene: &Scene, order: &[usize], settings: &Settings) -> Vec<Group> {
        let (mut groups, left_over) = if settings.solver == Solver::Full {
            // The model has already said what is one object.
            (
                order.iter().map(|&index| Group::seeded(index, &scene.pieces[index])).collect(),
                vec![],
            )
        } else {
            let has_strays = self.strays.rate(RAGGED_MASSES * scene.least_mass) > RAGGED_RATE;
            let grouping = Grouping {
                scene,
                tracks: &self.tracks,
                track_index: &self.track_index,
                strays: &self.strays,
                max_gap: settings.max_gap.map(|gap| gap as f32),
                is_ragged: scene.is_ragged || has_strays,
            };
            grouping.run(order, &mut self.group_index, MAX_OBJECTS + 1)
        };

        let is_light = |mass: u32| (mass as f32) < scene.least_mass;
        let light_groups = groups.iter().map(|group| (group.mass, group.bulk));
        let left_over = left_over.iter().map(|&index| &scene.pieces[index]);
        for (mass, bulk) in light_groups.chain(left_over.map(|piece| (piece.mass, piece.bulk()))) {
            if is_light(mass) {
                self.strays.note(bulk);
            }
        }
        let least_area = i64::from(settings.min_area.unwrap_or(0));
        groups.retain(|group| !is_light(group.mass) && group.shape.bounds().area() >= least_area);
        self.has_overflowed |= groups.len() > MAX_OBJECTS;
        groups.truncate(MAX_OBJECTS);
        groups
    }
}
