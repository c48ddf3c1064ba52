//! Follows objects while they share one hull, so that each finds its own when they part.

use crate::geometry::{Octagon, Rect};

/// Moves `shapes` as little as it takes for them to lie within `blob`, and to reach all its sides.
pub fn arrange(shapes: &mut [Octagon], blob: Rect) {
    let sides = |rect: Rect, axis: usize| [[rect.left, rect.right], [rect.top, rect.bottom]][axis];
    for axis in 0..2 {
        // The room between a shape and the blob's two sides.
        let room = |shape: &Octagon| {
            let ([low, high], [least, most]) = (sides(shape.bounds(), axis), sides(blob, axis));
            [low - least, most - high]
        };
        let nearest =
            [0, 1].map(|side| (0..shapes.len()).min_by_key(|&index| room(&shapes[index])[side]));
        for (index, shape) in shapes.iter_mut().enumerate() {
            let [before, after] = room(shape);
            let step = match nearest.map(|nearest| nearest == Some(index)) {
                [true, true] => (after - before) / 2,
                [true, false] => -before,
                [false, true] => after,
                [false, false] => after.min(0) - before.min(0),
            };
            *shape = shape.moved(if axis == 0 { [step, 0] } else { [0, step] });
        }
    }
}
