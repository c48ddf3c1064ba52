//! Groups pieces into objects when their number is unknown.

use super::{Group, Scene, Strays, Track};
use crate::geometry::{Octagon, RectIndex};
use crate::mask::Piece;

// Gaps are shares of the object's size.

/// The pieces of a tracked object that has lost mass, as behind a post, join across this gap.
const OCCLUSION_GAP: f32 = 0.5;
/// If it has lost none, it is more likely two objects that are parting, and this gap applies.
const PARTING_GAP: f32 = 0.3;
/// In a ragged mask, both shrink by this factor,
const RAGGED_NARROWING: f32 = 0.7;
/// but any pieces join across this gap.
const RAGGED_GAP: f32 = 0.18;
/// Otherwise only crumbs join, across this one.
const CRUMB_GAP: f32 = 0.1;
/// An object further than this from all larger ones is not a fragment of them.
const CLEAR_GAP: f32 = 0.4;

/// A piece with less than this share of a group's mass is a crumb,
const CRUMB_SHARE: f32 = 0.02;
/// or with less than this share, if it lies within the group,
const INNER_SHARE: f32 = 0.25;
/// or with less than this many times the least mass of an object.
const CRUMB_MASSES: f32 = 4.0;
/// A piece is a track's own if this share of it lies where the track is expected.
const OWNED_SHARE: f32 = 0.5;
/// A track seen clear of others this often stays an object of its own when it comes near them.
const ESTABLISHED: u32 = 4;
/// A piece with this share of a group's bulk is too much of the object for the model to drop.
const SURE_SHARE: f32 = 0.25;
/// A piece more common than this among the strays does not extend a group's reach.
const GROWING_RATE: f32 = 4.0;

pub struct Grouping<'a> {
    pub scene: &'a Scene<'a>,
    pub tracks: &'a [Track],
    /// Where the tracks are expected.
    pub track_index: &'a RectIndex,
    pub strays: &'a Strays,
    pub max_gap: Option<f32>,
    /// Whether objects may be expected to come in fragments.
    pub is_ragged: bool,
}

impl Grouping<'_> {
    /// Takes the pieces in `order`, largest first. Returns at most `most` groups, and the pieces
    /// that are left over.
    pub fn run(
        &self,
        order: &[usize],
        index: &mut RectIndex,
        most: usize,
    ) -> (Vec<Group>, Vec<usize>) {
        let (mut groups, mut hosts, mut left_over) = (Vec::<Group>::new(), Vec::new(), Vec::new());
        index.reset(self.scene.frame);
        for &number in order {
            let piece = &self.scene.pieces[number];
            let (owner, mut is_clear) = (self.owner(piece.shape), true);
            let joinable = index.near(piece.shape.bounds()).filter_map(|other| {
                let (group, host) = (&groups[other], hosts[other]);
                let gap = group.shape.gap(piece.shape);
                is_clear &= gap > CLEAR_GAP * group.shape.size();
                (gap <= self.reach(piece, owner, group, host)?).then_some((
                    other,
                    owner != host,
                    gap,
                ))
            });
            let joined = match joinable.min_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2))) {
                Some((other, ..)) => {
                    self.join(&mut groups[other], number);
                    other
                }
                None if groups.len() < most && self.can_start(piece, owner) => {
                    groups.push(Group { is_clear, ..Group::seeded(number, piece) });
                    hosts.push(owner);
                    groups.len() - 1
                }
                None => {
                    left_over.push(number);
                    continue;
                }
            };
            let reach =
                self.max_gap.unwrap_or(OCCLUSION_GAP * self.size(&groups[joined], hosts[joined]));
            index.insert(joined, groups[joined].shape.bounds().grown(reach as i32 + 1));
        }
        (groups, left_over)
    }

    fn join(&self, group: &mut Group, number: usize) {
        let piece = &self.scene.pieces[number];
        let weight = self.strays.weight(piece.bulk());
        if self.strays.rate(piece.bulk()) < GROWING_RATE {
            group.grow(
                number,
                piece,
                self.strays.trusts(piece.bulk()) || piece.bulk() >= SURE_SHARE * group.bulk,
                weight,
            );
        } else {
            group.propose(number, weight);
        }
    }

    /// An object may be in pieces that are each too light, so a group can start from less.
    fn can_start(&self, piece: &Piece, owner: Option<usize>) -> bool {
        let may_grow = owner.is_some() || self.is_ragged || self.max_gap.is_some();
        piece.mass as f32 >= self.scene.least_mass * if may_grow { 0.25 } else { 1.0 }
    }

    /// The reported track that best explains a shape.
    fn owner(&self, shape: Octagon) -> Option<usize> {
        let near = self.track_index.near(shape.bounds());
        let claims = near.filter(|&number| self.tracks[number].id.is_some()).filter_map(|number| {
            let expected = self.tracks[number].expected();
            let share = shape.share_within(expected);
            (share >= OWNED_SHARE).then(|| (number, share + shape.likeness(expected)))
        });
        claims.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(number, _)| number)
    }

    /// The widest gap across which `piece` joins `group`, if it may at all. `owner` is the piece's
    /// track, and `host` the group's.
    fn reach(
        &self,
        piece: &Piece,
        owner: Option<usize>,
        group: &Group,
        host: Option<usize>,
    ) -> Option<f32> {
        if owner != host
            && owner.is_some_and(|owner| self.stands_alone(piece, &self.tracks[owner], group))
        {
            return None;
        }
        if self.max_gap.is_some() {
            return self.max_gap;
        }
        if let Some(room) = host.map(|host| self.tracks[host].room_for(group.mass + piece.mass)) {
            // A piece of no track is one that comes out from behind something, if the mass fits.
            if owner == host || owner.is_none() && room > 0.83 {
                let gap = if room > 1.05 { OCCLUSION_GAP } else { PARTING_GAP };
                let narrowing = if self.is_ragged { RAGGED_NARROWING } else { 1.0 };
                return Some(gap * narrowing * self.size(group, host));
            }
        }
        let gap = if self.is_ragged { RAGGED_GAP } else { CRUMB_GAP };
        (self.is_ragged || self.is_crumb(piece, group)).then(|| gap * group.shape.size())
    }

    /// Whether `piece` is the main part of an object that is no fragment of `group`.
    fn stands_alone(&self, piece: &Piece, track: &Track, group: &Group) -> bool {
        let is_peer = track.clear_sightings >= ESTABLISHED && 2 * piece.mass >= group.mass;
        4.0 * piece.mass as f32 > track.mass && (is_peer || !self.is_ragged)
    }

    fn is_crumb(&self, piece: &Piece, group: &Group) -> bool {
        let share = piece.mass as f32 / group.mass as f32;
        share < CRUMB_SHARE
            || share < INNER_SHARE && piece.shape.share_within(group.shape) > 0.8
            || share < 0.5 && (piece.mass as f32) < CRUMB_MASSES * self.scene.least_mass
    }

    fn size(&self, group: &Group, host: Option<usize>) -> f32 {
        group.shape.size().max(host.map_or(0.0, |host| self.tracks[host].expected().size()))
    }
}
