//! Steadies a wobbling outline with the frames before and after, so that it does not lag.
//!
//! Wobble strays as far from the mean of two distant frames as from that of two near ones. True
//! motion strays further. So a hull is averaged over as many frames as make little difference.

use std::collections::{BTreeMap, VecDeque};
use std::ops::RangeInclusive;

use super::window::{Window, find, shape, velocity};
use crate::geometry::{Polygon, Rect};
use crate::results::{FrameHulls, Object};

/// The most frames on each side that a hull is averaged over.
const REACH: usize = 4;
/// The share of the way that a mean bend moves towards each frame's.
const BEND_GAIN: f32 = 0.05;
/// Frames count while the bend across them is under this many times the least.
const WOBBLE_RATIO: f32 = 1.4;
/// These bends in pixels are wobble. Less is rounding to whole pixels, and more is the camera's or
/// the object's own motion.
const WOBBLE: RangeInclusive<f32> = 0.4..=2.0;
/// Nor is more than this share of an object's size: a small animal turns and bends that much.
const MOST_WOBBLE: f32 = 0.03;
/// A steadied hull that has changed by fewer pixels than this has only been rounded differently.
const ROUNDING: f64 = 0.95;

#[derive(Default)]
pub struct Steadier {
    /// The frames that were last released, as they were before steadying. The latest is first.
    past: VecDeque<FrameHulls>,
    /// The latest, as it was released.
    last: Option<FrameHulls>,
    /// By id: how far its outline has lately been from the mean of those 1, 2, … frames around it.
    bends: BTreeMap<u64, [f32; REACH]>,
}

impl Steadier {
    /// Takes in the window's frame at `place`, which has just been settled.
    pub fn measure(&mut self, window: &Window, place: usize) {
        let settled = window.range(..=place).rev().map(|held| &held.hulls);
        self.bends.retain(|&id, _| settled.clone().any(|hulls| find(hulls, id).is_some()));
        let frames: Vec<_> = settled.chain(&self.past).take(2 * REACH + 1).collect();
        for object in &frames[0].objects {
            let hulls = frames.iter().map_while(|hulls| find(hulls, object.id));
            let shapes: Vec<_> = hulls.map(shape).collect();
            if shapes.len() > 2 * REACH {
                let now = std::array::from_fn(|index| {
                    shapes[REACH].bend(shapes[REACH - index - 1], shapes[REACH + index + 1])
                });
                for (bend, now) in self.bends.entry(object.id).or_insert(now).iter_mut().zip(now) {
                    *bend += BEND_GAIN * (now - *bend);
                }
            }
        }
    }

    /// Steadies a frame that is being released, given the settled ones `ahead`.
    pub fn steady(&mut self, hulls: FrameHulls, ahead: &[&FrameHulls]) -> FrameHulls {
        let mut steadied = hulls.clone();
        let frame = Rect::new(0, 0, hulls.width as i32, hulls.height as i32);
        // The frame's edge holds one side of a shape still while the other moves.
        let is_in_view = |pair: &[&Object; 2]| {
            pair.iter().all(|object| object.polygon.bounds().is_well_within(frame))
        };
        for object in &mut steadied.objects {
            let reach = self.reach(object);
            let pair = |(before, after)| Some([find(before, object.id)?, find(after, object.id)?]);
            let around = self.past.iter().zip(ahead.iter().copied());
            let pairs: Vec<_> = around.take(reach).map_while(pair).take_while(is_in_view).collect();
            if let Some(polygon) = typical(object, &pairs, frame) {
                let last = self.last.as_ref().and_then(|last| find(last, object.id));
                let held = last.filter(|last| last.polygon.hausdorff_distance(&polygon) < ROUNDING);
                object.reshape(held.map_or(polygon, |last| last.polygon.clone()));
            }
        }
        self.past.push_front(hulls);
        self.past.truncate(2 * REACH);
        self.last.insert(steadied).clone()
    }

    /// The frames on each side over which an object's outline only wobbles.
    fn reach(&self, object: &Object) -> usize {
        let most = MOST_WOBBLE * object.area.sqrt() as f32;
        let bends = self
            .bends
            .get(&object.id)
            .filter(|bends| WOBBLE.contains(&bends[0]) && bends[0] <= most);
        let Some([least, further @ ..]) = bends else { return 0 };
        match further.iter().take_while(|&&bend| bend < WOBBLE_RATIO * least).count() {
            0 => 0,
            count => count + 1,
        }
    }
}

/// The typical outline of `own` and the `pairs` 1, 2, … frames around it, with their motion undone.
fn typical(own: &Object, pairs: &[[&Object; 2]], frame: Rect) -> Option<Polygon> {
    let [first, last] = pairs.last()?;
    let [dx, dy] = velocity((0, first), (2 * pairs.len() as u64, last)).map(f64::from);
    let mut reaches = Vec::new();
    own.polygon.reshaped(frame, |along| {
        let speed = dx * along[0] + dy * along[1];
        reaches.clear();
        reaches.push(own.polygon.reach(along));
        for (step, [before, after]) in (1..).map(f64::from).zip(pairs) {
            reaches.push(before.polygon.reach(along) + step * speed);
            reaches.push(after.polygon.reach(along) - step * speed);
        }
        // Without its extremes, the mean ignores a blob that touched the object once.
        reaches.sort_by(f64::total_cmp);
        let middle = &reaches[1..reaches.len() - 1];
        middle.iter().sum::<f64>() / middle.len() as f64
    })
}
