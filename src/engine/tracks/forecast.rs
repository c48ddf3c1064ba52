//! What the tracks expect of the next frame: all that they tell the stages before them.

use crate::geometry::{Octagon, Rect, RectIndex};
use crate::mask::Piece;

#[derive(Clone, Copy, Debug)]
pub struct Forecast {
    /// The last hull, moved on.
    pub shape: Octagon,
    /// The object's mass when nothing hides it.
    pub whole_mass: f32,
    /// The value that it will have, if that is known.
    pub label: Option<u32>,
    /// Its track's place.
    pub(super) track: usize,
}

#[derive(Debug, Default)]
pub struct Forecasts {
    all: Vec<Forecast>,
    index: RectIndex,
}

impl Forecasts {
    pub(super) fn replace(&mut self, frame: Rect, forecasts: impl Iterator<Item = Forecast>) {
        self.all.clear();
        self.all.extend(forecasts);
        self.index.reset(frame);
        for (number, forecast) in self.all.iter().enumerate() {
            self.index.insert(number, forecast.shape.bounds());
        }
    }

    /// The forecast most like `shape`, among those that hold most of it.
    pub fn owner(&self, shape: Octagon) -> Option<&Forecast> {
        self.owner_number(shape).map(|number| &self.all[number])
    }

    /// Where the [`owner`](Self::owner) is among [`all`](Self::all).
    pub fn owner_number(&self, shape: Octagon) -> Option<usize> {
        let expected = |number: usize| self.all[number].shape;
        let near = self.index.near(shape.bounds());
        let holders = near.filter(|&number| shape.share_within(expected(number)) >= 0.5);
        holders.max_by(|&a, &b| expected(a).likeness(shape).total_cmp(&expected(b).likeness(shape)))
    }

    pub fn all(&self) -> &[Forecast] {
        &self.all
    }

    /// How well a detection was foreseen, from 0 to 1.
    pub fn likeness(&self, seen: &Piece) -> f32 {
        let own = self
            .near(seen.shape)
            .filter(|forecast| forecast.label.is_none_or(|label| label == seen.label));
        own.map(|forecast| forecast.shape.likeness(seen.shape)).fold(0.0, f32::max)
    }

    fn near(&self, shape: Octagon) -> impl Iterator<Item = &Forecast> {
        self.index.near(shape.bounds()).map(|number| &self.all[number])
    }
}
