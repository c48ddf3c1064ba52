//! Hulls for the frames in which the engine missed an object.

use super::window::{Held, Window};
use crate::geometry::{Polygon, RowExtents};
use crate::mask::MAX_OBJECTS;
use crate::results::{Object, rounded};

/// At most this many frames in a row are filled.
const LONGEST_GAP: usize = 10;
/// A mask shows an object if it has this share of the density that it had in its first hull.
const SHOWN: f64 = 0.6;

/// Fills the frames between an object's detection `before` and the one `after`, which is at `place`.
pub fn gap(window: &mut Window, place: usize, (since, before): (u64, &Object), after: &Object) {
    let steps = (window[place].hulls.frame - since) as usize;
    if steps - 1 > place.min(LONGEST_GAP) {
        return;
    }
    for step in 1..steps {
        let (held, way) = (&mut window[place + step - steps], step as f64 / steps as f64);
        let reach =
            |along| (1.0 - way) * before.polygon.reach(along) + way * after.polygon.reach(along);
        if let Some(hull) = before.polygon.reshaped(held.mask.bounds(), reach)
            && !is_taken(held, &hull)
        {
            add(held, hull, before.age + step as u64, before);
        }
    }
}

/// Follows an object back from its `first` hull, at `place`, for as long as the masks show it.
/// Returns the number of frames.
pub fn lead_in(window: &mut Window, place: usize, first: &Object, velocity: [f32; 2]) -> u64 {
    let size = window[place].mask.bounds();
    let density = window[place].mask.count_within(&first.polygon) as f64 / first.area;
    let mut hulls: Vec<Polygon> = Vec::new();
    for held in
        window.range(..place).rev().take(LONGEST_GAP).take_while(|held| held.mask.bounds() == size)
    {
        let shift = velocity.map(|speed| (-speed * (hulls.len() + 1) as f32).round() as i32);
        let expected = first.polygon.moved(shift);
        let set = expected
            .spans(held.mask.width(), held.mask.height())
            .filter_map(|span| held.mask.trim(span));
        let Some(hull) = RowExtents::default().fit(set.collect::<Vec<_>>().into_iter()).hull()
        else {
            break;
        };
        let is_shown =
            held.mask.count_within(&expected) as f64 >= SHOWN * density * expected.area();
        if !is_shown || is_taken(held, &hull) {
            break;
        }
        hulls.push(hull);
    }
    let frames = hulls.len();
    for (age, hull) in hulls.into_iter().rev().enumerate() {
        add(&mut window[place - frames + age], hull, age as u64, first);
    }
    frames as u64
}

/// Whether most of `hull` is another object's.
fn is_taken(held: &Held, hull: &Polygon) -> bool {
    held.hulls.objects.iter().any(|object| 2.0 * object.polygon.shared_area(hull) >= hull.area())
}

pub fn add(held: &mut Held, hull: Polygon, age: u64, like: &Object) {
    if held.hulls.objects.len() < MAX_OBJECTS {
        let (inliers, confidence) =
            (held.mask.count_within(&hull), rounded(like.confidence / 2.0, 3));
        let object = Object::new(like.id, hull);
        held.hulls.objects.push(Object {
            inliers,
            age,
            confidence,
            class: like.class,
            filled: true,
            ..object
        });
    }
}
