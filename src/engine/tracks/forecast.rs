//! What the tracks expect of the next frame: all that they tell the stages before them.

use super::Track;
use crate::geometry::{Octagon, Rect, RectIndex};
use crate::mask::Piece;

#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// The last hull, moved on.
    pub shape: Octagon,
    /// The same where it was, as it may stop or turn.
    stood: Octagon,
    /// The object's mass when nothing hides it.
    pub whole_mass: f32,
    pub label: u32,
    /// Whether it is known to be an object of its own.
    pub is_separate: bool,
    /// Its track's place.
    pub track: usize,
}

#[derive(Debug, Default)]
pub struct Forecasts {
    all: Vec<Forecast>,
    index: RectIndex,
}

impl Forecasts {
    /// Only an object that the last frame had has one.
    pub(super) fn renew<State>(&mut self, frame: Rect, tracks: &[Track<State>]) {
        self.all.clear();
        self.index.reset(frame);
        for (track, own) in
            tracks.iter().enumerate().filter(|(_, own)| own.missed == 1 && own.id.is_some())
        {
            let (shape, is_separate) = (own.motion.carry(own.hull), own.is_separate());
            let (whole_mass, label) = (own.whole_mass, own.own.label);
            self.index.insert(self.all.len(), shape.union(own.hull).bounds());
            self.all.push(Forecast {
                shape,
                stood: own.hull,
                whole_mass,
                label,
                is_separate,
                track,
            });
        }
    }

    /// The forecast most like `shape`, among those that hold most of it.
    pub fn owner(&self, shape: Octagon) -> Option<&Forecast> {
        let holders = self
            .near(shape)
            .filter(|own| shape.share_within(own.shape) >= 0.5 || shape.likeness(own.stood) >= 0.5);
        holders.max_by(|a, b| a.shape.likeness(shape).total_cmp(&b.shape.likeness(shape)))
    }

    /// How well a shape was foreseen, from 0 to 1. With `by_label`, only its own label's count.
    pub fn likeness(&self, seen: &Piece, by_label: bool) -> f32 {
        let own = self.near(seen.shape).filter(|own| !by_label || own.label == seen.label);
        own.map(|forecast| forecast.shape.likeness(seen.shape)).fold(0.0, f32::max)
    }

    fn near(&self, shape: Octagon) -> impl Iterator<Item = &Forecast> {
        self.index.near(shape.bounds()).map(|number| &self.all[number])
    }
}
