//! Divides one group's pixels among objects that are known to overlap there.

use super::Group;
use crate::engine::evidence::Evidence;
use crate::geometry::{Octagon, Span};
use crate::mask::Pieces;

/// A shape is two objects from this many times the usual mass on.
const DOUBLE: f32 = 1.6;

/// A group for each of `shapes` that has any pixel, and that shape's place. `origin` is the place
/// of `group`.
///
/// A shape has the pixels within it, as either object may be the one in front. A pixel that lies in
/// none goes to the nearest.
pub fn divide(
    evidence: &mut Evidence,
    (origin, group): (usize, &Group),
    shapes: &[Octagon],
) -> Vec<(usize, Group)> {
    let mut bodies = vec![Vec::<Span>::new(); shapes.len()];
    for run in sorted_runs(&evidence.pieces, group) {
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
        let member = evidence.pieces.add(&body, group.seen.label);
        (
            place,
            Group {
                origin: Some(origin),
                credit: group.credit,
                ..Group::new(vec![member], evidence)
            },
        )
    };
    bodies.map(group).collect()
}

/// Halves the heaviest groups until there are `count`, for objects that have touched from the start.
/// Unless they `are_all_shown`, a group must be heavy enough for two.
pub fn divide_heaviest(
    groups: &mut Vec<Group>,
    count: usize,
    are_all_shown: bool,
    evidence: &mut Evidence,
) {
    while (1..count).contains(&groups.len()) {
        groups.sort_by_key(|group| std::cmp::Reverse(group.seen.mass));
        let [heaviest, usual] = [0, groups.len() / 2].map(|place| groups[place].seen.mass as f32);
        let is_double = heaviest >= DOUBLE * usual || are_all_shown && groups.len() == 1;
        let Some([first, second]) = is_double.then(|| halve(evidence, &groups[0])).flatten() else {
            return;
        };
        groups[0] = first;
        groups.push(second);
    }
}

/// Cuts a group across its longer side, into two of like mass.
fn halve(evidence: &mut Evidence, group: &Group) -> Option<[Group; 2]> {
    let (runs, bounds) = (sorted_runs(&evidence.pieces, group), group.seen.shape.bounds());
    let is_wide = bounds.width() > bounds.height();
    let split = |at: i32| {
        let column = |run: &Span| {
            if is_wide {
                at
            } else if run.y < at {
                run.end
            } else {
                run.start
            }
        };
        let first = runs.iter().map(|run| Span { end: run.end.min(column(run)), ..*run });
        let second = runs.iter().map(|run| Span { start: run.start.max(column(run)), ..*run });
        let has_pixels = |run: &Span| run.start < run.end;
        [first.filter(has_pixels).collect::<Vec<_>>(), second.filter(has_pixels).collect()]
    };
    let lines: Vec<i32> =
        if is_wide { bounds.left..bounds.right } else { bounds.top..bounds.bottom }.collect();
    let is_early =
        |&at: &i32| 2 * split(at)[0].iter().map(|run| run.pixels()).sum::<u32>() < group.seen.mass;
    let halves = split(*lines.get(lines.partition_point(is_early))?);
    halves.iter().all(|half| !half.is_empty()).then(|| {
        halves.map(|half| Group {
            credit: group.credit,
            ..Group::new(vec![evidence.pieces.add(&half, group.seen.label)], evidence)
        })
    })
}

fn sorted_runs(pieces: &Pieces, group: &Group) -> Vec<Span> {
    let mut runs: Vec<Span> =
        group.members.iter().flat_map(|&member| pieces.runs(member)).flatten().copied().collect();
    runs.sort_unstable_by_key(|run| (run.y, run.start));
    runs
}

fn nearest(shapes: &[Octagon], x: i32, y: i32) -> usize {
    let pixel = Octagon::of_span(Span { y, start: x, end: x + 1 });
    let gaps = shapes.iter().map(|shape| shape.gap(pixel)).enumerate();
    gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(place, _)| place)
}
