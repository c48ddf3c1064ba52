//! Zones, and lines with their counts.

use super::canvas::{Canvas, Colour};
use super::stencil::Stencil;
use super::tags::Tags;
use crate::geometry::{Rect, rings};
use crate::results::{Direction, Event};
use crate::settings::{Line, Settings, Zone};

const ZONE_COLOUR: Colour = [255, 255, 255];
const LINE_COLOUR: Colour = [255, 220, 0];

/// The zones and lines to draw, and how often each line has been crossed to its left and its right.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Places {
    pub(crate) zones: Vec<Zone>,
    pub(crate) lines: Vec<(Line, [u64; 2])>,
}

impl Places {
    /// Counts a frame's `events`. A line that has changed starts from 0. Returns whether anything did.
    pub fn update(&mut self, settings: &Settings, events: &[Event]) -> bool {
        let mut has_changed = self.zones != settings.zones
            || !self.lines.iter().map(|(line, _)| line).eq(&settings.lines);
        if has_changed {
            let counted = |line: &Line| {
                let old = self.lines.iter().find(|(old, _)| old == line);
                old.cloned().unwrap_or_else(|| (line.clone(), [0; 2]))
            };
            self.lines = settings.lines.iter().map(counted).collect();
            self.zones.clone_from(&settings.zones);
        }
        for event in events {
            if let Event::Cross { line, direction, .. } = event
                && let Some((_, counts)) = self.lines.iter_mut().find(|(own, _)| own.name == *line)
            {
                counts[usize::from(*direction == Direction::Right)] += 1;
                has_changed = true;
            }
        }
        has_changed
    }

    pub fn is_empty(&self) -> bool {
        self.zones.is_empty() && self.lines.is_empty()
    }

    /// Each count stands on the side of its line that those objects went to.
    pub(super) fn draw(
        &self,
        canvas: &mut Canvas,
        place: impl Fn([f64; 2]) -> [f32; 2],
        width: f32,
        (stencil, tags): (&mut Stencil, &mut Tags),
    ) {
        let whole = Rect::new(0, 0, canvas.width as i32, canvas.height as i32);
        let in_view = |[x, y]: [f32; 2]| {
            [(x as i32).clamp(0, whole.right), (y as i32).clamp(0, whole.bottom)]
        };
        let ink = canvas.ink(ZONE_COLOUR);
        for Zone { name, ring, .. } in &self.zones {
            rings::edges(ring)
                .for_each(|(from, to)| stencil.stroke(place(from), place(to), width, whole));
            stencil.print(canvas, ink);
            let ([x, y], size) = (in_view(place(ring[0])), tags.place(canvas, name, [0; 2]));
            let spot = tags.place(canvas, name, [x + size.width() / 2, y]);
            tags.draw(canvas, name, spot, ink);
        }
        let ink = canvas.ink(LINE_COLOUR);
        for (Line { name, ends: (from, to) }, counts) in &self.lines {
            let [from, to] = [place(*from), place(*to)];
            stencil.stroke(from, to, width, whole);
            stencil.print(canvas, ink);
            let ([x1, y1], [x2, y2]) = (in_view(from), in_view(to));
            let (dx, dy) = (to[0] - from[0], to[1] - from[1]);
            let right = [-dy, dx].map(|part| part / dx.hypot(dy));
            for (count, side) in counts.iter().zip([-1.0, 1.0]) {
                let [x, y] = right.map(|part| side * part);
                let text = match x.abs() > y.abs() {
                    true if x < 0.0 => format!("< {count} {name}"),
                    true => format!("{name} {count} >"),
                    false => format!("{name} {count} {}", if y < 0.0 { '^' } else { 'v' }),
                };
                let size = tags.place(canvas, &text, [0; 2]);
                let apart =
                    (x.abs() * size.width() as f32 + y.abs() * size.height() as f32) / 2.0 + width;
                let [x, y] = [x, y].map(|part| (part * apart) as i32);
                let foot = [x1.midpoint(x2) + x, y1.midpoint(y2) + y + size.height() / 2];
                let spot = tags.place(canvas, &text, foot);
                tags.draw(canvas, &text, spot, ink);
            }
        }
    }
}
