//! A run of pixels.

use std::ops::Range;

/// The pixels `start..end` of row `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub y: i32,
    pub start: i32,
    pub end: i32,
}

impl Span {
    pub fn columns(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn pixels(self) -> u32 {
        (self.end - self.start) as u32
    }
}
