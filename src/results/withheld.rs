//! What `explain` lists.

use serde::{Deserialize, Serialize};

use crate::geometry::Rect;

/// A shape that has no hull.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Withheld {
    /// Its bounding box, as `[x, y, width, height]`.
    pub bbox: [i32; 4],
    pub reason: Reason,
}

impl Withheld {
    pub(crate) fn new(bounds: Rect, reason: Reason) -> Self {
        Self { bbox: [bounds.left, bounds.top, bounds.width(), bounds.height()], reason }
    }
}

/// Why a shape has no hull. Where a setting is the cause, this is its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Reason {
    /// Shapes as heavy as it come and go at its place.
    Noise,
    /// It has never moved, and is like the specks or far smaller than the objects.
    Still,
    /// It differs too little from the background, or as light and leaves do.
    Sensitivity,
    /// It has rested for so long that it has become background.
    AbsorbAfter,
    /// Its hull is smaller than `min-area`.
    MinArea,
    /// It lies in a region of `exclude`.
    Exclude,
    /// Likelier shapes have all the ids of `count`.
    Count,
    /// `objects` allows its value one object, and that is another shape.
    Objects,
    /// The frame has more objects than are reported.
    TooMany,
}

impl Reason {
    /// As JSON has it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Noise => "noise",
            Self::Still => "still",
            Self::Sensitivity => "sensitivity",
            Self::AbsorbAfter => "absorb-after",
            Self::MinArea => "min-area",
            Self::Exclude => "exclude",
            Self::Count => "count",
            Self::Objects => "objects",
            Self::TooMany => "too-many",
        }
    }
}
