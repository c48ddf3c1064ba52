//! Grows groups of pieces by the criterion, each from the heaviest piece that is left.

use std::cmp::Reverse;

use super::Group;
use super::criterion::{Criterion, Host};
use super::gap::is_within;
use crate::engine::evidence::Evidence;
use crate::engine::tracks::{Forecast, Forecasts};
use crate::geometry::RectIndex;
use crate::mask::Pieces;

/// A piece with less belief is followed by itself, and joins no object.
const LEAST_BELIEF: f32 = 0.5;

#[derive(Default)]
pub struct Grouping {
    /// The pieces that are looked at, heaviest first.
    order: Vec<usize>,
    /// The bounds of those that are in no group yet, by their place in `order`.
    free: RectIndex,
    /// By place in `order`: the forecast that it lies in.
    owners: Vec<Option<Forecast>>,
    near: Vec<usize>,
}

impl Grouping {
    /// Looks at the `most` heaviest pieces that have `least_mass`.
    pub fn choose(&mut self, pieces: &Pieces, least_mass: f32, most: usize) {
        let pieces = pieces.all();
        self.order.clear();
        self.order
            .extend((0..pieces.len()).filter(|&index| pieces[index].mass as f32 >= least_mass));
        let key = |&index: &usize| (Reverse(pieces[index].mass), index);
        if self.order.len() > most {
            self.order.select_nth_unstable_by_key(most, key);
            self.order.truncate(most);
        }
        self.order.sort_unstable_by_key(key);
    }

    /// Puts each chosen piece in a group.
    pub fn run(
        &mut self,
        evidence: &Evidence,
        criterion: &Criterion,
        forecasts: &Forecasts,
    ) -> Vec<Group> {
        let pieces = &evidence.pieces;
        self.free.reset(evidence.mask.bounds());
        self.owners.clear();
        for (place, &index) in self.order.iter().enumerate() {
            let piece = &pieces.all()[index];
            self.free.insert(place, piece.shape.bounds());
            self.owners.push(forecasts.owner(piece.shape).copied());
        }
        let mut groups = Vec::new();
        for seed in 0..self.order.len() {
            if self.free.remove(seed) {
                groups.push(Group::new(self.grow(seed, evidence, criterion), evidence));
            }
        }
        groups
    }

    fn grow(&mut self, seed: usize, evidence: &Evidence, criterion: &Criterion) -> Vec<usize> {
        let pieces = &evidence.pieces;
        let (owner, mut members) = (self.owners[seed], vec![self.order[seed]]);
        let (mut object, mut next) = (pieces.all()[members[0]], 0);
        while let Some(&index) = members.get(next) {
            let member = pieces.all()[index];
            let host = |object| Host { object, member, forecast: owner.as_ref() };
            let area =
                member.shape.bounds().grown(criterion.longest_reach(&host(object)) as i32 + 1);
            self.near.clear();
            self.near.extend(self.free.near(area));
            for &place in &self.near {
                let (other, piece) = (self.order[place], &pieces.all()[self.order[place]]);
                let another =
                    self.owners[place].filter(|own| Some(own.track) != owner.map(|o| o.track));
                let reach = || criterion.reach(&host(object), piece, another.as_ref());
                if evidence.credit(other).belief >= LEAST_BELIEF
                    && piece.label == object.label
                    && is_within(pieces, [index, other], reach())
                {
                    self.free.remove(place);
                    members.push(other);
                    object.absorb(piece);
                }
            }
            next += 1;
        }
        members
    }
}
