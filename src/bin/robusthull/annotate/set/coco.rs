//! Writes a set's COCO files: what stays of each, and then what is new.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io::{self, BufWriter};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::classes::{Classes, Fate};
use super::contents::{Item, Store};
use super::writing::Writing;
use crate::annotate::output::ledger::digest;
use crate::annotate::output::{make_folders_of, state_path};
use crate::export::{Coco, Document};

impl Writing<'_, '_> {
    pub fn write_coco(&mut self, number: usize) -> Result<()> {
        let store = &self.set.stores[number];
        let dropped: HashSet<String> =
            self.revision.dropped(store).flat_map(Item::all).map(|file| file.key.clone()).collect();
        let listings = || store.outputs.iter().map(|&output| &self.set.outputs[output].listing);
        let is_used = listings()
            .flat_map(|own| &own.document)
            .flat_map(Document::annotated)
            .any(|name| !dropped.contains(name));
        let is_afresh = !is_used
            && !self.run.arrivals.is_empty()
            && (self.run.args.force || !listings().any(|own| own.is_corrected));
        let (names, outputs) = (self.names_of_images(store), store.outputs.clone());
        self.warn_of_missing_pictures(store, &names);
        self.ask_for_unlisted_pictures(number);
        for output in outputs {
            let (target, fate) =
                (self.set.target(output), if is_afresh { Fate::Forgotten } else { Fate::Kept });
            let classes = Classes::extend(self.set, number, output, fate, self.run);
            self.write_file(number, output, (&dropped, &names), (&classes, fate))
                .with_context(|| target.blame())?;
        }
        Ok(())
    }

    /// `dropped` has the names of the images that go, and `names` those of the arriving ones by their ids.
    fn write_file(
        &mut self,
        store: usize,
        output: usize,
        (dropped, names): (&HashSet<String>, &BTreeMap<String, String>),
        (classes, fate): (&Classes, Fate),
    ) -> io::Result<()> {
        let (store, run, target) = (&self.set.stores[store], self.run, self.set.target(output));
        let listing = &self.set.outputs[output].listing;
        let listed: Vec<_> = listing.document.iter().flat_map(Document::names).collect();
        let kept: HashSet<_> =
            listed.iter().copied().filter(|name| !dropped.contains(*name)).collect();
        let is_ours = !listing.is_corrected || run.args.force && kept.is_empty();
        let mut new = BTreeMap::new();
        for (id, name) in names.iter().filter(|(id, _)| self.home(store, id).0 == output) {
            if self.revision.writes(store, id) && !kept.contains(name.as_str()) {
                new.insert(id, name);
            } else if !is_ours && store.file(id).is_some() {
                run.notes.warn(format_args!(
                    "{} was changed by hand, or its record is lost, so only new images are added to it: --force redoes the others",
                    target.shown.display()
                ));
            }
        }
        let is_as_it_was = new.is_empty() && !listed.iter().any(|name| dropped.contains(*name));
        if is_as_it_was
            && (run.arrivals.is_empty()
                || listing.document.is_some() && classes.names == listing.classes)
        {
            return Ok(());
        }
        if !is_ours {
            self.back_up(store, output)?;
        }
        let title = match run.inputs {
            [only] => only.clip.name.clone(),
            _ => target.path.file_stem().unwrap_or_default().to_string_lossy().into(),
        };
        let own = &mut self.set.outputs[output];
        let mut document = own.listing.document.take().unwrap_or_else(|| Document::new(&title));
        document.remove(dropped);
        document.categories.retain(|_| fate == Fate::Kept);
        let mut coco =
            Coco::new(BufWriter::new(own.claim.create()?), own.claim.spool()?, document)?;
        run.for_each_with_hulls(|arrival, place, hulls| {
            let Some(name) = new.get(&place.id) else { return Ok(()) };
            let id = (run.is_lone() && place.prefix.is_empty()).then_some(hulls.frame + 1);
            coco.add(&classes.apply(hulls, &arrival.categories), name, id)
        })?;
        coco.finish(&classes.names)?;
        // Forgotten first, so that after a kill none is taken for deleted by hand.
        own.claim.ledger.entries.retain(|name, _| !dropped.contains(name));
        own.claim.put_file(is_ours, &Vec::from_iter(new.into_values().cloned()))
    }

    /// A picture may have been moved away, and not deleted, so its corrections must not be gone for good.
    fn back_up(&self, store: &Store, output: usize) -> io::Result<()> {
        let (target, files) = (
            self.set.target(output),
            self.revision.pictureless.iter().filter_map(|id| store.file(id)),
        );
        let lost: Vec<_> =
            files.filter(|file| file.output == output).map(|file| file.path.clone()).collect();
        if !lost.is_empty() {
            let copy = state_path(&target.path, "backups")
                .with_added_extension(format!("{:x}", digest(&target.path)?));
            make_folders_of(&copy).and_then(|()| fs::copy(&target.path, &copy))?;
            let remedy =
                format!(": they are taken out, and the file as it was is {}", copy.display());
            target.warn_of(&lost, "images whose pictures were deleted", &remedy, self.run.notes);
        }
        Ok(())
    }

    /// What each arriving sample's image is called, by its id: as its picture in `--frames`, or else
    /// as the input's frame.
    fn names_of_images(&self, store: &Store) -> BTreeMap<String, String> {
        let pictures = &self.set.stores[self.revision.stores[0]];
        let has_pictures = self.set.ledger(store.outputs[0]).has_pictures;
        let named = self.run.samples().map(|(_, sample, place)| {
            let old = if pictures.has_pictures { pictures } else { store }
                .file(&place.id)
                .filter(|_| has_pictures);
            let path = match (pictures.picture_of(sample), old) {
                (Some(saved), _) if old.is_none() || self.revision.writes(pictures, &place.id) => {
                    place.picture(Path::new(""), saved)
                }
                (_, Some(file)) => file.path.clone(),
                _ => PathBuf::from(&place.name.file),
            };
            (place.id.clone(), path.display().to_string())
        });
        named.collect()
    }

    /// A picture of ours that the file has never had, or that was put back, makes its input out of date.
    fn ask_for_unlisted_pictures(&mut self, store: usize) {
        let (store, pictures) =
            (&self.set.stores[store], &self.set.stores[self.revision.stores[0]]);
        let is_unlisted = |id: &&String| {
            pictures.has_pictures
                && !store.items.contains_key(*id)
                && !self.run.arriving.contains(id.as_str())
                && !self.revision.removed.contains(*id)
        };
        let unlisted = pictures.items.keys().filter(is_unlisted).filter_map(|id| {
            let file = pictures.file(id)?;
            Some((file.path.clone(), self.set.origin(file, id)?.recipe))
        });
        let (files, recipes): (Vec<_>, Vec<_>) = unlisted.unzip();
        self.set.target(pictures.outputs[0]).warn_of(
            &files,
            "pictures that the COCO file lacks",
            ": the next run of their inputs adds them",
            self.run.notes,
        );
        self.set.outputs[store.outputs[0]]
            .claim
            .ledger
            .outdate(&recipes.into_iter().flatten().collect());
    }

    fn warn_of_missing_pictures(&self, store: &Store, names: &BTreeMap<String, String>) {
        let pictures = &self.set.stores[self.revision.stores[0]];
        let is_forgotten = !pictures.has_pictures && self.set.ledger(store.outputs[0]).has_pictures;
        if is_forgotten && names.keys().any(|id| !store.items.contains_key(id)) {
            self.run.notes.warn(
                "the COCO file's new images have no pictures: give --frames, as for its others",
            );
        }
        let mut missing = Vec::new();
        for (id, file) in store.files() {
            let picture = names.get(id).map(Path::new).or(pictures.file(id).map(|own| &*own.path));
            let is_below = picture.is_none() && pictures.items.contains_key(id);
            if pictures.has_pictures
                && !self.revision.drops(store, id)
                && picture != Some(&file.path)
                && !is_below
            {
                missing.push(file.path.clone());
            }
        }
        let remedy = ": --force makes both again, from their inputs";
        self.set.target(store.outputs[0]).warn_of(
            &missing,
            "images that --frames lacks",
            remedy,
            self.run.notes,
        );
    }
}
