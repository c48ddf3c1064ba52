//! Closed paths that need not be convex. A point is inside if a ray from it crosses an odd number.

use super::Span;

/// The corners of a closed path, as `[x, y]`.
pub type Ring = Vec<[f64; 2]>;

pub fn edges(ring: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> + '_ {
    ring.iter().copied().zip(ring.iter().copied().cycle().skip(1))
}

/// Positive if the ring runs clockwise on the screen.
pub fn area(ring: &[[f64; 2]]) -> f64 {
    edges(ring).map(|(a, b)| a[0] * b[1] - a[1] * b[0]).sum::<f64>() / 2.0
}

/// The same for its part in a `width`×`height` frame.
pub fn area_within(mut ring: Ring, width: u32, height: u32) -> f64 {
    let mut spare = Vec::new();
    for (axis, side) in [width, height].into_iter().enumerate() {
        clip(&mut ring, &mut spare, |point| point[axis]);
        clip(&mut ring, &mut spare, |point| f64::from(side) - point[axis]);
    }
    area(&ring)
}

/// Cuts off the part of `outline` where `depth` is negative. `spare` is scratch.
pub(super) fn clip(
    outline: &mut Vec<[f64; 2]>,
    spare: &mut Vec<[f64; 2]>,
    depth: impl Fn([f64; 2]) -> f64,
) {
    spare.clear();
    for (a, b) in edges(outline) {
        let (depth_a, depth_b) = (depth(a), depth(b));
        if depth_a >= 0.0 {
            spare.push(a);
        }
        if depth_a * depth_b < 0.0 {
            let share = depth_a / (depth_a - depth_b);
            spare.push([0, 1].map(|axis| a[axis] + share * (b[axis] - a[axis])));
        }
    }
    std::mem::swap(outline, spare);
}

pub fn contains(ring: &[[f64; 2]], [x, y]: [f64; 2]) -> bool {
    edges(ring).filter_map(|edge| crossing(edge, y)).filter(|&at| at <= x).count() % 2 == 1
}

/// The pixels of a `width`×`height` frame whose centres are inside, from the top.
pub fn spans<'a>(rings: impl Iterator<Item = &'a Ring>, width: u32, height: u32) -> Vec<Span> {
    let mut crossings = Vec::new();
    for edge @ (from, to) in rings.flat_map(|ring| edges(ring)) {
        let rows = (from[1].min(to[1]) as i32).max(0)
            ..(from[1].max(to[1]).ceil() as i32).min(height as i32);
        let column = |y| Some((y, crossing(edge, f64::from(y) + 0.5)?.round() as i32));
        crossings.extend(rows.filter_map(column));
    }
    crossings.sort_unstable();
    let between = |&[(y, start), (_, end)]: &[(i32, i32); 2]| Span {
        y,
        start: start.max(0),
        end: end.min(width as i32),
    };
    crossings.as_chunks().0.iter().map(between).filter(|span| span.start < span.end).collect()
}

/// The x at which an edge crosses the height `y`.
fn crossing((from, to): ([f64; 2], [f64; 2]), y: f64) -> Option<f64> {
    ((from[1] <= y) != (to[1] <= y))
        .then(|| from[0] + (y - from[1]) / (to[1] - from[1]) * (to[0] - from[0]))
}

pub fn distance_to_edge((from, to): ([f64; 2], [f64; 2]), point: [f64; 2]) -> f64 {
    let ([dx, dy], [x, y]) =
        ([to[0] - from[0], to[1] - from[1]], [point[0] - from[0], point[1] - from[1]]);
    let along = ((x * dx + y * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    ((x - along * dx).powi(2) + (y - along * dy).powi(2)).sqrt()
}

/// Positive if `point` is to the right of an edge, as seen on the screen from its start. It is the
/// distance from the edge's line, times the edge's length.
pub fn side((from, to): ([f64; 2], [f64; 2]), point: [f64; 2]) -> f64 {
    (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0])
}
