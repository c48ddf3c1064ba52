//! Gathers the pieces of an object that is known to be the only one: `objects=one`, or one label.

use super::{Group, Strays, Track};
use crate::geometry::Octagon;
use crate::mask::Piece;

// Gaps are shares of the object's size.

/// Where nothing is stray, fragments belong to the object across this gap.
const TRUSTED_GAP: f32 = 0.4;
/// Without a history, the model is shown the fragments that chain together across this gap.
const FIRST_GAP: f32 = 0.15;
/// With one, it is shown all within this gap of where the object is expected.
const CANDIDATE_GAP: f32 = 0.15;
/// A piece elsewhere takes the track over at once if it outweighs the tracked pieces this much.
const SUDDEN_TAKEOVER: f32 = 3.0;
/// Or if it does so by this much in two frames running.
const LASTING_TAKEOVER: f32 = 1.3;
/// A stray-sized piece with less than this share of a track's mass is not that object.
const LEAST_REMNANT: f32 = 0.25;

/// A piece further off than this counts towards the rate of strays.
const APART_GAP: f32 = 0.01;
/// Each round of chaining bridges at least one gap. More rounds would only cost time.
const ROUNDS: usize = 8;

const ROOM_CAP: f32 = 2.0;
const ROOM_POWER: f32 = 6.0;
const SURE_BASE: f32 = 0.1;
const SURE_CHANCE: f32 = 0.016;
const WEIGHT_POWER: f32 = 1.0;
const ROOM_SLACK: f32 = 1.0;
const WINDOW_SHARE: f32 = 0.15;
const HEAVY_GAP: f32 = 1.0;
const MASS_MEMORY: f32 = 0.75;
const CANDIDATE_BULK: f32 = 1.3;
const HALF_WEIGHT_GAP: f32 = 0.25;
const LINK_SHARE: f32 = 0.02;
const MOST_CANDIDATES: usize = 96;

pub struct Gathering<'a> {
    pub pieces: &'a [Piece],
    /// The pieces to choose from, largest first.
    pub order: &'a [usize],
    pub strays: &'a Strays,
    pub max_gap: Option<f32>,
}

impl Gathering<'_> {
    pub fn everything(&self) -> Group {
        let mut group = Group::seeded(self.order[0], &self.pieces[self.order[0]]);
        self.order[1..].iter().for_each(|&index| group.grow(index, &self.pieces[index], true, 1.0));
        group
    }

    /// The object's pieces, and whether they continue the track's motion.
    pub fn gather(&self, mut track: Option<&mut Track>) -> Option<(Group, bool)> {
        let followed = track.as_deref_mut().and_then(|track| self.follow(track));
        let seed = followed.unwrap_or(self.order[0]);
        let mass = self.pieces[seed].mass as f32;
        let is_remnant = track.as_ref().is_some_and(|track| mass < LEAST_REMNANT * track.mass);
        if followed.is_none() && is_remnant && self.strays.trust(mass) < 0.5 {
            return None;
        }

        let usual_mass =
            track.as_ref().filter(|_| followed.is_some()).map(|track| track.usual_mass);
        let expected = track.filter(|_| followed.is_some()).map(|track| track.expected());
        let mut group = Group::seeded(seed, &self.pieces[seed]);
        let mut rest: Vec<usize> = self.order.iter().copied().filter(|&i| i != seed).collect();
        for _ in 0..ROUNDS {
            let before = rest.len();
            rest.retain(|&index| !self.try_to_chain(&mut group, index, usual_mass));
            if rest.len() == before {
                break;
            }
        }
        if let Some(expected) = expected {
            self.propose(&mut group, rest, expected, usual_mass.unwrap());
        }
        Some((group, followed.is_some()))
    }

    /// Adds the pieces near where the object is expected, nearest first. Each counts for less the
    /// wider the gap to those before it, so that a blob that drifts off is let go.
    fn propose(&self, group: &mut Group, mut rest: Vec<usize>, expected: Octagon, usual_mass: f32) {
        let mut held = group.mass as f32;
        let (around, mut chain) = (expected.union(group.shape), group.shape);
        let scale = (group.mass as f32).max(MASS_MEMORY * expected.size().powi(2)).sqrt();
        rest.retain(|&index| {
            let piece = &self.pieces[index];
            let reach = CANDIDATE_GAP * around.size() + CANDIDATE_BULK * piece.bulk().sqrt();
            around.gap(piece.shape) <= self.max_gap.unwrap_or(reach)
        });
        rest.truncate(MOST_CANDIDATES);
        let mut widest = 0.0_f32;
        while let Some((place, gap)) =
            (rest.iter().map(|&index| chain.gap(self.pieces[index].shape)))
                .enumerate()
                .min_by(|a, b| a.1.total_cmp(&b.1))
        {
            let index = rest.swap_remove(place);
            let piece = &self.pieces[index];
            let weight = self.strays.weight(piece.bulk());
            let gap = widest.max(gap);
            let reach = self.max_gap.unwrap_or(HALF_WEIGHT_GAP * scale).max(1.0);
            held += piece.mass as f32;
            let room = (ROOM_SLACK * usual_mass / held).min(ROOM_CAP).powf(WEIGHT_POWER);
            group.propose(index, weight / (1.0 + (gap / (reach * room)).powi(6)));
            if piece.mass as f32 >= WINDOW_SHARE * scale * scale {
                group.shape = group.shape.union(piece.shape);
            }
            if piece.mass as f32 >= LINK_SHARE * scale * scale {
                (chain, widest) = (chain.union(piece.shape), gap);
            }
        }
    }

    /// Notes the pieces that stand apart from the object. This must not depend on how far they are
    /// trusted, or a hull that had swallowed the strays would never learn of them.
    pub fn note_strays(&self, track: Option<&Track>, strays: &mut Strays) {
        let mut rest: Vec<&Piece> = self.order.iter().map(|&index| &self.pieces[index]).collect();
        let mut object = track.map_or(rest[0].shape, Track::expected);
        for _ in 0..ROUNDS {
            let before = rest.len();
            rest.retain(|piece| {
                let is_apart = object.gap(piece.shape) > APART_GAP * object.size();
                if !is_apart && track.is_none() {
                    object = object.union(piece.shape);
                }
                is_apart
            });
            if rest.len() == before {
                break;
            }
        }
        rest.iter().for_each(|piece| strays.note(piece.bulk()));
    }

    /// The main piece where the track is expected, unless the track should let go.
    fn follow(&self, track: &mut Track) -> Option<usize> {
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
        track.outweighed =
            if rival > LASTING_TAKEOVER * tracked { track.outweighed + 1 } else { 0 };
        main.1.filter(|_| track.outweighed < 2 && rival <= SUDDEN_TAKEOVER * tracked)
    }

    fn try_to_chain(&self, group: &mut Group, index: usize, usual_mass: Option<f32>) -> bool {
        let piece = &self.pieces[index];
        let (gap, size) = (group.shape.gap(piece.shape).max(1.0), group.shape.size());
        let weight = (piece.mass as f32 / group.mass as f32).min(1.0);
        // A crumb must lie closer than a limb, and a half of the object may lie further off.
        let earned = (TRUSTED_GAP * (piece.mass as f32 / 16.0).min(1.0)
            + HEAVY_GAP * weight * weight)
            * size;
        let room = usual_mass
            .map_or(1.0, |usual| usual / (group.mass + piece.mass) as f32)
            .min(ROOM_CAP)
            .powf(ROOM_POWER);
        let chance = self.strays.rate(piece.bulk()) * (gap / size + SURE_BASE);
        let is_sure = gap <= self.max_gap.unwrap_or(earned) && chance <= SURE_CHANCE * room;
        let is_new = usual_mass.is_none();
        let joins = is_sure || is_new && gap <= self.max_gap.unwrap_or(FIRST_GAP * size);
        if joins {
            group.grow(index, piece, is_sure, self.strays.weight(piece.bulk()));
        }
        joins
    }
}
