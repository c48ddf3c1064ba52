//! The simplified outline of a set of pixels.

use std::collections::BTreeMap;

use super::Span;
use super::rings::{self, Ring};

/// The pieces of the pixels in `spans`, from the largest. Each is its outer ring, clockwise on the
/// screen, and then its holes. Rings stay within `tolerance` pixels of the true border. Holes and
/// further pieces of less than `least_area` are left out.
pub fn outline(spans: &[Span], tolerance: f64, least_area: f64) -> Vec<Vec<Ring>> {
    let mut traced: Vec<_> =
        trace(spans).into_iter().map(|ring| (rings::area(&ring), ring)).collect();
    traced.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let mut pieces: Vec<(&Ring, Vec<Ring>)> = Vec::new();
    for (area, ring) in &traced {
        if area.abs() < least_area && !pieces.is_empty() {
            break;
        }
        let simple = simplified(ring, tolerance);
        if *area > 0.0 {
            pieces.push((ring, vec![simple]));
            continue;
        }
        // A ring starts at its top left corner, so this is one of the hole's own pixels.
        let within = ring[0].map(|at| at + 0.5);
        if let Some((_, piece)) =
            pieces.iter_mut().rfind(|(outer, _)| rings::contains(outer, within))
        {
            piece.push(simple);
        }
    }
    pieces.into_iter().map(|(_, piece)| piece).collect()
}

/// Every border, with the pixels on its right. Pixels that touch at a corner are connected.
fn trace(spans: &[Span]) -> Vec<Ring> {
    // The upright edges, by row and column: up a span's left side, and down its right side.
    let mut uprights = BTreeMap::new();
    for (place, is_down) in
        spans.iter().flat_map(|span| [((span.y, span.start), false), ((span.y, span.end), true)])
    {
        if uprights.remove(&place).is_none() {
            uprights.insert(place, is_down);
        }
    }
    // On the line between two rows, level edges join the ends of the upright ones in pairs.
    let mut ends: Vec<_> = uprights
        .iter()
        .flat_map(|(&(y, x), &is_down)| [y, y + 1].map(|line| (line, x, is_down, y)))
        .collect();
    ends.sort_unstable();
    let mut next = BTreeMap::new();
    for &[one, other] in ends.as_chunks().0 {
        let (line, _, is_down, y) = one;
        let (from, to) = if is_down == (y < line) { (one, other) } else { (other, one) };
        next.insert((line, from.1, from.3), (to.1, if to.2 { line + 1 } else { line - 1 }, to.3));
    }
    let mut all = Vec::new();
    while let Some((&first, _)) = next.first_key_value() {
        let (mut ring, mut at) = (Ring::new(), first);
        while let Some((x, line, row)) = next.remove(&at) {
            if x != at.1 {
                ring.extend([at.1, x].map(|x| [f64::from(x), f64::from(at.0)]));
            }
            at = (line, x, row);
        }
        // A hole's top edge runs to the left.
        let top_left = usize::from(ring[1][0] < ring[0][0]);
        ring.rotate_left(top_left);
        all.push(ring);
    }
    all
}

/// By Douglas and Peucker's method. A ring that would lose much of its area gets a finer tolerance.
fn simplified(ring: &Ring, tolerance: f64) -> Ring {
    let mut is_kept = vec![false; ring.len()];
    let mut stretches = vec![(0, ring.len())];
    is_kept[0] = true;
    while let Some((start, end)) = stretches.pop() {
        let chord = (ring[start], ring[end % ring.len()]);
        let distances = (start + 1..end).map(|at| (rings::distance_to_edge(chord, ring[at]), at));
        if let Some((_, at)) =
            distances.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|furthest| furthest.0 > tolerance)
        {
            is_kept[at] = true;
            stretches.extend([(start, at), (at, end)]);
        }
    }
    let simple: Ring =
        ring.iter().zip(is_kept).filter(|(_, kept)| *kept).map(|(at, _)| *at).collect();
    if rings::area(&simple) / rings::area(ring) > 0.8 {
        simple
    } else {
        simplified(ring, tolerance / 2.0)
    }
}
