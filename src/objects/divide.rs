//! Divides one group's pixels among objects that are known to overlap there.

use super::Group;
use crate::geometry::{Octagon, Span};
use crate::mask::Pieces;

/// A group for each of `shapes` that has any pixel, and that shape's place. `origin` is the place
/// of `group`.
///
/// A shape has the pixels within it, as either object may be the one in front. A pixel that lies in
/// none goes to the nearest.
pub fn divide(
    pieces: &mut Pieces,
    (origin, group): (usize, &Group),
    shapes: &[Octagon],
) -> Vec<(usize, Group)> {
    let mut runs: Vec<Span> =
        group.members.iter().flat_map(|&member| pieces.runs(member)).flatten().copied().collect();
    runs.sort_unstable_by_key(|run| (run.y, run.start));
    let mut bodies = vec![Vec::<Span>::new(); shapes.len()];
    for run in runs {
        // Only the ends of what a shape gets of a run matter to its hull.
        let owners = [run.start, run.end - 1].map(|x| nearest(shapes, x, run.y));
        for (place, (shape, body)) in shapes.iter().zip(&mut bodies).enumerate() {
            let within = shape.columns_at(run.y);
            let start = if owners[0] == place { run.start } else { run.start.max(within.start) };
            let end = if owners[1] == place { run.end } else { run.end.min(within.end) };
            body.extend((start < end).then_some(Span { start, end, ..run }));
        }
    }
    let bodies = bodies.into_iter().enumerate().filter(|(_, body)| !body.is_empty());
    let group = |(place, body): (usize, Vec<Span>)| {
        let member = pieces.add(&body, group.seen.label);
        (place, Group { members: vec![member], seen: pieces.all()[member], origin: Some(origin) })
    };
    bodies.map(group).collect()
}

fn nearest(shapes: &[Octagon], x: i32, y: i32) -> usize {
    let pixel = Octagon::of_span(Span { y, start: x, end: x + 1 });
    let gaps = shapes.iter().map(|shape| shape.gap(pixel)).enumerate();
    gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(place, _)| place)
}
