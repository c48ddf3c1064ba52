//! Makes one path of several rings, for formats that have no holes or no pieces.

use gstrobusthull::internal::geometry::rings::Ring;

/// Each further ring is reached by a bridge of no width, where it comes nearest to the path so far.
pub fn joined(rings: impl IntoIterator<Item = Ring>) -> Ring {
    let mut rings = rings.into_iter();
    let mut path = rings.next().unwrap_or_default();
    for mut ring in rings {
        let gap = |&(from, to): &(usize, usize)| {
            (0..2).map(|axis| (path[from][axis] - ring[to][axis]).powi(2)).sum::<f64>()
        };
        let pairs = (0..path.len()).flat_map(|from| (0..ring.len()).map(move |to| (from, to)));
        if let Some((from, to)) = pairs.min_by(|a, b| gap(a).total_cmp(&gap(b))) {
            ring.rotate_left(to);
            ring.extend([ring[0], path[from]]);
            path.splice(from + 1..from + 1, ring);
        }
    }
    path
}
