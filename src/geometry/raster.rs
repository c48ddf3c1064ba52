//! The pixels whose centres lie in a polygon, in exact integer arithmetic.

use std::ops::Range;

use super::{Point, Polygon, Span};

impl Polygon {
    /// The covered pixels of a `width`×`height` frame, from the top. No span is empty.
    #[doc(hidden)]
    pub fn spans(&self, width: u32, height: u32) -> impl Iterator<Item = Span> + '_ {
        self.spans_in_rows(width, 0..height as i32)
    }

    pub(crate) fn spans_in_rows(&self, width: u32, rows: Range<i32>) -> impl Iterator<Item = Span> {
        let bounds = self.bounds();
        let vertices = self.vertices();
        let mut right = Side::new(vertices[0], vertices[1..].iter().copied(), 0);
        // A centre on the outline counts as inside, so ties round outwards on both sides.
        let mut left = Side::new(vertices[0], vertices[1..].iter().rev().copied(), -1);
        (bounds.top.max(rows.start)..bounds.bottom.min(rows.end)).filter_map(move |y| {
            let (start, end) = (left.column(y).max(0), right.column(y).min(width as i32));
            (start < end).then_some(Span { y, start, end })
        })
    }
}

/// Walks down one side, giving ⌊x + ½⌋ on each row's centre line without dividing per row.
struct Side<I> {
    ahead: I,
    edge_end: Point,
    tie_break: i64,
    denominator: i64,
    /// Quotient and remainder.
    position: (i64, i64),
    step: (i64, i64),
}

impl<I: Iterator<Item = Point>> Side<I> {
    fn new(top: Point, ahead: I, tie_break: i64) -> Self {
        Self { ahead, edge_end: top, tie_break, denominator: 1, position: (0, 0), step: (0, 0) }
    }

    /// Rows must be asked for in order, with none skipped after the first.
    #[inline]
    fn column(&mut self, y: i32) -> i32 {
        if y >= self.edge_end[1] {
            self.enter_edge(y);
        }
        let (column, remainder) = self.position;
        let carry = i64::from(remainder + self.step.1 >= self.denominator);
        self.position =
            (column + self.step.0 + carry, remainder + self.step.1 - carry * self.denominator);
        column as i32
    }

    fn enter_edge(&mut self, y: i32) {
        let mut from = self.edge_end;
        while y >= self.edge_end[1] {
            from = self.edge_end;
            self.edge_end = self.ahead.next().expect("the row is above the polygon's bottom");
        }
        let [dx, dy] = [0, 1].map(|axis| i64::from(self.edge_end[axis] - from[axis]));
        let divided = |value: i64| (value.div_euclid(2 * dy), value.rem_euclid(2 * dy));
        let rounded_start = (2 * i64::from(from[0]) + 1) * dy + self.tie_break;
        self.denominator = 2 * dy;
        self.position = divided(rounded_start + (2 * i64::from(y - from[1]) + 1) * dx);
        self.step = divided(2 * dx);
    }
}
