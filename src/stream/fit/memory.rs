//! What the model carries from one frame of a track to the next.

use super::motion::Probes;
use super::shapes::Support;
use super::steady::Held;
use super::window::{Grid, SIDE, Window};
use crate::geometry::{Polygon, Rect};
use crate::model::Iterate;

/// A cell counts as held from this much evidence on.
const HELD_COVER: f32 = 0.1;
/// The share of the way that presence moves towards each frame's evidence.
const PRESENCE_GAIN: f32 = 0.6;
/// The same, in a track's first frame.
const FIRST_PRESENCE: f32 = 0.3;

/// The same for the restlessness.
const RESTLESSNESS_GAIN: f32 = 0.25;

#[derive(Debug)]
pub struct Memory {
    pub(super) window: Window,
    /// φ and the multipliers.
    pub(super) iterate: Iterate,
    /// How steadily each cell has held evidence, whether or not the hull took it in.
    pub(super) presence: Grid,
    pub(super) probes: Probes,
    pub(super) held: Option<Held>,
    /// How far, in cells, the outline typically strays from its prediction.
    pub(super) restlessness: f32,
    pub(super) hull: Option<Polygon>,
}

impl Memory {
    pub(super) fn new(object: Rect) -> Self {
        Self {
            window: Window::around(object),
            iterate: Iterate::new(SIDE, SIDE),
            presence: [0.0; SIDE * SIDE],
            probes: Probes::default(),
            hull: None,
            held: None,
            restlessness: 1.0,
        }
    }

    pub(super) fn level_set(&self) -> &Grid {
        let cells = self.iterate.level_set.as_slice().and_then(|cells| cells.try_into().ok());
        cells.expect("φ has the grid's size and layout")
    }

    pub(super) fn level_set_mut(&mut self) -> &mut Grid {
        let cells = self.iterate.level_set.as_slice_mut().and_then(|cells| cells.try_into().ok());
        cells.expect("φ has the grid's size and layout")
    }

    /// Moves the window with the object. φ moves with it for free, unless the object has outgrown it.
    #[inline(always)]
    pub(super) fn follow(&mut self, shift: [i32; 2], object: Rect) {
        let old = self.window.moved(shift);
        self.window = old;
        if !old.suits(object) {
            let new = Window::around(object);
            let scale = old.cell_size() / new.cell_size();
            new.resample(&old, &mut self.presence);
            new.resample(&old, self.level_set_mut());
            self.level_set_mut().iter_mut().for_each(|value| *value *= scale);
            self.iterate.clear_multipliers();
            self.window = new;
        }
    }

    /// Blends this frame's evidence into the presence.
    #[inline(always)]
    pub(super) fn remember(&mut self, cover: &Grid, predicted: Option<&Polygon>, hull: &Polygon) {
        if let Some(predicted) = predicted {
            let [from, to] =
                [predicted, hull].map(|shape| Support::of_polygon(shape, &self.window));
            self.restlessness +=
                RESTLESSNESS_GAIN * (from.typical_difference(&to) - self.restlessness);
        }
        let gain = if predicted.is_none() { FIRST_PRESENCE } else { PRESENCE_GAIN };
        for (presence, cover) in self.presence.iter_mut().zip(cover) {
            let is_held = (cover * HELD_COVER.recip()).min(1.0);
            // The floor keeps fading values out of the slow subnormal range.
            *presence = (*presence + gain * (is_held - *presence)).max(1e-6);
        }
    }

    /// The pixels that the window covers, and φ at each of them in pixels.
    pub fn field(&self) -> (Rect, impl Fn(i32, i32) -> f32) {
        let (grid, scale) = (self.level_set(), self.window.cell_size());
        (self.window.bounds(), move |x, y| scale * self.window.sample(grid, x, y))
    }
}
