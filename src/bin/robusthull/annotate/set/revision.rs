//! Decides what becomes of each sample's files, in stores that share their pictures.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsStr;
use std::path::Path;

use super::contents::{Contents, File, Store};
use super::input::{Arrival, Input, Place};
use crate::annotate::Args;
use crate::annotate::output::Format;
use crate::annotate::output::ledger::{Origin, files_of};
use crate::annotate::output::part::Sample;

#[derive(Default)]
pub struct Revision {
    /// The stores' places. Pictures come first.
    pub stores: Vec<usize>,
    /// The ids of the samples that arrive, and that no person has touched.
    made: BTreeSet<String>,
    /// Of those among them whose picture would only get another format, which nobody has asked for.
    keep_their_pictures: BTreeSet<String>,
    /// Of those whose picture a person has deleted.
    pictureless: BTreeSet<String>,
    /// Of the samples that this run's inputs do not make.
    pub removed: BTreeSet<String>,
    pub stayed: BTreeSet<String>,
}

impl Revision {
    pub fn of(
        set: &Contents,
        stores: Vec<usize>,
        arrivals: &[Arrival],
        inputs: &[Input],
        args: &Args,
    ) -> Self {
        let own: Vec<&Store> = stores.iter().map(|&store| &set.stores[store]).collect();
        let items = |id: &str| Vec::from_iter(own.iter().filter_map(|store| store.items.get(id)));
        let is_changed = |id: &str| {
            items(id).iter().flat_map(|item| &item.files).any(|file| set.is_changed(file))
        };
        let is_touched =
            |id: &str| items(id).iter().any(|item| item.files.is_empty()) || is_changed(id);
        let arriving: HashSet<&str> =
            arrivals.iter().flat_map(Arrival::placed).map(|(_, place)| &*place.id).collect();
        let made = arriving
            .iter()
            .filter(|id| args.force || !is_touched(id))
            .map(|&id| id.into())
            .collect();
        let mut revision = Self { stores, made, ..Self::default() };

        let is_all_whole = inputs.iter().all(|input| input.is_whole);
        let runs: Vec<_> =
            (0..set.outputs.len()).map(|output| Run::of(set, output, arrivals, inputs)).collect();
        let ids: BTreeSet<_> = own.iter().flat_map(|store| store.items.keys()).collect();
        for id in ids.into_iter().filter(|id| !arriving.contains(id.as_str())) {
            let files = items(id).into_iter().flat_map(|item| item.all());
            let origins: Vec<_> = files
                .filter_map(|file| Some((&runs[file.output], set.origin(file, id)?, file)))
                .collect();
            if origins.is_empty()
                || origins.iter().any(|(run, origin, _)| {
                    origin.recipe.is_some_and(|own| run.recipes.contains(&own))
                })
            {
                continue;
            }
            // Only what its input could make again is `--force`'s to remove.
            let is_surplus = origins.iter().all(|(run, origin, _)| {
                origin.source.is_some_and(|own| run.sources.contains(&own))
            });
            let has_left = origins.iter().all(|(run, origin, file)| run.has_lost(origin, file));
            let is_unwanted = args.prune && is_all_whole || args.force && is_surplus || has_left;
            if is_unwanted && (args.force || !is_changed(id)) {
                revision.removed.insert(id.clone());
            } else if items(id).iter().any(|item| !item.files.is_empty()) {
                revision.stayed.insert(id.clone());
            }
        }

        if let Some(pictures) = own.first().filter(|store| store.has_pictures) {
            let changes_format = |(sample, place): &(&Sample, &Place)| {
                let old = pictures.items.get(&place.id).and_then(|item| item.files.first());
                old.zip(pictures.picture_of(sample))
                    .is_some_and(|(old, new)| old.path.extension() != Path::new(new).extension())
            };
            let converted = arrivals.iter().flat_map(Arrival::placed).filter(changes_format);
            if !args.force && args.image_format.is_none() {
                revision.keep_their_pictures =
                    converted.map(|(_, place)| place.id.clone()).collect();
            }
            // One that was only moved to a folder below is still there.
            let below = |&output: &usize| {
                files_of(&set.target(output).path, pictures.format).into_values().flatten()
            };
            let names: HashSet<_> = pictures
                .outputs
                .iter()
                .flat_map(below)
                .filter_map(|file| file.file_name().map(OsStr::to_owned))
                .collect();
            let is_gone =
                |file: &File| file.path.file_name().is_none_or(|name| !names.contains(name));
            let gone = pictures.items.iter().filter(|(id, item)| {
                item.files.is_empty()
                    && item.deleted.iter().all(is_gone)
                    && !revision.made.contains(*id)
            });
            revision.pictureless = gone.map(|(id, _)| id.clone()).collect();
        }
        revision
    }

    fn makes(&self, store: &Store, id: &str) -> bool {
        self.made.contains(id) && !(store.has_pictures && self.keep_their_pictures.contains(id))
    }

    /// Whether an arriving sample's file in `store` is written. A touched sample only gains what it never had.
    pub fn writes(&self, store: &Store, id: &str) -> bool {
        self.makes(store, id) || !store.items.contains_key(id) && !self.pictureless.contains(id)
    }

    /// Whether the sample's present file in `store` is replaced or removed.
    pub fn drops(&self, store: &Store, id: &str) -> bool {
        self.makes(store, id)
            || self.removed.contains(id)
            || store.format == Format::Coco && self.pictureless.contains(id)
    }
}

/// This run's inputs, as one output knows them.
struct Run<'a> {
    recipes: HashSet<u64>,
    /// Of those that arrive whole.
    sources: HashSet<u64>,
    /// The files of the folder whose own images a COCO file names, if there are no others.
    images: Option<HashSet<&'a OsStr>>,
}

impl<'a> Run<'a> {
    fn of(set: &Contents, output: usize, arrivals: &'a [Arrival], inputs: &[Input]) -> Self {
        let (target, ledger) = (set.target(output), set.ledger(output));
        let made = inputs
            .iter()
            .filter_map(|input| ledger.made.get(&target.input_key(&input.clip.path))?.recipe);
        let whole = || arrivals.iter().filter(|arrival| arrival.input.is_whole);
        let is_first = |arrival: &&Arrival| {
            ledger.prefixes.get(&arrival.key(target)).is_some_and(String::is_empty)
        };
        let first = arrivals.iter().find(is_first).filter(|own| {
            own.input.clip.path.is_dir() && !set.stores.iter().any(|store| store.has_pictures)
        });
        Self {
            recipes: made.collect(),
            sources: whole().filter_map(|own| own.part.recipe.source(&own.key(target))).collect(),
            images: first
                .and_then(Arrival::images)
                .map(|files| files.iter().filter_map(|file| file.file_name()).collect()),
        }
    }

    /// Whether a COCO file's image is a file of the input, which a person has deleted there.
    fn has_lost(&self, origin: &Origin, file: &File) -> bool {
        origin.prefix.is_empty()
            && self.images.as_ref().is_some_and(|all| !all.contains(file.path.as_os_str()))
    }
}
