//! Gathers the pieces of an object that is known to be the only one of its label.

use super::{Group, Strays, Track};
use crate::geometry::Octagon;
use crate::mask::Piece;

// Gaps are shares of the object's size.

/// Where nothing is stray, fragments belong to the object across this gap.
const TRUSTED_GAP: f32 = 0.4;
/// Pieces with fewer pixels get a gap that is narrower in proportion.
const CRUMB_MASS: f32 = 16.0;
/// A fragment is sure if strays of its size come as close less often than this, per frame.
const SURE_CHANCE: f32 = 0.016;
/// A stray's own width, which makes it likelier to come close.
const STRAY_WIDTH: f32 = 0.1;
/// Without a history, the model is shown the fragments that chain together across this gap.
const FIRST_GAP: f32 = 0.15;
/// With one, it is shown those within this gap of where the object is expected,
const CANDIDATE_GAP: f32 = 0.1;
/// plus this many times their own width.
const CANDIDATE_WIDTHS: f32 = 2.0;
/// A candidate this far from the chain of those before it has half its weight.
const HALF_WEIGHT_GAP: f32 = 0.22;
/// From this share of the square of the object's size on, a candidate is a link in that chain,
const LINK_SHARE: f32 = 0.015;
/// and from this share on, the window must hold it.
const WINDOW_SHARE: f32 = 0.11;
/// A piece further off than this counts towards the rate of strays.
const TOUCHING_GAP: f32 = 0.01;
/// A piece elsewhere takes the track over at once if it outweighs the tracked pieces this much,
const SUDDEN_TAKEOVER: f32 = 3.0;
/// or if it does so by this much in two frames running.
const LASTING_TAKEOVER: f32 = 1.3;
/// Each round of chaining bridges at least one gap. More rounds would only cost time.
const ROUNDS: usize = 8;
/// Chaining candidates takes the square of their number.
const MOST_CANDIDATES: usize = 96;

pub struct Gathering<'a> {
    pub pieces: &'a [Piece],
    /// The pieces to choose from, largest first.
    pub order: &'a [usize],
    pub max_gap: Option<f32>,
}

impl Gathering<'_> {
    pub fn everything(&self) -> Group {
        let mut group = Group::seeded(self.order[0], &self.pieces[self.order[0]]);
        self.order[1..].iter().for_each(|&index| group.grow(index, &self.pieces[index], true, 1.0));
        group
    }

    /// The main piece where the track is expected, unless the track should let go.
    pub fn follow(&self, track: &mut Track) -> Option<usize> {
        let expected = track.expected();
        let (mut tracked, mut rival, mut main) = (0.0, 0.0_f32, (0.0, None));
        for &index in self.order {
            let Piece { shape, mass, .. } = self.pieces[index];
            let within = mass as f32 * shape.share_within(expected);
            if within > 0.0 {
                tracked += mass as f32;
            } else {
                rival = rival.max(mass as f32);
            }
            if within > main.0 {
                main = (within, Some(index));
            }
        }
        let is_outweighed = rival > LASTING_TAKEOVER * tracked;
        let is_lasting =
            std::mem::replace(&mut track.was_outweighed, is_outweighed) && is_outweighed;
        main.1.filter(|_| !is_lasting && rival <= SUDDEN_TAKEOVER * tracked)
    }

    /// The pieces around `seed`, which continues `track` if there is one.
    pub fn gather(&self, seed: usize, track: Option<&Track>, strays: &Strays) -> Group {
        let mut group = Group::seeded(seed, &self.pieces[seed]);
        let mut rest: Vec<usize> =
            self.order.iter().copied().filter(|&index| index != seed).collect();
        chain(&mut rest, |index| self.try_to_join(&mut group, index, track, strays));
        if let Some(track) = track {
            self.propose(&mut group, rest, track, strays);
        }
        group
    }

    /// Notes the pieces that stand apart from the object. This must not depend on how far they are
    /// trusted, or a hull that had swallowed the strays would never learn of them.
    pub fn note_strays(&self, track: Option<&Track>, strays: &mut Strays) {
        let mut object = track.map_or(self.pieces[self.order[0]].shape, Track::expected);
        let mut rest = self.order.to_vec();
        chain(&mut rest, |index| {
            let shape = self.pieces[index].shape;
            let touches = object.gap(shape) <= TOUCHING_GAP * object.size();
            if touches && track.is_none() {
                object = object.union(shape);
            }
            touches
        });
        rest.iter().for_each(|&index| strays.note(self.pieces[index].bulk()));
    }

    fn try_to_join(
        &self,
        group: &mut Group,
        index: usize,
        track: Option<&Track>,
        strays: &Strays,
    ) -> bool {
        let piece = &self.pieces[index];
        let (gap, size) = (group.shape.gap(piece.shape).max(1.0), group.shape.size());
        // Half of the object may lie much further off than a limb.
        let heft = (piece.mass as f32 / group.mass as f32).min(1.0);
        let trusted_gap = TRUSTED_GAP * (piece.mass as f32 / CRUMB_MASS).min(1.0) + heft * heft;
        let chance = strays.rate(piece.bulk()) * (gap / size + STRAY_WIDTH);
        let room = track.map_or(1.0, |track| track.room_for(group.mass + piece.mass));
        let is_sure = gap <= self.max_gap.unwrap_or(trusted_gap * size)
            && chance <= SURE_CHANCE * room.powi(6);
        let joins = is_sure || track.is_none() && gap <= self.max_gap.unwrap_or(FIRST_GAP * size);
        if joins {
            group.grow(index, piece, is_sure, strays.weight(piece.bulk()));
        }
        joins
    }

    /// Adds the pieces near where the object is expected, nearest first. Each counts for less the
    /// wider the gaps on the way to it, so that a blob that drifts off is let go.
    fn propose(&self, group: &mut Group, mut rest: Vec<usize>, track: &Track, strays: &Strays) {
        let around = track.expected().union(group.shape);
        rest.retain(|&index| {
            let piece = &self.pieces[index];
            let reach = CANDIDATE_GAP * around.size() + CANDIDATE_WIDTHS * piece.bulk().sqrt();
            around.gap(piece.shape) <= self.max_gap.unwrap_or(reach)
        });
        rest.truncate(MOST_CANDIDATES);
        let size = track.expected().size().max((group.mass as f32).sqrt());
        let (mut links, mut widest, mut mass) = (group.shape, 0.0_f32, group.mass);
        while let Some((index, gap)) = self.take_nearest(&mut rest, links) {
            let (piece, gap) = (&self.pieces[index], widest.max(gap));
            if self.max_gap.is_some_and(|max_gap| gap > max_gap) {
                break;
            }
            mass += piece.mass;
            let reach = self
                .max_gap
                .map_or(HALF_WEIGHT_GAP * size * track.room_for(mass), |gap| 2.0 * gap + 1.0);
            group.propose(index, strays.weight(piece.bulk()) / (1.0 + (gap / reach).powi(6)));
            let share = piece.mass as f32 / (size * size);
            if share >= WINDOW_SHARE {
                group.shape = group.shape.union(piece.shape);
            }
            if share >= LINK_SHARE {
                (links, widest) = (links.union(piece.shape), gap);
            }
        }
    }

    fn take_nearest(&self, rest: &mut Vec<usize>, to: Octagon) -> Option<(usize, f32)> {
        let gaps = rest.iter().map(|&index| to.gap(self.pieces[index].shape));
        let (place, gap) = gaps.enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        Some((rest.swap_remove(place), gap))
    }
}

/// Offers the pieces in `rest` to `takes`, again and again, and leaves those that it refuses.
fn chain(rest: &mut Vec<usize>, mut takes: impl FnMut(usize) -> bool) {
    for _ in 0..ROUNDS {
        let before = rest.len();
        rest.retain(|&index| !takes(index));
        if rest.len() == before {
            break;
        }
    }
}
