//! A shape's reach in eight directions: a stand-in for its hull that costs almost nothing.

use std::f32::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use super::{Point, Polygon, Rect, Span};

/// The length of one step along each axis of an [`Octagon`].
const STEP: [f32; 4] = [1.0, 1.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];

/// The ranges of x, y, x + y and x − y over a shape's corners.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Octagon {
    low: [i32; 4],
    high: [i32; 4],
}

fn project([x, y]: Point) -> [i32; 4] {
    [x, y, x + y, x - y]
}

impl Default for Octagon {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Octagon {
    pub const EMPTY: Self = Self { low: [1 << 29; 4], high: [-(1 << 29); 4] };

    #[inline(always)]
    pub fn of_span(Span { y, start, end }: Span) -> Self {
        Self { low: [start, y, start + y, start - y - 1], high: [end, y + 1, end + y + 1, end - y] }
    }

    pub fn of_polygon(polygon: &Polygon) -> Self {
        let corners = polygon.vertices().iter().map(|&vertex| project(vertex));
        corners.map(|at| Self { low: at, high: at }).fold(Self::EMPTY, Self::union)
    }

    #[inline(always)]
    pub fn union(self, other: Self) -> Self {
        Self {
            low: std::array::from_fn(|axis| self.low[axis].min(other.low[axis])),
            high: std::array::from_fn(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    pub fn moved(self, shift: Point) -> Self {
        let shift = project(shift);
        Self {
            low: std::array::from_fn(|axis| self.low[axis] + shift[axis]),
            high: std::array::from_fn(|axis| self.high[axis] + shift[axis]),
        }
    }

    /// The shape enlarged about its centre, and then moved.
    pub fn carried(self, factor: f32, shift: [f32; 2]) -> Self {
        let [x, y] = [0, 1].map(|axis| shift[axis] + (1.0 - factor) * self.bounds().centre()[axis]);
        let offsets = [x, y, x + y, x - y];
        let carry = |sides: [i32; 4]| {
            std::array::from_fn(|axis| (sides[axis] as f32 * factor + offsets[axis]).round() as i32)
        };
        Self { low: carry(self.low), high: carry(self.high) }
    }

    /// The share `way` of the way to `other`.
    pub fn towards(self, other: Self, way: f32) -> Self {
        let mix = |from: [i32; 4], to: [i32; 4]| {
            std::array::from_fn(|axis| {
                from[axis] + (way * (to[axis] - from[axis]) as f32).round() as i32
            })
        };
        Self { low: mix(self.low, other.low), high: mix(self.high, other.high) }
    }

    /// Its pixels on row `y`. Above and below it, its sides in reverse.
    pub fn columns_at(self, y: i32) -> Range<i32> {
        if !(self.low[1]..self.high[1]).contains(&y) {
            return self.high[0]..self.low[0];
        }
        let start = self.low[0].max(self.low[2] - y).max(self.low[3] + y + 1);
        start..self.high[0].min(self.high[2] - y - 1).min(self.high[3] + y)
    }

    /// The mean distance of its sides from halfway between those of two others.
    pub fn bend(self, before: Self, after: Self) -> f32 {
        let sum = |a: Self, b: Self| Self {
            low: std::array::from_fn(|axis| a.low[axis] + b.low[axis]),
            high: std::array::from_fn(|axis| a.high[axis] + b.high[axis]),
        };
        sum(self, self).difference(sum(before, after)) / 2.0
    }

    pub fn bounds(self) -> Rect {
        Rect::new(self.low[0], self.low[1], self.high[0], self.high[1])
    }

    /// The side of a square as large as the bounding box.
    pub fn size(self) -> f32 {
        (self.bounds().area() as f32).sqrt()
    }

    /// Its longest extent, which changes little as it turns, strides or is half hidden.
    pub fn length(self) -> f32 {
        (0..4)
            .map(|axis| (self.high[axis] - self.low[axis]) as f32 * STEP[axis])
            .fold(1.0, f32::max)
    }

    /// The mean distance between the two shapes' sides. It grows with a move and a change of shape.
    pub fn difference(self, other: Self) -> f32 {
        let apart = |axis: usize| {
            (self.low[axis] - other.low[axis]).abs() + (self.high[axis] - other.high[axis]).abs()
        };
        (0..4).map(|axis| apart(axis) as f32 * STEP[axis]).sum::<f32>() / 8.0
    }

    /// How far the shape has moved to become `other`. A side that moves alone does not count.
    pub fn travel(self, other: Self) -> f32 {
        let [x, y] = [0, 1].map(|axis| {
            let [low, high] =
                [other.low[axis] - self.low[axis], other.high[axis] - self.high[axis]];
            0.clamp(low.min(high), low.max(high)) as f32
        });
        x.hypot(y)
    }

    /// About the distance between the two hulls: negative if they overlap.
    pub fn gap(self, other: Self) -> f32 {
        (0..4).map(|axis| -self.shared(other, axis) * STEP[axis]).fold(f32::MIN, f32::max)
    }

    /// About the share of `self` that lies in `other`.
    pub fn share_within(self, other: Self) -> f32 {
        self.area_ratio(|axis| self.shared(other, axis).max(0.0))
    }

    /// About the intersection over union.
    pub fn likeness(self, other: Self) -> f32 {
        self.union(other).area_ratio(|axis| self.shared(other, axis).max(0.0))
    }

    /// Compares a shape of these widths with `self`, as an upright box and as a tilted one.
    #[inline(always)]
    fn area_ratio(self, width: impl Fn(usize) -> f32) -> f32 {
        let ratios: [f32; 4] = std::array::from_fn(|axis| {
            width(axis) / (self.high[axis] - self.low[axis]).max(1) as f32
        });
        (ratios[0] * ratios[1]).min(ratios[2] * ratios[3])
    }

    #[inline(always)]
    fn shared(self, other: Self, axis: usize) -> f32 {
        (self.high[axis].min(other.high[axis]) - self.low[axis].max(other.low[axis])) as f32
    }
}
