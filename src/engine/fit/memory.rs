//! What the model carries from one frame of a track to the next.

use super::steady::Held;
use super::window::{Grid, SIDE, Window};
use crate::engine::model::Iterate;
use crate::geometry::Rect;

/// The share of the way that presence moves towards each frame's evidence.
const PRESENCE_GAIN: f32 = 0.6;

#[derive(Debug)]
pub struct Memory {
    pub(super) window: Window,
    /// φ and the multipliers.
    pub(super) iterate: Iterate,
    /// How steadily each cell has held evidence, whether or not the hull took it in.
    pub(super) presence: Grid,
    /// The share of the steady evidence that is gone a frame later. It is 0 for a rigid object.
    pub(super) restlessness: f32,
    pub(super) held: Option<Held>,
}

impl Memory {
    pub(super) fn new(object: Rect) -> Self {
        Self {
            window: Window::around(object),
            iterate: Iterate::new(SIDE, SIDE),
            presence: [0.0; SIDE * SIDE],
            restlessness: 0.2,
            held: None,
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
    pub(super) fn follow(&mut self, shift: [f32; 2], object: Rect) {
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

    /// Blends this frame's evidence into the presence. A cell with a trace of it counts as held.
    #[inline(always)]
    pub(super) fn remember(&mut self, cover: &Grid) {
        // Column by column, so that the sums vectorise.
        let (mut lost, mut steady) = ([0.0; SIDE], [0.0; SIDE]);
        let rows =
            self.presence.as_chunks_mut::<SIDE>().0.iter_mut().zip(cover.as_chunks::<SIDE>().0);
        for (presence, cover) in rows {
            for x in 0..SIDE {
                let (held, weight) = ((10.0 * cover[x]).min(1.0), presence[x] * presence[x]);
                (lost[x], steady[x]) = (lost[x] + weight * (1.0 - held), steady[x] + weight);
                // The tiny term keeps fading values out of the slow subnormal range.
                presence[x] += PRESENCE_GAIN * (held + 1e-6 - presence[x]);
            }
        }
        let [lost, steady] = [lost, steady].map(|columns| columns.iter().sum::<f32>());
        if steady > 0.0 {
            self.restlessness += (lost / steady - self.restlessness) / 4.0;
        }
    }

    /// The pixels that the window covers, and φ at each of them in pixels.
    pub fn field(&self) -> (Rect, impl Fn(i32, i32) -> f32) {
        let (grid, scale) = (self.level_set(), self.window.cell_size());
        (self.window.bounds(), move |x, y| scale * self.window.sample(grid, x, y))
    }
}
