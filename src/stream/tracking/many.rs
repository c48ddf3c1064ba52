//! Groups pieces into objects when their number is unknown: `objects=many`.

use super::{Group, Strays, Track};
use crate::geometry::{Octagon, Rect, RectIndex};
use crate::mask::Piece;

// Gaps are shares of the object's size.

/// Pieces of one tracked object stay together across this gap, as behind a post.
const OCCLUSION_GAP: f32 = 0.3;
/// A crumb joins an object across this gap.
const CRUMB_GAP: f32 = 0.1;
/// Where noise comes in clumps, objects come in fragments, which join across this gap.
const RAGGED_GAP: f32 = 0.1;
/// A piece with less than this share of a group's mass is a crumb.
const CRUMB_SHARE: f32 = 0.02;
/// A piece is a track's own if this share of it lies where the track is expected.
const OWNED_SHARE: f32 = 0.5;
/// A track seen this often is an object in its own right, and not a fragment of its neighbour.
const ESTABLISHED: f32 = 4.0;

const GROWING_RATE: f32 = 2.0;
const PEER_SHARE: f32 = 0.2;
const REGAINED: f32 = 1.1;
const RAGGED_KEEP: f32 = 0.5;
const KEEP_TRUST: f32 = 0.5;
const START_SHARE: f32 = 0.25;
const OWN_MASS: f32 = 0.25;
const CRUMB_MASS: f32 = 4.0;
const INNER_SHARE: f32 = 0.25;
const LIMB_GAP: f32 = 0.15;
const LIMB_SHARE: f32 = 0.5;

pub struct Grouping<'a> {
    pub pieces: &'a [Piece],
    pub tracks: &'a [Track],
    /// Where the tracks are expected.
    pub track_index: &'a RectIndex,
    pub strays: &'a Strays,
    pub frame: Rect,
    pub max_gap: Option<f32>,
    /// A lighter piece cannot start an object.
    pub least_mass: f32,
    pub is_ragged: bool,
}

impl Grouping<'_> {
    /// Takes the pieces in `order`, largest first. Returns the groups and the pieces left over.
    pub fn run(
        &self,
        order: &[usize],
        index: &mut RectIndex,
        most: usize,
    ) -> (Vec<Group>, Vec<usize>) {
        let (mut groups, mut owners, mut left_over) = (Vec::<Group>::new(), Vec::new(), Vec::new());
        index.reset(self.frame, order.len().min(most));
        for &number in order {
            let piece = &self.pieces[number];
            let owner = self.owner(piece.shape);
            let joinable = index.near(piece.shape.bounds()).filter_map(|other| {
                let gap = groups[other].shape.gap(piece.shape);
                let reach = self.reach(piece, owner, &groups[other], owners[other])?;
                (gap <= reach).then_some((other, owner != owners[other], gap))
            });
            let best = joinable.min_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2)));
            let joined = match best {
                Some((other, ..)) => {
                    let trusted = self.strays.trust(piece.bulk()) > 0.5;
                    let weight = self.strays.weight(piece.bulk());
                    if trusted || self.strays.rate(piece.bulk()) < GROWING_RATE {
                        groups[other].grow(number, piece, trusted, weight);
                    } else {
                        groups[other].propose(number, weight);
                    }
                    other
                }
                None if groups.len() < most && self.can_start(piece, owner) => {
                    groups.push(Group::seeded(number, piece));
                    owners.push(owner);
                    groups.len() - 1
                }
                None => {
                    left_over.push(number);
                    continue;
                }
            };
            let shape = groups[joined].shape;
            let reach = self.max_gap.unwrap_or(self.occlusion_gap(shape, owners[joined]));
            index.insert(joined, shape.bounds().grown(reach as i32 + 2));
        }
        (groups, left_over)
    }

    /// An object may be in pieces that are each too light, so a group starts from less.
    fn can_start(&self, piece: &Piece, owner: Option<usize>) -> bool {
        let may_grow = owner.is_some() || self.is_ragged || self.max_gap.is_some();
        piece.mass as f32 >= self.least_mass * if may_grow { START_SHARE } else { 1.0 }
    }

    fn owner(&self, shape: Octagon) -> Option<usize> {
        let claims = self.track_index.near(shape.bounds()).filter_map(|number| {
            let track = &self.tracks[number];
            let (expected, _) = (track.expected(), track.id?);
            let share = shape.share_within(expected);
            (share >= OWNED_SHARE).then(|| (number, share + shape.likeness(expected)))
        });
        claims.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(number, _)| number)
    }

    /// The widest gap across which `piece` joins `group`, if it may at all.
    fn reach(
        &self,
        piece: &Piece,
        owner: Option<usize>,
        group: &Group,
        host: Option<usize>,
    ) -> Option<f32> {
        let is_other_object = owner != host
            && owner.is_some_and(|owner| {
                let track = &self.tracks[owner];
                let is_established = track.apart as f32 >= ESTABLISHED
                    && piece.mass as f32 >= PEER_SHARE * group.mass as f32
                    || !self.is_ragged;
                is_established && piece.mass as f32 > OWN_MASS * track.mass
            });
        let is_crumb = {
            let share = piece.mass as f32 / group.mass as f32;
            share < CRUMB_SHARE
                || (piece.mass as f32) < CRUMB_MASS * self.least_mass && share < 0.5
                || share < INNER_SHARE && piece.shape.share_within(group.shape) > 0.8
        };
        if is_other_object {
            None
        } else if self.max_gap.is_some() {
            self.max_gap
        } else if host.is_some_and(|host| {
            owner.map_or_else(
                || (group.mass + piece.mass) as f32 <= REGAINED * self.tracks[host].usual_mass,
                |owner| owner == host,
            )
        }) {
            let trust = self.strays.trust(piece.bulk());
            let least = if self.is_ragged { RAGGED_KEEP } else { 1.0 };
            Some(
                self.occlusion_gap(group.shape, host)
                    * (least + (1.0 - least) * trust * KEEP_TRUST).min(1.0),
            )
        } else if self.is_ragged {
            let share = piece.mass as f32 / group.mass as f32;
            Some((RAGGED_GAP + LIMB_GAP * (1.0 - share / LIMB_SHARE).max(0.0)) * group.shape.size())
        } else {
            is_crumb.then(|| CRUMB_GAP * group.shape.size())
        }
    }

    fn occlusion_gap(&self, shape: Octagon, owner: Option<usize>) -> f32 {
        let whole = owner.map_or(0.0, |owner| self.tracks[owner].expected().size());
        OCCLUSION_GAP * shape.size().max(whole)
    }
}
