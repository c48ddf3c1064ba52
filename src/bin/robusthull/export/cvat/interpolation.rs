//! What CVAT shows between two keyframes.

use gstrobusthull::internal::geometry::rings::{self, Ring};

/// A box as CVAT stores it: upright, and then turned about its centre.
#[derive(Clone, Copy)]
pub struct TurnedBox {
    /// Left, top, right and bottom.
    pub sides: [f64; 4],
    /// Degrees clockwise, from 0 to 360.
    pub rotation: f64,
}

impl TurnedBox {
    /// Of the four ways to turn a box onto `corners`, it takes the least turn.
    pub fn of(corners: &[[f64; 2]]) -> Self {
        let side = |from: usize| [0, 1].map(|axis| corners[from + 1][axis] - corners[from][axis]);
        let [along, across] = [side(0), side(1)];
        let degrees = along[1].atan2(along[0]).to_degrees();
        let quarters = (degrees / 90.0).round();
        let mut halves = [along, across].map(|[x, y]| x.hypot(y) / 2.0);
        halves.rotate_left(quarters.rem_euclid(2.0) as usize);
        let ([x, y], [w, h]) =
            ([0, 1].map(|axis| corners[0][axis].midpoint(corners[2][axis])), halves);
        Self {
            sides: [x - w, y - h, x + w, y + h],
            rotation: (degrees - 90.0 * quarters).rem_euclid(360.0),
        }
    }

    /// The corners, `way` of the way to `other`.
    pub fn towards(self, other: Self, way: f64) -> Ring {
        let [left, top, right, bottom] =
            [0, 1, 2, 3].map(|at| self.sides[at] + way * (other.sides[at] - self.sides[at]));
        let turn = (other.rotation - self.rotation + 180.0).rem_euclid(360.0) - 180.0;
        let (sine, cosine) = (self.rotation + way * turn).to_radians().sin_cos();
        let [w, h] = [(right - left) / 2.0, (bottom - top) / 2.0];
        let turned =
            |[x, y]: [f64; 2]| [left + w + x * cosine - y * sine, top + h + x * sine + y * cosine];
        [[-w, -h], [w, -h], [w, h], [-w, h]].map(turned).into()
    }
}

/// Each vertex of either polygon moves to or from the vertex of the other that is nearest to the
/// same share of the way round. Those that share a partner form a fan, and CVAT thins each fan out.
pub struct Morph {
    /// Each fan's moves, and the distance within which its points count as one.
    fans: Vec<(Vec<[[f64; 2]; 2]>, f64)>,
}

impl Morph {
    pub fn between(from: &Ring, to: &Ring) -> Self {
        let [from, to] = [from, to].map(walked);
        let nearest = |(own, at): (&[(f64, [f64; 2])], usize), other: &[(f64, [f64; 2])]| {
            let share = |all: &[(f64, [f64; 2])], at: usize| all[at].0 / all[all.len() - 1].0;
            let gap = |place: &usize| (share(other, *place) - share(own, at)).abs();
            (0..other.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)
        };
        let mut partners: Vec<_> =
            (0..from.len()).map(|start| vec![nearest((&from, start), &to)]).collect();
        let single: Vec<_> =
            (0..to.len()).filter(|end| partners.iter().all(|own| own[0] != *end)).collect();
        single.into_iter().for_each(|end| partners[nearest((&to, end), &from)].push(end));
        partners.iter_mut().for_each(|own| own.sort_unstable());
        let starts: Vec<_> = partners.iter().enumerate().collect();
        let fan = |group: &[(usize, &Vec<usize>)]| {
            let pairs: Vec<_> = group
                .iter()
                .flat_map(|&(start, ends)| ends.iter().map(move |&end| (start, end)))
                .collect();
            let ((a, b), (y, z)) = (pairs[0], pairs[pairs.len() - 1]);
            let (length, count) =
                if y > a { (from[y].0 - from[a].0, y - a) } else { (to[z].0 - to[b].0, z - b) };
            (
                pairs.iter().map(|&(start, end)| [from[start].1, to[end].1]).collect(),
                length / (2 * count + 2) as f64,
            )
        };
        Self { fans: starts.chunk_by(|a, b| a.1.len() == 1 && a.1 == b.1).map(fan).collect() }
    }

    pub fn at(&self, way: f64) -> Ring {
        let mut shown = Ring::new();
        for (moves, near) in &self.fans {
            let first = shown.len();
            for (index, [from, to]) in moves.iter().enumerate() {
                let point = [0, 1].map(|axis| from[axis] + way * (to[axis] - from[axis]));
                if index == 0
                    || index + 1 == moves.len()
                    || distance(shown[shown.len() - 1], point) >= *near
                {
                    shown.push(point);
                }
            }
            if let [one, other] = shown[first..]
                && distance(one, other) < *near
            {
                shown.splice(first.., [[0, 1].map(|axis| one[axis].midpoint(other[axis]))]);
            }
        }
        // It stands for the first vertex, come round again.
        shown.pop();
        shown
    }
}

/// Each vertex with the length of the way to it. The first comes again at the end.
fn walked(ring: &Ring) -> Vec<(f64, [f64; 2])> {
    let mut length = 0.0;
    let step = |(from, to)| {
        length += distance(from, to);
        (length, to)
    };
    [(0.0, ring[0])].into_iter().chain(rings::edges(ring).map(step)).collect()
}

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}
