//! A shape's outermost pixels, and their exact hull.

use super::polygon::of_chains;
use super::{Polygon, Span};

/// The outermost pixels of each row of a shape: all that its hull depends on.
#[derive(Debug, Default)]
pub struct RowExtents {
    top: i32,
    /// `[left, right]` on each line between two rows of pixels.
    lines: Vec<[i32; 2]>,
}

impl RowExtents {
    /// Takes on the shape of `spans`, which may come in any order.
    #[inline(always)]
    pub fn fit(&mut self, spans: impl Iterator<Item = Span> + Clone) -> &Self {
        let (top, bottom) = spans.clone().fold((i32::MAX, i32::MIN), |(top, bottom), span| {
            (top.min(span.y), bottom.max(span.y))
        });
        self.top = top;
        self.lines.clear();
        if top <= bottom {
            self.lines.resize((bottom - top + 2) as usize, [i32::MAX, i32::MIN]);
        }
        for Span { y, start, end } in spans {
            let [left, right] = &mut self.lines[(y - top) as usize];
            (*left, *right) = (start.min(*left), end.max(*right));
        }
        // A pixel reaches down to the next line.
        for line in (1..self.lines.len()).rev() {
            let (above, own) = (self.lines[line - 1], self.lines[line]);
            self.lines[line] = [above[0].min(own[0]), above[1].max(own[1])];
        }
        self
    }

    /// How often a side turns back, per row. A smooth shape's sides do so a few times in all.
    pub fn reversal_rate(&self) -> f32 {
        let (mut headings, mut reversals) = ([0; 2], 0_u32);
        for pair in
            self.lines.windows(2).filter(|pair| pair.iter().all(|[left, right]| left < right))
        {
            for side in 0..2 {
                let step = (pair[1][side] - pair[0][side]).signum();
                reversals += u32::from(step * headings[side] < 0);
                headings[side] = if step == 0 { headings[side] } else { step };
            }
        }
        reversals.saturating_sub(4) as f32 / (2 * self.lines.len()) as f32
    }

    /// The hull of the pixels, each a unit square.
    pub fn hull(&self) -> Option<Polygon> {
        let used = || {
            let lines = self.lines.iter().enumerate().filter(|(_, [left, right])| left < right);
            lines.map(|(row, &[left, right])| (self.top + row as i32, left, right))
        };
        let (top, top_left, _) = used().next()?;
        let (bottom, _, bottom_right) = used().next_back()?;
        of_chains(
            [[top_left, top]].into_iter().chain(used().map(|(y, _, right)| [right, y])),
            [[bottom_right, bottom]].into_iter().chain(used().rev().map(|(y, left, _)| [left, y])),
        )
    }
}
