//! Decides what becomes of each sample's files, in stores that share their pictures.

use std::collections::{BTreeSet, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::contents::{Contents, File, Item, Store};
use super::run::Run;
use crate::annotate::output::Format;
use crate::annotate::output::ledger::{Origin, files_of};

#[derive(Default)]
pub struct Revision {
    /// The stores' numbers. Pictures come first.
    pub stores: Vec<usize>,
    /// The ids of the arriving samples that are written in full.
    made: BTreeSet<String>,
    /// Of those whose picture would only get another format, which nobody has asked for.
    keep_their_pictures: BTreeSet<String>,
    /// Of those whose picture a person has deleted.
    pub pictureless: BTreeSet<String>,
    /// Of the samples that this run's inputs do not make.
    pub removed: BTreeSet<String>,
    pub stayed: BTreeSet<String>,
}

impl Revision {
    pub fn of(set: &Contents, stores: Vec<usize>, run: &Run) -> Self {
        let group = Group { set, stores: stores.iter().map(|&store| &set.stores[store]).collect() };
        let mut revision = Self { stores, ..Self::default() };
        for (arrival, _, place) in run.samples() {
            let id = &place.id;
            let is_touched =
                || group.items(id).any(|item| item.files.is_empty()) || group.is_changed(id);
            let is_worse =
                !arrival.input.is_whole && group.origins(id).any(|(origin, _)| !origin.is_partial);
            if run.args.force || !is_worse && !is_touched() {
                revision.made.insert(id.clone());
            }
        }
        revision.sort_out_the_rest(&group, run);
        if let Some(pictures) = group.stores.first().filter(|store| store.has_pictures) {
            revision.look_at_pictures(set, pictures, run);
        }
        revision
    }

    /// Whether an arriving sample's file in `store` is written. One that is kept only gains what it never had.
    pub fn writes(&self, store: &Store, id: &str) -> bool {
        self.makes(store, id) || !store.items.contains_key(id) && !self.pictureless.contains(id)
    }

    /// Whether the sample's present file in `store` is replaced or removed.
    pub fn drops(&self, store: &Store, id: &str) -> bool {
        self.makes(store, id)
            || self.removed.contains(id)
            || store.format == Format::Coco && self.pictureless.contains(id)
    }

    pub fn dropped<'a>(&'a self, store: &'a Store) -> impl Iterator<Item = &'a Item> {
        store.items.iter().filter(|(id, _)| self.drops(store, id)).map(|(_, item)| item)
    }

    fn makes(&self, store: &Store, id: &str) -> bool {
        self.made.contains(id) && !(store.has_pictures && self.keep_their_pictures.contains(id))
    }

    fn sort_out_the_rest(&mut self, group: &Group, run: &Run) {
        let recipe = |output, path| {
            group.set.ledger(output).made.get(&group.set.target(output).input_key(path))?.recipe
        };
        let outputs = || group.stores.iter().flat_map(|store| store.outputs.clone());
        let up_to_date: HashSet<_> = run
            .inputs
            .iter()
            .flat_map(|input| outputs().filter_map(|output| recipe(output, &input.clip.path)))
            .collect();
        let whole = run.arrivals.iter().filter(|arrival| arrival.input.is_whole);
        let recordings: HashSet<_> = whole
            .flat_map(|own| {
                own.prefixes().into_iter().zip(own.part.recipe.source().into_iter().cycle())
            })
            .collect();
        let followed =
            run.arrivals.iter().find(|own| own.is_followed && own.input.clip.path.is_dir());
        let images: Option<HashSet<_>> = followed
            .and_then(|own| own.images())
            .map(|files| files.iter().filter_map(|file| file.file_name()).collect());

        let ids: BTreeSet<_> = group.stores.iter().flat_map(|store| store.items.keys()).collect();
        for id in ids.into_iter().filter(|id| !run.arriving.contains(id.as_str())) {
            let Some((origin, file)) = group.origins(id).next() else { continue };
            if origin.recipe.is_some_and(|own| up_to_date.contains(&own)) {
                continue;
            }
            // Only what its input could make again is `--force`'s to remove.
            let is_surplus =
                origin.source.is_some_and(|own| recordings.contains(&(&origin.prefix, own)));
            let has_left_the_input = origin.prefix.is_empty()
                && images.as_ref().is_some_and(|all| !all.contains(file.path.as_os_str()));
            let is_unwanted = run.prunes || run.args.force && is_surplus || has_left_the_input;
            if is_unwanted && (run.args.force || !group.is_changed(id)) {
                self.removed.insert(id.clone());
            } else if group.items(id).any(|item| !item.files.is_empty()) {
                self.stayed.insert(id.clone());
            }
        }
    }

    fn look_at_pictures(&mut self, set: &Contents, pictures: &Store, run: &Run) {
        for (_, sample, place) in
            run.samples().filter(|_| !run.args.force && run.args.image_format.is_none())
        {
            let both = pictures.file(&place.id).zip(pictures.picture_of(sample));
            if both.is_some_and(|(old, new)| old.path.extension() != Path::new(new).extension()) {
                self.keep_their_pictures.insert(place.id.clone());
            }
        }
        let mut gone = pictures
            .items
            .iter()
            .filter(|(id, item)| item.files.is_empty() && !self.made.contains(*id))
            .peekable();
        // One that was only moved to a folder below is still there.
        let names = if gone.peek().is_some() { names_below(set, pictures) } else { HashSet::new() };
        let is_below = |file: &File| file.path.file_name().is_some_and(|name| names.contains(name));
        self.pictureless = gone
            .filter(|(_, item)| !item.deleted.iter().any(is_below))
            .map(|(id, _)| id.clone())
            .collect();
    }
}

/// The names of the files at any depth in the store's outputs, but for those of other outputs.
fn names_below(set: &Contents, store: &Store) -> HashSet<OsString> {
    let mut names = HashSet::new();
    for root in store.outputs.iter().map(|&output| &set.target(output).path) {
        let all = set.outputs.iter().map(|output| &output.claim.target.path);
        let within: Vec<_> = all.filter(|path| *path != root && path.starts_with(root)).collect();
        let files = files_of(root, store.format).into_values().flatten();
        let own = files.filter(|file| !within.iter().any(|other| file.starts_with(other)));
        names.extend(own.filter_map(|file| file.file_name().map(OsStr::to_owned)));
    }
    names
}

struct Group<'a> {
    set: &'a Contents<'a>,
    stores: Vec<&'a Store>,
}

impl Group<'_> {
    fn items(&self, id: &str) -> impl Iterator<Item = &Item> {
        self.stores.iter().filter_map(move |store| store.items.get(id))
    }

    fn origins(&self, id: &str) -> impl Iterator<Item = (&Origin, &File)> {
        self.items(id)
            .flat_map(Item::all)
            .filter_map(move |file| Some((self.set.origin(file, id)?, file)))
    }

    fn is_changed(&self, id: &str) -> bool {
        self.items(id).flat_map(|item| &item.files).any(|file| self.set.is_changed(file))
    }
}
