//! Takes named samples into a set.

use std::collections::BTreeSet;

use anyhow::{Context, Result};

use super::contents::Contents;
use super::revision::Revision;
use super::run::{Run, origin};
use super::writing::Writing;
use super::{splits, survey, takeover, twins};
use crate::annotate::output::ledger::Origin;
use crate::annotate::output::{Format, Tally};

pub fn grow(set: &mut Contents, run: &Run) -> Result<Tally> {
    takeover::note_deletions(set, run);
    // YOLO has pictures of its own. All other labels are for those of `--frames`.
    let (yolo, others) = (0..set.stores.len())
        .partition::<Vec<_>, _>(|&store| set.stores[store].format == Format::Yolo);
    let groups = [yolo, others].into_iter().filter(|stores| !stores.is_empty());
    let revisions: Vec<_> = groups.map(|stores| Revision::of(set, stores, run)).collect();
    let (tally, twins) = (survey::report(set, &revisions, run), twins::find(set, &revisions, run));
    revisions.iter().for_each(|revision| record(set, revision, run));
    let splits = splits::assign(set, run, &twins);
    survey::warn_of_an_empty_split(&splits, &revisions, run);
    for revision in &revisions {
        write(Writing { set, revision, run, splits: &splits })?;
    }
    for claim in set.outputs.iter_mut().map(|output| &mut output.claim) {
        for arrival in run.arrivals {
            let made = claim.ledger.made.entry(arrival.key(claim.target)).or_default();
            made.recipe = arrival.input.is_whole.then_some(arrival.recipe);
        }
        takeover::finish(claim, run);
        claim.finish(None).with_context(|| claim.target.blame())?;
    }
    Ok(tally)
}

/// Notes in the ledgers where the samples come from, before any file is moved.
fn record(set: &mut Contents, revision: &Revision, run: &Run) {
    let has_pictures = set.stores[revision.stores[0]].has_pictures;
    for store in revision.stores.iter().map(|&store| &set.stores[store]) {
        for &output in &store.outputs {
            let ledger = &mut set.outputs[output].claim.ledger;
            ledger.has_pictures |= has_pictures;
            for (arrival, sample, place) in run.samples() {
                let new = Origin {
                    picture: Some(sample.picture),
                    is_partial: !arrival.input.is_whole,
                    ..origin(&arrival.part.recipe)
                };
                let old = ledger.samples.remove(&place.id).unwrap_or_default();
                let is_still =
                    old.is_still || new.is_still && (run.is_lone() || place.prefix.is_empty());
                // A file that stays is still of the picture and the flags that it was made with.
                let own = match revision.writes(store, &place.id) {
                    true => new,
                    false if old.picture.is_some_and(|own| own != sample.picture) => old,
                    false => Origin { picture: new.picture, source: new.source, ..old },
                };
                let own = Origin {
                    prefix: place.prefix.clone(),
                    is_still,
                    recipe: Some(arrival.recipe),
                    ..own
                };
                ledger.samples.insert(place.id.clone(), own);
            }
            // An input that loses a sample is no longer up to date.
            let lost = BTreeSet::from_iter(
                revision.removed.iter().filter_map(|id| ledger.samples.get(id)?.recipe),
            );
            ledger.outdate(&lost);
        }
    }
}

/// In an order that leaves a set that readers can load after any kill. A picture without its label would
/// say that nothing is in it, and a COCO file must name no picture that is missing.
fn write(mut writing: Writing) -> Result<()> {
    let (revision, mut changes) = (writing.revision, Default::default());
    let first = writing.set.target(writing.set.stores[revision.stores[0]].outputs[0]);
    let (coco, folders): (Vec<usize>, Vec<_>) = revision
        .stores
        .iter()
        .partition(|&&store| writing.set.stores[store].format == Format::Coco);
    let mut classes = Default::default();
    if first.format == Format::Yolo {
        classes = writing.describe(&mut changes).with_context(|| first.blame())?;
        if !writing.splits.is_empty() {
            writing.move_into_splits().with_context(|| first.blame())?;
        }
    }
    for &store in folders.iter().rev() {
        let target = writing.set.target(writing.set.stores[store].outputs[0]);
        writing.draft(store, &classes, &mut changes).with_context(|| target.blame())?;
    }
    writing.put(&changes)?;
    coco.into_iter().try_for_each(|store| writing.write_coco(store))?;
    writing.take_away(changes)
}
