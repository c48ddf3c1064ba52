//! Judges the tracks that are soon over: a piece that came off an object goes back to it, and a blip
//! is dropped.

use std::collections::BTreeMap;

use super::window::{Window, find};
use crate::geometry::{Octagon, Polygon};
use crate::results::{Object, rounded};

/// A track is brief only if it ends within this many frames.
const HORIZON: usize = 50;
/// A blip's areas, each times its confidence, add up to less than this share of the usual area.
const LEAST_WEIGHT: f64 = 0.4;
/// A piece lies in its object's hull by at least this share, before and after.
const PIECE_SHARE: f32 = 0.4;
/// The share of the way that the usual area moves towards each frame's.
const AREA_GAIN: f64 = 0.02;

#[derive(Default)]
pub struct Brief {
    /// The last frame's objects, under their tracks' ids.
    before: Vec<Object>,
    /// The tracks that have been judged, and the last frame of each.
    known: BTreeMap<u64, u64>,
    /// The area of the object that a typical hull pixel belongs to.
    usual_area: Option<f64>,
}

impl Brief {
    /// Judges the tracks that begin at `place`. With `may_split`, an object may have come in pieces.
    pub fn judge(&mut self, window: &mut Window, place: usize, memory: u64, may_split: bool) {
        let hulls = &window[place].hulls;
        let (frame, areas) = (hulls.frame, hulls.objects.iter().map(|object| object.area));
        if !hulls.objects.is_empty() {
            let area = areas.clone().map(|area| area * area).sum::<f64>() / areas.sum::<f64>();
            let usual = self.usual_area.get_or_insert(area);
            *usual += AREA_GAIN * (area - *usual);
        }
        self.known.retain(|_, last| frame - *last <= memory);
        let ids = hulls.objects.iter().map(|object| object.id);
        for id in ids.filter(|id| !self.known.contains_key(id)).collect::<Vec<_>>() {
            let ahead = window.range(place..).take(HORIZON).zip(place..);
            let life: Vec<_> =
                ahead.filter_map(|(held, at)| Some((at, find(&held.hulls, id)?.clone()))).collect();
            let end = life[life.len() - 1].0 + 1;
            if end + 1 >= window.len().min(place + HORIZON) {
                continue;
            }
            let whole = self.whole_of(&life, window).filter(|_| may_split);
            let weight: f64 = life.iter().map(|(_, object)| object.confidence * object.area).sum();
            if whole.is_some() || weight < LEAST_WEIGHT * self.usual_area.unwrap_or(0.0) {
                life.iter().for_each(|(at, piece)| {
                    give_back(&mut window[*at].hulls.objects, piece, whole)
                });
            }
        }
        self.before.clone_from(&window[place].hulls.objects);
        self.known.extend(self.before.iter().map(|object| (object.id, frame)));
    }

    /// The track that this one came out of and went back into.
    fn whole_of(&self, life: &[(usize, Object)], window: &Window) -> Option<u64> {
        let ((_, first), (end, last)) = (&life[0], &life[life.len() - 1]);
        let holds = |objects: &[Object], piece: &Object| {
            let shape = Octagon::of_polygon(&piece.polygon);
            let holder = objects.iter().find(|whole| {
                whole.class == piece.class
                    && whole.area > piece.area
                    && shape.share_within(Octagon::of_polygon(&whole.polygon)) > PIECE_SHARE
            });
            holder.map(|whole| whole.id)
        };
        let [from, into] =
            [holds(&self.before, first), holds(&window.get(end + 1)?.hulls.objects, last)];
        from.filter(|_| from == into)
    }
}

/// Takes `piece` out of a frame's `objects`, and adds it to its `whole`, if it has one.
fn give_back(objects: &mut Vec<Object>, piece: &Object, whole: Option<u64>) {
    objects.retain(|object| object.id != piece.id);
    let Some(whole) = objects.iter_mut().find(|object| Some(object.id) == whole) else { return };
    let corners = whole.polygon.vertices().iter().chain(piece.polygon.vertices());
    if let Some(hull) = Polygon::around(corners.copied()) {
        whole.reshape(hull);
        let share = piece.inliers as f64 / (whole.inliers + piece.inliers).max(1) as f64;
        for (at, other) in whole.centroid.iter_mut().zip(piece.centroid) {
            *at = rounded(*at + share * (other - *at), 2);
        }
        whole.inliers += piece.inliers;
        whole.shape.extend_from_slice(&piece.shape);
    }
}
