//! Which samples are for validation. A recording goes into a split whole, a still goes by itself, and
//! each stays there for as long as the set exists.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::Contents;
use super::run::Run;
use crate::annotate::output::ledger::{Origin, SPLITS};
use crate::annotate::output::stable_hash;

/// The split of each sample by its id. It is empty in a set that has none.
pub type Splits = BTreeMap<String, &'static str>;

/// Gives what is new to whichever split is short of its share. The choice looks random, and is always
/// the same. A sample that has one of `twins` goes where that is.
pub fn assign(set: &mut Contents, run: &Run, twins: &BTreeMap<String, String>) -> Splits {
    let (arriving, share) = (&run.arriving, run.args.val_share);
    let ledgers = || set.outputs.iter().map(|output| &output.claim.ledger);
    let mut by_unit: BTreeMap<String, &'static str> = BTreeMap::new();
    for (unit, split) in ledgers().rev().flat_map(|ledger| &ledger.splits) {
        by_unit.insert(unit.clone(), SPLITS[usize::from(split == SPLITS[1])]);
    }
    let (mut units, mut splits) = (BTreeMap::new(), Splits::new());
    for id in set.ids().union(arriving) {
        // Where a person has moved a file counts before any record.
        let shown = set.files_of(id).find_map(|file| set.split_of(file));
        splits.extend(shown.map(|split| (id.to_string(), split)));
        if let Some(Origin { prefix, is_still, .. }) =
            ledgers().find_map(|ledger| ledger.samples.get(*id))
        {
            // No prefix has a slash in it.
            let unit = if *is_still { format!("/{id}") } else { prefix.clone() };
            if let Some(split) = shown {
                by_unit.entry(unit.clone()).or_insert(split);
            }
            units.insert(*id, unit);
        }
    }
    if share.is_none() && splits.is_empty() {
        return splits;
    }
    for arrival in run.arrivals {
        let ids = || arrival.placed().map(|(_, place)| &place.id);
        let recording = ids().find_map(|id| splits.get(id));
        for (id, unit) in ids().filter_map(|id| Some((id, units.get(id.as_str())?))) {
            // Frames that had to get a new prefix stay with the rest of their recording.
            let split = twins
                .get(id)
                .and_then(|twin| splits.get(twin))
                .or(recording.filter(|_| !unit.starts_with('/')));
            if let Some(split) = split {
                by_unit.entry(unit.clone()).or_insert(split);
            }
        }
    }
    let stored = share.or_else(|| ledgers().find_map(|ledger| ledger.share));
    let (old, mut new): (Vec<_>, Vec<_>) = BTreeSet::from_iter(units.values())
        .into_iter()
        .partition(|unit| by_unit.contains_key(*unit));
    let (present, count) =
        (old.iter().filter(|unit| by_unit[**unit] == SPLITS[1]).count(), old.len() + new.len());
    let share = stored.unwrap_or(present as f64 / old.len().max(1) as f64);
    let wanted = ((share * count as f64).round() as usize).max(1).min(count.saturating_sub(1));
    // The hash's own high bits hardly depend on the end of a name.
    new.sort_by_key(|unit| stable_hash(&stable_hash(unit.as_bytes()).to_le_bytes()));
    for (unit, present) in new.into_iter().zip(present..) {
        by_unit.insert(unit.clone(), SPLITS[usize::from(present < wanted)]);
    }
    for id in set.ids().union(arriving) {
        splits
            .entry(id.to_string())
            .or_insert(units.get(id).map_or(SPLITS[0], |unit| by_unit[unit]));
    }
    for output in &mut set.outputs {
        output.claim.ledger.share = stored;
        output.claim.ledger.splits =
            by_unit.iter().map(|(unit, &split)| (unit.clone(), split.into())).collect();
    }
    splits
}
