//! Counts dropped frames from timestamps.

/// Motion is not extrapolated further than this many frames.
const LONGEST_STEP: f64 = 30.0;

#[derive(Debug, Default)]
pub struct Clock {
    last: Option<f64>,
    /// The usual time between frames.
    interval: Option<f64>,
}

impl Clock {
    /// The number of frame intervals since the last frame: 1 unless some were dropped.
    pub fn advance(&mut self, pts: Option<f64>) -> u32 {
        let elapsed = std::mem::replace(&mut self.last, pts).zip(pts).map(|(last, now)| now - last);
        let Some(elapsed) = elapsed.filter(|&elapsed| elapsed > 0.0) else { return 1 };
        let interval = self.interval.unwrap_or(elapsed);
        // One odd gap barely moves the estimate, and a new frame rate soon takes over.
        self.interval = Some(elapsed.clamp(interval * 0.8, interval * 1.1));
        (elapsed / interval).round().clamp(1.0, LONGEST_STEP) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gap_counts_as_the_frames_that_it_hides() {
        let mut clock = Clock::default();
        let times = [Some(0.0), Some(0.033), Some(0.067), Some(0.2), Some(0.233), None, Some(0.1)];
        assert_eq!(times.map(|pts| clock.advance(pts)), [1, 1, 1, 4, 1, 1, 1]);
    }
}
