//! Grows groups of pieces by the criterion, each from the heaviest piece that is left.

use std::cmp::Reverse;

use super::Group;
use super::criterion::{Criterion, Host};
use super::gap::is_within;
use crate::engine::tracks::Forecasts;
use crate::geometry::{Rect, RectIndex};
use crate::mask::Pieces;

#[derive(Default)]
pub struct Grouping {
    /// The pieces that are looked at, heaviest first.
    order: Vec<usize>,
    /// The bounds of those that are in no group yet, by their place in `order`.
    free: RectIndex,
    /// By place in `order`: the number of the forecast that it lies in.
    owners: Vec<Option<usize>>,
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
        pieces: &Pieces,
        frame: Rect,
        criterion: &Criterion,
        forecasts: &Forecasts,
    ) -> Vec<Group> {
        self.free.reset(frame);
        self.owners.clear();
        for (place, &index) in self.order.iter().enumerate() {
            let piece = &pieces.all()[index];
            self.free.insert(place, piece.shape.bounds());
            self.owners.push(forecasts.owner_number(piece.shape));
        }
        let mut groups = Vec::new();
        for seed in 0..self.order.len() {
            if self.free.remove(seed) {
                groups.push(self.grow(seed, pieces, criterion, forecasts));
            }
        }
        groups
    }

    fn grow(
        &mut self,
        seed: usize,
        pieces: &Pieces,
        criterion: &Criterion,
        forecasts: &Forecasts,
    ) -> Group {
        let (owner, seed) = (self.owners[seed], self.order[seed]);
        let mut group = Group::new(vec![seed], pieces.all()[seed]);
        let forecast = owner.map(|owner| &forecasts.all()[owner]);
        let mut next = 0;
        while let Some(&member) = group.members.get(next) {
            let host =
                |group: &Group| Host { object: group.seen, member: pieces.all()[member], forecast };
            let area = pieces.all()[member]
                .shape
                .bounds()
                .grown(criterion.longest_reach(&host(&group)) as i32 + 1);
            self.near.clear();
            self.near.extend(self.free.near(area));
            for &place in &self.near {
                let (index, piece) = (self.order[place], &pieces.all()[self.order[place]]);
                let is_anothers = self.owners[place].is_some_and(|own| Some(own) != owner);
                let reach = || criterion.reach(&host(&group), piece, is_anothers);
                if piece.label == group.seen.label && is_within(pieces, [member, index], reach()) {
                    self.free.remove(place);
                    group.members.push(index);
                    group.seen.shape = group.seen.shape.union(piece.shape);
                    group.seen.mass += piece.mass;
                }
            }
            next += 1;
        }
        group
    }
}
