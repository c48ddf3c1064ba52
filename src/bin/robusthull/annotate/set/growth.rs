//! Takes named samples into a set, and says what a person should know of it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use anyhow::{Context, Result};
use gstrobusthull::Shape;

use super::contents::{Contents, Item};
use super::input::{Arrival, Input, origin};
use super::revision::Revision;
use super::splits;
use super::writing::Writing;
use crate::annotate::Args;
use crate::annotate::output::ledger::Origin;
use crate::annotate::output::{Format, Tally, remove};
use crate::export::yolo;
use crate::notes::Notes;

pub fn grow(
    set: &mut Contents,
    arrivals: &[Arrival],
    inputs: &[Input],
    args: &Args,
    notes: &Notes,
) -> Result<Tally> {
    if args.prune && inputs.iter().any(|input| !input.is_whole) {
        notes.warn("--prune removes nothing while an input fails or is incomplete");
    }
    note_inherited_deletions(set, arrivals);
    // YOLO has pictures of its own. All other labels are for those of `--frames`.
    let (yolo, others) = (0..set.stores.len())
        .partition::<Vec<_>, _>(|&store| set.stores[store].format == Format::Yolo);
    let groups = [yolo, others].into_iter().filter(|stores| !stores.is_empty());
    let revisions: Vec<_> =
        groups.map(|stores| Revision::of(set, stores, arrivals, inputs, args)).collect();
    let mut tally = Tally::default();
    for revision in &revisions {
        if let Some(arrival) = arrivals.first() {
            tally += survey(set, revision, &origin(&arrival.part.recipe, "", ""), args, notes);
        }
        note_origins(set, revision, arrivals, inputs.len() == 1 && args.stills);
        // An input that loses a sample is no longer up to date.
        for ledger in set.outputs.iter_mut().map(|output| &mut output.claim.ledger) {
            let lost = BTreeSet::from_iter(
                revision.removed.iter().filter_map(|id| ledger.samples.get(id)?.recipe),
            );
            ledger
                .made
                .values_mut()
                .for_each(|made| _ = made.recipe.take_if(|own| lost.contains(own)));
        }
    }
    let arriving = arrivals.iter().flat_map(Arrival::placed).map(|(_, place)| &*place.id).collect();
    let splits = splits::assign(set, &arriving, args.val_share);
    for revision in &revisions {
        Writing {
            set,
            revision,
            arrivals,
            splits: &splits,
            is_lone: inputs.len() == 1,
            args,
            notes,
        }
        .run()?;
    }

    let ids = set.ids();
    let count = |of: fn(&Revision) -> &BTreeSet<String>| {
        BTreeSet::from_iter(revisions.iter().flat_map(of).filter(|id| ids.contains(id.as_str())))
            .len()
    };
    (tally.removed, tally.stayed) = (count(|own| &own.removed), count(|own| &own.stayed));
    if args.prune && tally.stayed > 0 && inputs.iter().all(|input| input.is_whole) {
        notes.warn(format_args!(
            "--prune keeps {} frames that were corrected by hand: add --force to remove them",
            tally.stayed
        ));
    }
    for output in &mut set.outputs {
        let (target, claim) = (output.claim.target, &mut output.claim);
        for arrival in arrivals {
            let made = claim.ledger.made.entry(arrival.key(target)).or_default();
            made.recipe = arrival.input.is_whole.then_some(arrival.recipe);
            let prefixes = BTreeSet::from_iter(arrival.placed().map(|(_, place)| &place.prefix));
            prefixes.into_iter().for_each(|prefix| _ = remove(&target.old_part(prefix)));
            claim
                .ledger
                .inherited
                .take_if(|_| arrival.placed().any(|(_, place)| place.prefix.is_empty()));
        }
        claim.finish(None).with_context(|| target.blame())?;
    }
    Ok(tally)
}

/// Releases up to 0.2 listed no files. Those that their recipe makes, and that are missing, were deleted.
fn note_inherited_deletions(set: &mut Contents, arrivals: &[Arrival]) {
    for store in &mut set.stores {
        let inherited = set.outputs[store.outputs[0]].claim.ledger.inherited.as_ref();
        for arrival in arrivals.iter().filter(|arrival| inherited == Some(&arrival.part.recipe)) {
            arrival
                .placed()
                .for_each(|(_, place)| _ = store.items.entry(place.id.clone()).or_default());
        }
    }
}

/// A label that stays keeps the shape and the colours that it was made with.
fn note_origins(set: &mut Contents, revision: &Revision, arrivals: &[Arrival], are_stills: bool) {
    for store in revision.stores.iter().map(|&store| &set.stores[store]) {
        for (&output, arrival) in
            store.outputs.iter().flat_map(|output| arrivals.iter().map(move |own| (output, own)))
        {
            let claim = &mut set.outputs[output].claim;
            let usual = origin(&arrival.part.recipe, &arrival.key(claim.target), "");
            for (sample, place) in arrival.placed() {
                let old = claim.ledger.samples.remove(&place.id).unwrap_or_default();
                let made = if revision.writes(store, &place.id) { &usual } else { &old };
                let new = Origin {
                    prefix: place.prefix.clone(),
                    is_still: old.is_still
                        || are_stills
                        || usual.is_still && place.prefix.is_empty(),
                    source: usual.source,
                    picture: Some(sample.picture),
                    recipe: Some(arrival.recipe),
                    ..made.clone()
                };
                claim.ledger.samples.insert(place.id.clone(), new);
            }
        }
    }
}

/// Counts the corrections that stay, and warns of labels that stay and are of another kind than the `new`.
fn survey(set: &Contents, revision: &Revision, new: &Origin, args: &Args, notes: &Notes) -> Tally {
    let mut tally = Tally::default();
    for store in revision.stores.iter().map(|&store| &set.stores[store]) {
        let target = set.target(store.outputs[0]);
        let (mut corrected, mut unlike, mut twice) =
            (BTreeSet::new(), BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for (id, Item { files, .. }) in
            store.items.iter().filter(|(id, _)| !revision.drops(store, id))
        {
            tally.deleted += usize::from(files.is_empty() && store.format != Format::Coco);
            twice.extend(
                files
                    .iter()
                    .skip(1)
                    .filter(|file| set.split_of(file) != set.split_of(&files[0]))
                    .map(|file| file.path.clone()),
            );
            let Some(file) = files.first().filter(|_| !store.has_pictures) else { continue };
            let (old, is_changed) =
                (set.origin(file, id).cloned().unwrap_or_default(), set.is_changed(file));
            if is_changed && set.ledger(file.output).entries.contains_key(&file.key) {
                corrected.insert((file.output, (store.format != Format::Coco).then_some(id)));
            }
            let label = (store.format == Format::Yolo)
                .then(|| fs::read_to_string(set.path_of(file)).unwrap_or_default());
            let shape = match label.as_deref().map(yolo::is_of_boxes) {
                Some(None) => continue,
                // A person may have drawn it anew.
                Some(Some(are_boxes)) if is_changed => (are_boxes
                    != (args.settings.0.shape == Shape::Box))
                    .then(|| if are_boxes { "box" } else { "polygon" }.into()),
                _ => old.shape.clone().filter(|_| old.shape != new.shape),
            };
            let colours = (old.shape.is_some() && old.colours != new.colours)
                .then(|| "labels that were made with other --colours".into());
            let kinds = shape
                .map(|shape| format!("labels whose shape is {shape}"))
                .into_iter()
                .chain(colours);
            kinds.for_each(|kind| unlike.entry(kind).or_default().push(file.path.clone()));
        }
        tally.changed += corrected.len();
        for (kind, files) in unlike {
            let shape = new.shape.as_deref().unwrap_or_default();
            let remedy = format!(
                ": they stay beside this run's, of --shape {shape}, so use one choice for a set, or begin another"
            );
            target.warn_of(&files, &kind, &remedy, notes);
        }
        target.warn_of(&twice, "files that are in both splits", ": remove one of each", notes);
    }
    tally
}
