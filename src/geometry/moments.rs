//! A shape's centre of mass and long axis.

use super::{Polygon, Span};

/// The integrals of 1, x, y, x², y² and xy over a shape.
#[derive(Clone, Copy, Debug, Default)]
pub struct Moments([f64; 6]);

impl Moments {
    /// Each pixel is a unit square.
    #[inline(always)]
    pub fn of_spans(spans: impl Iterator<Item = Span>) -> Self {
        let mut sums = [0.0; 6];
        for Span { y, start, end } in spans {
            let (width, x, y) =
                (f64::from(end - start), f64::from(start + end) / 2.0, f64::from(y) + 0.5);
            let means = [1.0, x, y, x * x + width * width / 12.0, y * y + 1.0 / 12.0, x * y];
            sums.iter_mut().zip(means).for_each(|(sum, mean)| *sum += width * mean);
        }
        Self(sums)
    }

    /// The sum over the triangles between the origin and each edge.
    pub fn of_polygon(polygon: &Polygon) -> Self {
        let mut sums = [0.0; 6];
        for (from, to) in polygon.edges() {
            let ([a, b], [c, d]) = (from.map(f64::from), to.map(f64::from));
            let means = [
                1.0,
                (a + c) / 3.0,
                (b + d) / 3.0,
                (a * a + a * c + c * c) / 6.0,
                (b * b + b * d + d * d) / 6.0,
                (a * (2.0 * b + d) + c * (b + 2.0 * d)) / 12.0,
            ];
            let area = (a * d - b * c) / 2.0;
            sums.iter_mut().zip(means).for_each(|(sum, mean)| *sum += area * mean);
        }
        Self(sums)
    }

    pub fn centroid(self) -> [f64; 2] {
        [self.0[1] / self.0[0], self.0[2] / self.0[0]]
    }

    /// Degrees clockwise on the screen from the x axis, from -90 to 90. A round shape has 0.
    pub fn angle(self) -> f64 {
        let ([x, y], [.., xx, yy, xy]) = (self.centroid(), self.0.map(|sum| sum / self.0[0]));
        let [slant, stretch] = [2.0 * (xy - x * y), xx - x * x - yy + y * y]
            .map(|part| if part.abs() < 1e-6 { 0.0 } else { part });
        slant.atan2(stretch).to_degrees() / 2.0
    }
}
