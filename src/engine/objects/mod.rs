//! Decides which pieces of evidence are objects, and which belong together.

mod criterion;
mod divide;
mod fixtures;
mod gap;
mod group;
mod grouping;
mod strays;
mod waist;

use self::criterion::Criterion;
pub use self::divide::{divide, divide_heaviest};
use self::fixtures::Fixtures;
pub use self::group::Group;
use self::grouping::Grouping;
pub use self::strays::Strays;
pub use self::waist::part_touching;
use crate::engine::evidence::Evidence;
use crate::engine::tracks::Forecasts;
use crate::mask::MAX_OBJECTS;
use crate::mask::Piece;
use crate::settings::{Model, Objects, Settings};

/// Only the heaviest pieces are looked at, which bounds the work on any frame.
const MOST_PIECES: usize = MAX_OBJECTS * 3 / 2;

/// A shape that is left out deserves a warning from this share of its object's mass on.
const LARGE_SHARE: f32 = 0.1;
/// No shape lighter than this deserves a warning.
const LARGE_MASS: f32 = 100.0;

#[derive(Default)]
pub struct Former {
    pub strays: Strays,
    /// A value of the last frame that had a large shape besides its object.
    pub split_value: Option<u32>,
    grouping: Grouping,
    fixtures: Fixtures,
}

impl Former {
    /// The frame's objects, heaviest first.
    pub fn form(
        &mut self,
        evidence: &Evidence,
        forecasts: &Forecasts,
        settings: &Settings,
    ) -> Vec<Group> {
        let is_single = settings.objects.is_single();
        let mut objects = if is_single && settings.model == Model::Exact {
            whole_labels(evidence)
        } else {
            let speck_mass = evidence.quality.speck_mass.min(most_price(evidence, settings));
            self.grouping.choose(&evidence.pieces, speck_mass, MOST_PIECES);
            if is_single && self.strays.is_unmeasured() {
                // The first frame's own strays must tell how far to trust it.
                self.select(evidence, forecasts, settings, f32::INFINITY);
            }
            self.select(evidence, forecasts, settings, self.strays.all)
        };
        if let ([object], Objects::One, Model::Outlier, None) =
            (&mut objects[..], settings.objects, settings.model, settings.max_gap)
        {
            self.fixtures.remove_from(object, &evidence.pieces);
        }
        objects.sort_by_key(|object| std::cmp::Reverse(object.seen.mass));
        objects
    }

    /// The groups that are worth their price, and of those only each label's best if it has one.
    fn select(
        &mut self,
        evidence: &Evidence,
        forecasts: &Forecasts,
        settings: &Settings,
        strays: f32,
    ) -> Vec<Group> {
        let (criterion, most_price) =
            (Criterion::new(evidence, settings, strays), most_price(evidence, settings));
        let least_area = i64::from(settings.min_area.unwrap_or(0));
        let worth =
            |group: &Group| criterion.worth(&group.members, forecasts.likeness(&group.seen));
        let pays = |worth: f32, group: &Group| {
            let bounds = group.seen.shape.bounds();
            worth >= evidence.least_mass_at(bounds).min(most_price) && bounds.area() >= least_area
        };
        let mut groups =
            self.grouping.run(&evidence.pieces, evidence.mask.bounds(), &criterion, forecasts);
        if !settings.objects.is_single() {
            groups.retain_mut(|group| {
                group.is_clear = pays(worth(group), group);
                group.is_clear
                    || evidence.quality.trusts_travel && pays(group.seen.mass as f32, group)
            });
            return groups;
        }

        self.split_value = None;
        let mut ranked: Vec<_> = groups.into_iter().map(|group| (worth(&group), group)).collect();
        ranked.sort_by(|a, b| a.1.seen.label.cmp(&b.1.seen.label).then(b.0.total_cmp(&a.0)));
        let (mut objects, mut left_out) = (Vec::<Group>::new(), Vec::new());
        for (worth, group) in ranked {
            let own = objects.last().filter(|last| last.seen.label == group.seen.label);
            let (is_first, mass) = (own.is_none(), group.seen.mass as f32);
            if own.is_some_and(|own| mass >= (LARGE_SHARE * own.seen.mass as f32).max(LARGE_MASS)) {
                self.split_value = Some(group.seen.label);
            }
            if is_first && pays(worth, &group) { &mut objects } else { &mut left_out }.push(group);
        }
        self.strays.note(&objects, &left_out, evidence, forecasts);
        objects
    }
}

/// An object must outweigh the noise, but need never be worth more than this.
fn most_price(evidence: &Evidence, settings: &Settings) -> f32 {
    let is_label = settings.objects.tells_values_apart() && evidence.quality.shimmer == 0.0;
    match settings.min_area {
        Some(area) => area as f32 / 2.0,
        // A label is meant, so it need only be told from the odd stray pixel.
        None if is_label => 3.0 * f32::from(evidence.quality.has_strays),
        None => evidence.mask.bounds().area() as f32 / 2.0,
    }
}

/// A group for each label, of all its pieces.
fn whole_labels(evidence: &Evidence) -> Vec<Group> {
    let pieces = evidence.pieces.all();
    let mut order: Vec<usize> = (0..pieces.len()).collect();
    order.sort_by_key(|&index| (pieces[index].label, std::cmp::Reverse(pieces[index].mass)));
    let group = |members: &[usize]| {
        let mut whole = Piece::EMPTY;
        members.iter().for_each(|&member| whole.absorb(&pieces[member]));
        Group::new(members.to_vec(), whole)
    };
    order.chunk_by(|&a, &b| pieces[a].label == pieces[b].label).map(group).collect()
}
