//! Decides which pieces of evidence belong together, as one candidate.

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
use crate::settings::{Model, Objects, Settings};

/// Only the heaviest pieces are looked at, which bounds the work on any frame.
const MOST_PIECES: usize = MAX_OBJECTS * 3 / 2;

/// Where a value has one object, a group that was foreseen counts up to this many times more.
const LOYALTY: f32 = 4.0;

#[derive(Default)]
pub struct Former {
    pub strays: Strays,
    /// The last frame's groups that are not their value's one object.
    pub left_out: Vec<Group>,
    grouping: Grouping,
    fixtures: Fixtures,
}

impl Former {
    /// The frame's candidates, heaviest first.
    pub fn form(
        &mut self,
        evidence: &Evidence,
        forecasts: &Forecasts,
        settings: &Settings,
    ) -> Vec<Group> {
        let (is_single, least_mass) =
            (settings.objects.is_single(), least_mass(evidence, settings));
        self.left_out.clear();
        self.grouping.choose(
            &evidence.pieces,
            evidence.quality.speck_mass.min(least_mass),
            MOST_PIECES,
        );
        let mut groups = match (is_single, settings.model) {
            (false, _) => {
                self.grouping.run(evidence, &Criterion::new(evidence, settings, 0.0), forecasts)
            }
            (true, Model::Exact) => whole_labels(evidence),
            (true, _) => {
                if self.strays.is_unmeasured() {
                    // The first frame's own strays must tell how far to trust it.
                    self.best_of_each_label(evidence, forecasts, settings, f32::INFINITY);
                }
                self.best_of_each_label(evidence, forecasts, settings, self.strays.all)
            }
        };
        if let ([object], Objects::One, Model::Outlier, None) =
            (&mut groups[..], settings.objects, settings.model, settings.max_gap)
        {
            self.left_out.extend(self.fixtures.remove_from(object, evidence));
        }
        let is_whole = is_single && settings.model == Model::Exact;
        groups.retain(|group| is_whole || group.seen.mass as f32 >= least_mass);
        groups.sort_by_key(|group| std::cmp::Reverse(group.seen.mass));
        groups
    }

    fn best_of_each_label(
        &mut self,
        evidence: &Evidence,
        forecasts: &Forecasts,
        settings: &Settings,
        strays: f32,
    ) -> Vec<Group> {
        let groups =
            self.grouping.run(evidence, &Criterion::new(evidence, settings, strays), forecasts);
        let rank = |group: Group| {
            let likeness = forecasts.likeness(&group.seen, !settings.objects.is_matched());
            (group.weight() + (1.0 + LOYALTY * likeness).log2(), group)
        };
        let mut ranked: Vec<_> = groups.into_iter().map(rank).collect();
        ranked.sort_by(|a, b| a.1.seen.label.cmp(&b.1.seen.label).then(b.0.total_cmp(&a.0)));
        let mut best = Vec::<Group>::new();
        self.left_out.clear();
        for (_, group) in ranked {
            let is_first = best.last().is_none_or(|last| last.seen.label != group.seen.label);
            if is_first { &mut best } else { &mut self.left_out }.push(group);
        }
        self.strays.note(&best, &self.left_out, evidence, forecasts);
        best
    }
}

/// A lighter group is speckle, and is not followed.
pub fn least_mass(evidence: &Evidence, settings: &Settings) -> f32 {
    let is_label = settings.objects.tells_values_apart() && evidence.quality.shimmer == 0.0;
    evidence.quality.least_mass.min(match settings.min_area {
        Some(area) => area as f32 / 2.0,
        // A label is meant, so it need only be told from the odd stray pixel.
        None if is_label => 3.0 * f32::from(evidence.quality.has_strays),
        None => evidence.mask.bounds().area() as f32 / 2.0,
    })
}

/// A group for each label, of all its pieces.
fn whole_labels(evidence: &Evidence) -> Vec<Group> {
    let pieces = evidence.pieces.all();
    let mut order: Vec<usize> = (0..pieces.len()).collect();
    order.sort_by_key(|&index| (pieces[index].label, std::cmp::Reverse(pieces[index].mass)));
    let group = |members: &[usize]| Group::new(members.to_vec(), evidence);
    order.chunk_by(|&a, &b| pieces[a].label == pieces[b].label).map(group).collect()
}
