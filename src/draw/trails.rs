//! Where each object has lately been.

use std::collections::{BTreeMap, VecDeque};

use crate::results::FrameHulls;

/// By id: the frame and the centroid of each sighting, from the oldest.
#[derive(Default)]
pub struct Trails(BTreeMap<u64, VecDeque<(u64, [f64; 2])>>);

impl Trails {
    /// Adds a frame, and forgets what is more than `length` frames before it.
    pub fn update(&mut self, hulls: &FrameHulls, length: u32) {
        self.0.retain(|_, trail| {
            trail.retain(|(frame, _)| {
                (frame + 1..=frame + u64::from(length)).contains(&hulls.frame)
            });
            !trail.is_empty()
        });
        for object in hulls.objects.iter().filter(|_| length > 0) {
            self.0.entry(object.id).or_default().push_back((hulls.frame, object.centroid));
        }
    }

    pub fn steps(&self, id: u64) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
        let points = self.0.get(&id).into_iter().flatten().map(|sighting| sighting.1);
        points.clone().zip(points.skip(1))
    }
}
