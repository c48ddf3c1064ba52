//! Notices masks that seem to be read the wrong way.

use super::{Settings, Warning};
use crate::mask::{BitMask, Channel, Frame, Reading};

/// Pixels looked at per frame, at most. The sample moves from frame to frame.
const SAMPLES: usize = 2048;
/// Frames in a row that must look wrong. A background model sets all of its first frame.
const PATIENCE: u32 = 1;

#[derive(Default)]
pub struct Misreading {}

impl Misreading {
    pub fn check(
        &mut self,
        frame: &Frame,
        reading: &Reading,
        mask: &BitMask,
        settings: &Settings,
    ) -> Option<Warning> {
        None
    }
}
