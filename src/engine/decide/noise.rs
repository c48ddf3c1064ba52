//! The one account of noise: what dies young, by place. What lasts cannot raise it.

use super::score::{Track, Tracker};
use crate::engine::clock::gain;
use crate::geometry::Rect;

/// Places along each side of the frame.
const SIDE: i32 = 16;
/// The seconds over which the whole frame's level is a mean. A place's fades in twice as many.
const MEMORY: f32 = 1.0;
/// A quiet place has this share of the whole frame's level.
const SPREAD: f32 = 0.9;

#[derive(Default)]
pub struct Noise {
    /// The number of tracks that the last frame showed to have died young.
    pub deaths: usize,
    /// The heaviest of those in a typical frame.
    everywhere: f32,
    /// What has lately died at each place.
    places: [[f32; SIDE as usize]; SIDE as usize],
    /// Since the first death.
    seconds: f32,
}

impl Noise {
    pub fn note(&mut self, &Tracker { ref tracks, elapsed, frame, .. }: &Tracker) {
        let is_dead = |track: &&Track| (track.missed, track.merged) == (1, 0) && track.is_young();
        let dead = tracks.iter().filter(is_dead).map(|track| &track.state);
        let (kept, mut heaviest) = (1.0 - gain(elapsed, 2.0 * MEMORY), 0.0_f32);
        self.places.as_flattened_mut().iter_mut().for_each(|level| *level = *level * kept + 1e-9);
        self.deaths = dead.clone().count();
        // One at the frame's edge may have left.
        for case in dead.filter(|case| case.bounds.is_well_within(frame)) {
            heaviest = heaviest.max(case.doubt);
            for [x, y] in places(case.bounds, frame, 1) {
                self.places[y][x] += (case.doubt - self.places[y][x]).max(0.0) / 2.0;
            }
        }
        self.everywhere +=
            gain(elapsed, self.seconds.min(MEMORY)) * (heaviest + 1e-9 - self.everywhere);
        self.seconds += elapsed * f32::from(self.seconds > 0.0 || heaviest > 0.0);
    }

    /// What noise reaches within `bounds`.
    pub fn at(&self, bounds: Rect, frame: Rect) -> f32 {
        let levels = places(bounds, frame, 0).map(|[x, y]| self.places[y][x]);
        let local = levels.clone().sum::<f32>() / levels.count() as f32;
        local.max(local + SPREAD * (self.everywhere - local))
    }
}

/// The places that `bounds` touch, and a `rim` around them.
fn places(bounds: Rect, frame: Rect, rim: i32) -> impl Iterator<Item = [usize; 2]> + Clone {
    let place = |at: i32, side: i32, rim: i32| (at * SIDE / side + rim).clamp(0, SIDE - 1) as usize;
    let columns = place(bounds.left, frame.right, -rim)..=place(bounds.right, frame.right, rim);
    let rows = place(bounds.top, frame.bottom, -rim)..=place(bounds.bottom, frame.bottom, rim);
    rows.flat_map(move |y| columns.clone().map(move |x| [x, y]))
}
