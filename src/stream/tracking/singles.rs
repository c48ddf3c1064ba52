//! A frame of `objects=one` or `objects=labels`: one track per label, whose id is known.

use std::cmp::Reverse;

use super::gathering::Gathering;
use super::{Group, Scene, Track, Tracker};
use crate::stream::{MAX_OBJECTS, Objects, Settings};

impl Tracker {
    pub(super) fn update_singles(&mut self, scene: &Scene, order: &[usize], settings: &Settings) {
        let (pieces, max_gap) = (scene.pieces, settings.max_gap.map(|gap| gap as f32));
        let mut labels: Vec<_> = (order.chunk_by(|&a, &b| pieces[a].label == pieces[b].label))
            .filter(|order| pieces[order[0]].mass as f32 >= scene.least_mass)
            .map(|order| Gathering { pieces, order, max_gap })
            .collect();
        if labels.len() > MAX_OBJECTS {
            labels.sort_by_cached_key(|label| Reverse(label.everything().mass));
            labels.truncate(MAX_OBJECTS);
            self.has_overflowed = true;
        }
        if self.strays.is_unmeasured() && !scene.is_all_true {
            // The first frame's own strays must tell how far to trust it.
            labels.iter().for_each(|label| label.note_strays(None, &mut self.strays));
            self.strays.close_frame();
        }

        self.tracks.sort_by_key(|track| track.id);
        let known = self.tracks.len();
        for label in labels {
            let value = pieces[label.order[0]].label.into();
            let id = Some(if settings.objects == Objects::Labels { value } else { 1 });
            let place = self.tracks[..known].binary_search_by_key(&id, |track| track.id).ok();
            let found =
                if scene.is_all_true { Some(label.everything()) } else { self.find(&label, place) };
            let Some(group) = found else { continue };
            let place = place.unwrap_or_else(|| self.start_track(&group));
            self.tracks[place].id = id;
            self.tracks[place].sight(group);
        }
        self.strays.close_frame();
    }

    /// A label's pieces. If they are not where its track was expected, the track starts afresh.
    fn find(&mut self, label: &Gathering, place: Option<usize>) -> Option<Group> {
        let mut track = place.map(|place| &mut self.tracks[place]);
        if let Some(track) = &mut track
            && let Some(seed) = label.follow(track)
        {
            label.note_strays(Some(track), &mut self.strays);
            return Some(label.gather(seed, Some(track), &self.strays));
        }
        label.note_strays(None, &mut self.strays);
        let group = label.gather(label.order[0], None, &self.strays);
        if let Some(track) = track {
            if track.disowns(&group, &self.strays) {
                return None;
            }
            let age = track.age;
            *track = Track::new(&group);
            track.age = age;
        }
        Some(group)
    }
}
