//! What a person should know of a run's effect on a set.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::PathBuf;

use super::contents::{Contents, File, Store};
use super::revision::Revision;
use super::run::{Run, origin};
use super::splits::Splits;
use crate::annotate::args::USUAL_LABEL;
use crate::annotate::output::ledger::{Origin, SPLITS};
use crate::annotate::output::{Format, Tally};
use crate::export::yolo;

pub fn report(set: &Contents, revisions: &[Revision], run: &Run) -> Tally {
    let ids = set.ids();
    let count = |of: fn(&Revision) -> &BTreeSet<String>| {
        BTreeSet::from_iter(revisions.iter().flat_map(of).filter(|id| ids.contains(id.as_str())))
            .len()
    };
    let mut tally = Tally {
        removed: count(|own| &own.removed),
        stayed: count(|own| &own.stayed),
        ..Tally::default()
    };
    if run.args.prune && !run.prunes {
        run.notes.warn("--prune removes nothing while an input fails or is incomplete");
    } else if run.args.prune && tally.stayed > 0 {
        run.notes.warn(format_args!(
            "--prune keeps {} of the frames, as they or their COCO file were changed by hand: add --force to remove them",
            tally.stayed
        ));
    }
    for revision in revisions {
        for store in revision.stores.iter().map(|&store| &set.stores[store]) {
            let kept = store.items.iter().filter(|(id, _)| !revision.drops(store, id));
            tally.deleted += kept
                .filter(|(_, item)| item.files.is_empty() && store.format != Format::Coco)
                .count();
            // Reading every label is not worth it for a run that has nothing to write.
            if let Some(arrival) = run.arrivals.first().filter(|_| !store.has_pictures) {
                tally.changed +=
                    look_at_labels(set, revision, store, &origin(&arrival.part.recipe), run);
            }
            let is_twice = |files: &&Vec<File>| {
                BTreeSet::from_iter(files.iter().filter_map(|file| set.split_of(file))).len() > 1
            };
            let twice = store.items.values().map(|item| &item.files).filter(is_twice);
            let twice: Vec<_> = twice.map(|files| files[0].path.clone()).collect();
            set.target(store.outputs[0]).warn_of(
                &twice,
                "files that are in both splits",
                ": remove one of each",
                run.notes,
            );
        }
    }
    tally
}

/// Warns of labels that stay and are unlike the `new`, or that change their class. Returns how many
/// corrected files stay.
fn look_at_labels(
    set: &Contents,
    revision: &Revision,
    store: &Store,
    new: &Origin,
    run: &Run,
) -> usize {
    let (mut corrected, mut doubts) = (BTreeSet::new(), BTreeMap::<_, Vec<PathBuf>>::new());
    let remedy = format!(
        ": this run has --shape {}, so use one choice for a set, or begin another",
        new.shape.as_deref().unwrap_or_default()
    );
    for (id, file) in store.files() {
        let old = set.origin(file, id).cloned().unwrap_or_default();
        let mut doubt = |kind: String, remedy: &str| {
            doubts.entry((kind, remedy.to_owned())).or_default().push(file.path.clone())
        };
        if revision.drops(store, id) {
            let is_renamed = |own: &String| {
                old.label != new.label && own != USUAL_LABEL && run.arriving.contains(id.as_str())
            };
            if let Some(label) =
                old.label.clone().filter(is_renamed).filter(|_| !store.format.is_masks())
            {
                doubt(
                    format!("labels of --label {label} that now get another class"),
                    ": to undo that, give their inputs with that flag",
                );
            }
            continue;
        }
        let is_changed = set.is_changed(file);
        if is_changed && set.ledger(file.output).entries.contains_key(&file.key) {
            corrected.insert((file.output, (store.format != Format::Coco).then_some(id)));
        }
        let label = (store.format == Format::Yolo)
            .then(|| fs::read_to_string(set.path_of(file)).unwrap_or_default());
        let shape = match label.as_deref().map(yolo::is_of_boxes) {
            Some(None) => continue,
            // A person may have drawn it anew.
            Some(Some(are_boxes)) if is_changed => (are_boxes
                != (new.shape.as_deref() == Some("box")))
            .then_some(if are_boxes { "box" } else { "polygon" }),
            _ => old.shape.as_deref().filter(|_| old.shape != new.shape),
        };
        if let Some(shape) = shape {
            doubt(format!("labels whose shape is {shape}"), &remedy);
        }
        if old.shape.is_some() && old.colours != new.colours {
            doubt("labels that were made with other --colours".into(), ": use one list for a set");
        }
    }
    for ((kind, remedy), files) in doubts {
        set.target(store.outputs[0]).warn_of(&files, &kind, &remedy, run.notes);
    }
    corrected.len()
}

pub fn warn_of_an_empty_split(splits: &Splits, revisions: &[Revision], run: &Run) {
    let kept =
        splits.iter().filter(|(id, _)| !revisions.iter().all(|own| own.removed.contains(*id)));
    let used: BTreeSet<_> = kept.map(|(_, split)| split).collect();
    if let Some(split) = SPLITS.iter().find(|split| !splits.is_empty() && !used.contains(split)) {
        run.notes.warn(format_args!("the split {split} has no frames: add more inputs"));
    }
}
