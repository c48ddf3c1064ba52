//! Places a mask's hulls on a picture of another size.

use crate::geometry::{Polygon, Rect};
use crate::results::{FrameHulls, Withheld, rounded};

/// Shapes whose aspect ratios differ by less than this factor's logarithm are the same but for rounding.
const SAME_SHAPE: f64 = 0.05;

/// How a mask of another shape lies on its picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MaskFit {
    /// The whole mask covers the whole picture.
    #[default]
    Stretch,
    /// The picture is in the middle of the mask, between two bars of padding.
    Letterbox,
}

/// Whether two frames have the same width over height.
pub fn is_same_shape(aspect: f64, other: f64) -> bool {
    (aspect / other).ln().abs() <= SAME_SHAPE
}

/// Where a mask's points lie on a picture.
#[derive(Clone, Copy)]
pub struct Placement {
    from: [f64; 2],
    to: [f64; 2],
    scale: [f64; 2],
}

impl Placement {
    /// `squeeze` is the mask's pixel aspect ratio over the picture's.
    pub fn new(mask: [u32; 2], picture: [u32; 2], fit: MaskFit, squeeze: f64) -> Self {
        let (from, to) = (mask.map(f64::from), picture.map(f64::from));
        let mut scale = [to[0] / from[0], to[1] / from[1]];
        if fit == MaskFit::Letterbox {
            let down = scale[1].max(scale[0] / squeeze);
            scale = [down * squeeze, down];
        }
        Self { from, to, scale }
    }

    pub fn place(self, point: [f64; 2]) -> [f64; 2] {
        let Self { from, to, scale } = self;
        [0, 1].map(|axis| (point[axis] - from[axis] / 2.0) * scale[axis] + to[axis] / 2.0)
    }
}

impl FrameHulls {
    /// Moves the hulls onto a picture of `size`, by a [`Placement`]. What lies in a letterbox's bars
    /// is cut off.
    #[doc(hidden)]
    pub fn place_on(&mut self, size: [u32; 2], fit: MaskFit, squeeze: f64) {
        let placement @ Placement { from, to, scale } =
            Placement::new([self.width, self.height], size, fit, squeeze);
        if from == to && scale == [1.0; 2] {
            return;
        }
        let place = |point| placement.place(point);
        let frame = Rect::new(0, 0, size[0] as i32, size[1] as i32);
        self.objects.retain_mut(|object| {
            for point in object.shape.iter_mut().flatten().flatten().chain([&mut object.centroid]) {
                let placed = place(*point);
                *point = [0, 1].map(|axis| rounded(placed[axis].clamp(0.0, to[axis]), 2));
            }
            let (sine, cosine) = object.angle.to_radians().sin_cos();
            object.angle = rounded((sine * scale[1]).atan2(cosine * scale[0]).to_degrees(), 1);
            object.velocity = [0, 1].map(|axis| rounded(object.velocity[axis] * scale[axis], 1));
            let corners = object.polygon.ring().into_iter().map(place).collect();
            Polygon::rounded_within(corners, frame).map(|polygon| object.reshape(polygon)).is_some()
        });
        for Withheld { bbox: [x, y, width, height], .. } in self.withheld.iter_mut().flatten() {
            let corner = |x: i32, y: i32| place([x, y].map(f64::from));
            let ([left, top], [right, bottom]) =
                (corner(*x, *y), corner(*x + *width, *y + *height));
            let placed =
                Rect::new(left as i32, top as i32, right.ceil() as i32, bottom.ceil() as i32)
                    .intersection(frame);
            [*x, *y, *width, *height] = [placed.left, placed.top, placed.width(), placed.height()];
        }
        self.withheld.iter_mut().for_each(|all| all.retain(|own| own.bbox[2].min(own.bbox[3]) > 0));
        [self.width, self.height] = size;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::results::Object;

    fn placed(boxes: &[[i32; 4]], size: [u32; 2], fit: MaskFit, squeeze: f64) -> Vec<[i32; 4]> {
        let object = |&[x, y, w, h]: &[i32; 4]| {
            Object::new(
                1,
                Polygon::around([[x, y], [x + w, y], [x, y + h], [x + w, y + h]]).unwrap(),
            )
        };
        let mut hulls = FrameHulls::new(0, None, 100, 100, boxes.iter().map(object).collect());
        hulls.place_on(size, fit, squeeze);
        hulls.objects.iter().map(|object| object.bbox).collect()
    }

    #[test]
    fn a_letterboxs_bars_are_cut_off_on_either_axis() {
        let boxes = [[10, 30, 20, 10], [40, 0, 10, 25], [70, 70, 10, 20]];
        let wide = placed(&boxes, [400, 200], MaskFit::Letterbox, 1.0);
        assert_eq!(wide, [[40, 20, 80, 40], [280, 180, 40, 20]]);
        assert_eq!(placed(&boxes[..1], [200, 400], MaskFit::Letterbox, 1.0), [[0, 120, 20, 40]]);
        assert_eq!(placed(&boxes[..1], [400, 200], MaskFit::Letterbox, 2.0), [[40, 60, 80, 20]]);
    }

    #[test]
    fn a_hull_that_shrinks_to_nothing_is_the_pixel_that_it_is_in() {
        assert_eq!(placed(&[[51, 98, 2, 2]], [10, 10], MaskFit::Stretch, 1.0), [[5, 9, 1, 1]]);
    }
}
