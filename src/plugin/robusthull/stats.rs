//! The statistics that the user can read.

use std::time::Duration;

#[derive(Clone, Copy, Default)]
pub struct Stats {
    pub frames: u64,
    pub objects: u64,
    pub current_objects: u64,
    pub iterations: u64,
    pub time: Duration,
}

impl Stats {
    pub fn to_structure(self) -> gst::Structure {
        let time_per_frame = self.time.as_nanos() / u128::from(self.frames.max(1));
        gst::Structure::builder("application/x-robusthull-stats")
            .field("frames", self.frames)
            .field("objects", self.objects)
            .field("current-objects", self.current_objects)
            .field("iterations", self.iterations)
            .field("time-per-frame", time_per_frame as u64)
            .build()
    }
}
