//! Upright rectangles of pixels.

/// The pixels `left..right` of the rows `top..bottom`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Rect {
    /// Holds nothing, and leaves any rectangle unchanged in a [`union`](Self::union).
    pub const EMPTY: Self = Self::new(1 << 29, 1 << 29, -(1 << 29), -(1 << 29));

    pub const fn new(left: i32, top: i32, right: i32, bottom: i32) -> Self {
        Self { left, top, right, bottom }
    }

    pub fn width(self) -> i32 {
        (self.right - self.left).max(0)
    }

    pub fn height(self) -> i32 {
        (self.bottom - self.top).max(0)
    }

    pub fn area(self) -> i64 {
        i64::from(self.width()) * i64::from(self.height())
    }

    pub fn centre(self) -> [f32; 2] {
        [(self.left + self.right) as f32 / 2.0, (self.top + self.bottom) as f32 / 2.0]
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(
            self.left.min(other.left),
            self.top.min(other.top),
            self.right.max(other.right),
            self.bottom.max(other.bottom),
        )
    }

    pub fn intersection(self, other: Self) -> Self {
        Self::new(
            self.left.max(other.left),
            self.top.max(other.top),
            self.right.min(other.right),
            self.bottom.min(other.bottom),
        )
    }

    pub fn overlaps(self, other: Self) -> bool {
        let shared = self.intersection(other);
        (shared.left < shared.right) & (shared.top < shared.bottom)
    }

    /// Whether it lies within `frame`, and touches none of its edges.
    pub fn is_well_within(self, frame: Self) -> bool {
        self.grown(1).union(frame) == frame
    }

    pub fn grown(self, margin: i32) -> Self {
        Self::new(self.left - margin, self.top - margin, self.right + margin, self.bottom + margin)
    }

    pub fn moved(self, [dx, dy]: [i32; 2]) -> Self {
        Self::new(self.left + dx, self.top + dy, self.right + dx, self.bottom + dy)
    }
}
