//! Anti-aliased lines, at a cost that follows their length and not the area that they enclose.

use super::canvas::{Canvas, Ink};
use crate::geometry::{Rect, Span};

/// Collects strokes so that pixels where they meet are blended only once.
#[derive(Default)]
pub(super) struct Stencil {
    /// Each stroke's rows, whose opacities follow each other in `opacities`.
    pieces: Vec<(Span, usize)>,
    opacities: Vec<u8>,
    merged: Vec<u8>,
}

impl Stencil {
    /// Adds the part within `clip` of a line with round ends.
    pub fn stroke(&mut self, from: [f32; 2], to: [f32; 2], width: f32, clip: Rect) {
        let (from, to) = if from[1] <= to[1] { (from, to) } else { (to, from) };
        let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
        let per_length_squared = 1.0 / (dx * dx + dy * dy).max(f32::MIN_POSITIVE);
        let reach = width / 2.0 + 0.5;
        // The first pixel whose centre is past `position`, for positions that survive clipping.
        let pixel = |position: f32| (position + 0.5) as i32;
        for y in pixel(from[1] - reach).max(clip.top)..pixel(to[1] + reach).min(clip.bottom) {
            let down = y as f32 + 0.5 - from[1];
            let [above, below] = if dy > 0.0 {
                [down - reach, down + reach].map(|down| (down / dy).clamp(0.0, 1.0) * dx)
            } else {
                [0.0, dx]
            };
            let start = pixel(from[0] + above.min(below) - reach).max(clip.left);
            let end = pixel(from[0] + above.max(below) + reach).min(clip.right);
            if start >= end {
                continue;
            }
            self.pieces.push((Span { y, start, end }, self.opacities.len()));
            self.opacities.extend((start..end).map(|x| {
                let across = x as f32 + 0.5 - from[0];
                let along = ((across * dx + down * dy) * per_length_squared).clamp(0.0, 1.0);
                let distance = ((across - along * dx).powi(2) + (down - along * dy).powi(2)).sqrt();
                ((reach - distance).min(width) * 255.0 + 0.5) as u8
            }));
        }
    }

    /// Blends the strokes onto `canvas`, and forgets them.
    pub fn print(&mut self, canvas: &mut Canvas, ink: Ink) {
        self.drain(|place, opacities| canvas.blend(place, ink, opacities));
    }

    /// Hands over each run of touched pixels, as its first pixel and its opacities.
    pub fn drain(&mut self, mut take: impl FnMut([i32; 2], &[u8])) {
        self.pieces.sort_unstable_by_key(|(span, _)| (span.y, span.start));
        let mut pieces = self.pieces.drain(..).peekable();
        while let Some(&(Span { y, start, .. }, _)) = pieces.peek() {
            self.merged.clear();
            while let Some((span, first)) = pieces
                .next_if(|(span, _)| span.y == y && span.start <= start + self.merged.len() as i32)
            {
                self.merged.resize(self.merged.len().max((span.end - start) as usize), 0);
                let new = &self.opacities[first..][..span.pixels() as usize];
                for (old, &new) in self.merged[(span.start - start) as usize..].iter_mut().zip(new)
                {
                    *old = new.max(*old);
                }
            }
            take([start, y], &self.merged);
        }
        self.opacities.clear();
    }
}
