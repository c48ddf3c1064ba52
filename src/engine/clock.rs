//! The time between a stream's frames.

use crate::settings::Settings;

/// Seconds that differ by less than this are the same but for rounding.
pub const INSTANT: f64 = 1e-6;

#[derive(Debug, Default)]
pub struct Clock(Option<f64>);

impl Clock {
    /// The seconds since the last frame: by their times if those go on, or else by `frame-rate`.
    pub fn tick(&mut self, pts: Option<f64>, settings: &Settings) -> f64 {
        let elapsed = pts.zip(std::mem::replace(&mut self.0, pts)).map(|(now, last)| now - last);
        elapsed.filter(|time| (INSTANT..1e9).contains(time)).unwrap_or(settings.frame_rate.recip())
    }
}

/// The share of the way that a mean over `memory` seconds moves in `elapsed` seconds.
pub fn gain(elapsed: f32, memory: f32) -> f32 {
    elapsed / (elapsed + memory)
}
