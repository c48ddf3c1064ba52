//! What is known of one connected component.

use crate::geometry::{Octagon, Span};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Piece {
    pub shape: Octagon,
    /// The number of pixels.
    pub mass: u32,
    /// The mask's value, where `objects` tells values apart. Otherwise 0.
    pub label: u32,
}

impl Piece {
    pub const EMPTY: Self = Self { shape: Octagon::EMPTY, mass: 0, label: 0 };

    #[inline(always)]
    pub(super) fn of_span(span: Span, label: u32) -> Self {
        Self { shape: Octagon::of_span(span), mass: span.pixels(), label }
    }

    #[inline(always)]
    pub fn absorb(&mut self, other: &Self) {
        *self =
            Self { shape: self.shape.union(other.shape), mass: self.mass + other.mass, ..*other };
    }
}
