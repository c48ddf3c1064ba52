//! Writes a revision, in an order that leaves a set that readers can load after any kill.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io::{self, BufWriter};
use std::path::PathBuf;

use anyhow::{Context, Result};
use gstrobusthull::FrameHulls;

use super::classes::Classes;
use super::contents::{Contents, Store};
use super::input::{Arrival, Place};
use super::revision::Revision;
use super::splits::Splits;
use crate::annotate::Args;
use crate::annotate::output::Format;
use crate::annotate::output::ledger::{SPLITS, digest, key};
use crate::annotate::output::part::Sample;
use crate::export::{Coco, Document, Export, LabelPngs, MaskPngs, yolo};
use crate::notes::Notes;

pub struct Writing<'a, 'b> {
    pub set: &'a mut Contents<'b>,
    pub revision: &'a Revision,
    pub arrivals: &'a [Arrival<'a>],
    pub splits: &'a Splits,
    pub is_lone: bool,
    pub args: &'a Args,
    pub notes: &'a Notes,
}

/// What happens to the files of one output. Their paths are within it.
#[derive(Default)]
struct Changes {
    new: Vec<PathBuf>,
    old: Vec<PathBuf>,
    /// Those that would have been written, but for a person's work.
    changed: Vec<PathBuf>,
    deleted: Vec<PathBuf>,
}

impl Writing<'_, '_> {
    pub fn run(mut self) -> Result<()> {
        let mut changes = BTreeMap::<usize, Changes>::new();
        let (documents, folders): (Vec<usize>, Vec<usize>) = self
            .revision
            .stores
            .iter()
            .partition(|&&store| self.set.stores[store].format == Format::Coco);
        // A picture without its label would say that nothing is in it, so labels come first and go last.
        for &store in folders.iter().rev() {
            let first = self.set.target(self.set.stores[store].outputs[0]);
            self.draft_folder(store, &mut changes).with_context(|| first.blame())?;
        }
        for (&output, Changes { new, changed, deleted, .. }) in changes.iter().rev() {
            let target = self.set.target(output);
            self.set.outputs[output].claim.put(new).with_context(|| target.blame())?;
            target.warn_of_corrections(changed, deleted, self.notes);
        }
        for store in documents {
            for output in self.set.stores[store].outputs.clone() {
                let target = self.set.target(output);
                self.write_coco(store, output).with_context(|| target.blame())?;
            }
        }
        for (&output, Changes { old, .. }) in &mut changes {
            let target = self.set.target(output);
            old.reverse();
            self.set.outputs[output].claim.take_away(old).with_context(|| target.blame())?;
        }
        for store in self.revision.stores.iter().map(|&store| &self.set.stores[store]) {
            for (id, item) in
                self.revision.removed.iter().filter_map(|id| store.items.get_key_value(id))
            {
                for &output in &store.outputs {
                    let ledger = &mut self.set.outputs[output].claim.ledger;
                    item.all().for_each(|file| _ = ledger.entries.remove(&file.key));
                    ledger.samples.remove(id);
                }
            }
        }
        Ok(())
    }

    /// The output that has the sample's file in `store`, and its folder there.
    fn home(&self, store: &Store, id: &str) -> (usize, PathBuf) {
        let present = store.items.get(id).and_then(|item| item.files.first());
        let split =
            present.and_then(|file| self.set.split_of(file)).or(self.splits.get(id).copied());
        let output = store.outputs.iter().find(|&&output| self.set.target(output).split == split);
        let output = *output.unwrap_or(&store.outputs[0]);
        let has_folders = store.format == Format::Yolo && self.set.target(output).split.is_none();
        (
            output,
            store.folder().iter().chain(split.filter(|_| has_folders).map(AsRef::as_ref)).collect(),
        )
    }

    fn draft_folder(&mut self, place: usize, changes: &mut BTreeMap<usize, Changes>) -> Result<()> {
        let mut classes = BTreeMap::new();
        for output in self.set.stores[place].outputs.clone() {
            let own = changes.entry(output).or_default();
            if self.set.stores[place].folder() == yolo::LABELS {
                classes.insert(output, self.describe(place, output, own)?);
            }
        }
        self.move_into_splits(place)?;
        let store = &self.set.stores[place];
        let mut adopted = Vec::new();
        self.for_each_sample(!store.has_pictures, |arrival, sample, place, hulls| {
            let (output, folder) = self.home(store, &place.id);
            let (draft, changes) =
                (&self.set.outputs[output].claim.draft, changes.entry(output).or_default());
            let saved = store.picture_of(sample).map(|name| arrival.part.folder.join(name));
            let usual = if store.format == Format::Yolo { "txt" } else { "png" };
            let extension =
                saved.as_ref().and_then(|file| file.extension()?.to_str()).unwrap_or(usual);
            let path = place.name.in_folder(&folder, extension);
            let (file, folder) = (draft.join(&path), draft.join(folder));
            fs::create_dir_all(&folder)?;
            match (&saved, hulls, classes.get(&output)) {
                // Some file systems have no links.
                (Some(saved), ..) => {
                    fs::hard_link(saved, &file).or_else(|_| fs::copy(saved, &file).map(drop))?
                }
                (_, Some(hulls), Some(classes)) => fs::write(
                    &file,
                    yolo::label(
                        &classes.apply(hulls, &arrival.categories),
                        self.args.settings.0.shape,
                    ),
                )?,
                (_, Some(hulls), _) if store.format == Format::MaskPngs => {
                    MaskPngs(folder).add(hulls, &place.name)?
                }
                (_, Some(hulls), _) => LabelPngs(folder).add(hulls, &place.name)?,
                _ => return Err(io::Error::other("a part has lost its pictures")),
            }
            if self.revision.writes(store, &place.id) {
                changes.new.push(path);
                return Ok(());
            }
            match store.items.get(&place.id).map(|item| item.files.first()) {
                // A file without a record is ours after all, if it is what we would write.
                Some(Some(old))
                    if old.path == path && digest(&self.set.path_of(old))? == digest(&file)? =>
                {
                    adopted.push((output, key(&path, store.format), Some(digest(&file)?)))
                }
                Some(Some(old)) => {
                    changes.changed.extend(self.set.is_changed(old).then(|| old.path.clone()))
                }
                Some(None) => {
                    adopted.extend(
                        store.items[&place.id]
                            .deleted
                            .is_empty()
                            .then(|| (output, key(&path, store.format), None)),
                    );
                    changes.deleted.push(path);
                }
                None => {}
            }
            fs::remove_file(file)
        })?;
        let written: HashSet<_> = changes
            .iter()
            .flat_map(|(&output, own)| {
                own.new.iter().map(move |path| (output, key(path, store.format)))
            })
            .collect();
        let dropped = store.items.iter().filter(|(id, _)| self.revision.drops(store, id));
        for file in dropped
            .flat_map(|(_, item)| item.all())
            .filter(|file| !written.contains(&(file.output, file.key.clone())))
        {
            changes.entry(file.output).or_default().old.push(file.path.clone());
        }
        for (output, key, digest) in adopted {
            self.set.outputs[output].claim.ledger.entries.entry(key).or_default().ours =
                Vec::from_iter(digest);
        }
        Ok(())
    }

    /// A YOLO set that gains splits takes all that it has along.
    fn move_into_splits(&mut self, place: usize) -> io::Result<()> {
        let (store, mut moved) = (&self.set.stores[place], Vec::new());
        for (id, item) in &store.items {
            let (Some(file), (output, folder)) = (item.files.first(), self.home(store, id)) else {
                continue;
            };
            let (path, root) = (
                folder.join(file.path.file_name().unwrap_or_default()),
                &self.set.target(output).path,
            );
            if output == file.output && path != file.path && !root.join(&path).exists() {
                fs::create_dir_all(root.join(folder))?;
                fs::rename(self.set.path_of(file), root.join(&path))?;
                moved.push((id.clone(), path));
            }
        }
        for (id, path) in moved {
            self.set.stores[place].items.entry(id).and_modify(|item| item.files[0].path = path);
        }
        Ok(())
    }

    /// The classes of an output. They begin afresh if no label stays that could use them.
    fn classes(&mut self, store: usize, output: usize, is_afresh: bool) -> Classes {
        let listed = self.set.stores[store]
            .outputs
            .iter()
            .map(|&own| &self.set.outputs[own].listing.classes);
        // The file of another split stands in for a missing one, and the ledger for both.
        let listed = [&self.set.outputs[output].listing.classes]
            .into_iter()
            .chain(listed)
            .find(|names| !names.is_empty())
            .cloned();
        let claim = &mut self.set.outputs[output].claim;
        let ours = &mut claim.ledger.classes;
        let mut names = listed
            .unwrap_or_else(|| ours.iter().map(|(name, &number)| (number, name.clone())).collect());
        if is_afresh {
            (names, *ours) = Default::default();
        }
        Classes::extend(names, ours, self.arrivals, claim.target, self.notes)
    }

    /// Drafts `data.yaml`, unless it can stay as it is.
    fn describe(&mut self, place: usize, output: usize, changes: &mut Changes) -> Result<Classes> {
        let (store, target) = (&self.set.stores[place], self.set.target(output));
        let kept = store
            .items
            .iter()
            .filter(|(id, _)| !self.revision.drops(store, id))
            .flat_map(|(_, item)| &item.files);
        let is_used = kept
            .map(|file| self.set.path_of(file))
            .any(|file| file.metadata().is_ok_and(|own| own.len() > 0));
        let listing = &self.set.outputs[output].listing;
        let is_afresh =
            !is_used && !self.arrivals.is_empty() && (self.args.force || !listing.is_corrected);
        let was_split = store
            .items
            .values()
            .flat_map(|item| &item.files)
            .any(|file| self.set.split_of(file).is_some());
        let classes = self.classes(place, output, is_afresh);

        let (claim, listing) = (&self.set.outputs[output].claim, &self.set.outputs[output].listing);
        let is_split = !self.splits.is_empty() && target.split.is_none();
        let within = |folder: &str| {
            SPLITS.map(|split| if is_split { format!("{folder}/{split}") } else { folder.into() })
        };
        for folder in [yolo::IMAGES, yolo::LABELS].into_iter().flat_map(within) {
            fs::create_dir_all(
                if target.path.exists() { &target.path } else { &claim.draft }.join(folder),
            )?;
        }
        let text = match listing.description.as_ref().filter(|_| listing.is_corrected) {
            Some(own) if classes.names == listing.classes && (was_split || !is_split) => {
                own.clone()
            }
            Some(own) => yolo::describe(
                own,
                (is_split && !was_split).then(|| within(yolo::IMAGES)),
                (classes.names != listing.classes).then_some(&classes.names),
            )?,
            None => yolo::describe("", Some(within(yolo::IMAGES)), Some(&classes.names))?,
        };
        if listing.description.as_ref() != Some(&text) {
            fs::write(claim.draft.join(yolo::DESCRIPTION), text)?;
            match listing.is_corrected {
                // It is still a person's, so the ledger must not learn of it.
                true => fs::rename(
                    claim.draft.join(yolo::DESCRIPTION),
                    target.path.join(yolo::DESCRIPTION),
                )?,
                false => changes.new.push(yolo::DESCRIPTION.into()),
            }
        }
        Ok(classes)
    }

    fn write_coco(&mut self, place: usize, output: usize) -> Result<()> {
        let (store, revision, target) =
            (&self.set.stores[place], self.revision, self.set.target(output));
        let files = store
            .items
            .iter()
            .filter(|(id, _)| revision.drops(store, id))
            .flat_map(|(_, item)| &item.files);
        let dropped: Vec<_> = files.map(|file| (file.output, file.key.clone())).collect();
        let names: HashSet<&str> = dropped.iter().map(|(_, name)| &**name).collect();
        let is_kept = |name: &str| !names.contains(name);
        let documents =
            store.outputs.iter().flat_map(|&own| &self.set.outputs[own].listing.document);
        let is_used = documents.flat_map(Document::annotated).any(is_kept);
        let listing = &self.set.outputs[output].listing;
        let kept: HashSet<String> = listing
            .document
            .iter()
            .flat_map(Document::names)
            .filter(|name| is_kept(name))
            .map(String::from)
            .collect();
        let is_ours = !listing.is_corrected || self.args.force && kept.is_empty();

        let mut new = BTreeMap::new();
        for (sample, place) in self
            .arrivals
            .iter()
            .flat_map(Arrival::placed)
            .filter(|(_, place)| self.home(store, &place.id).0 == output)
        {
            let name = self.file_name(sample, place);
            if revision.writes(store, &place.id) && !kept.contains(&name) {
                new.insert(&*place.id, name);
            } else if !is_ours
                && store.items.get(&place.id).is_some_and(|item| !item.files.is_empty())
            {
                self.notes.warn(format_args!(
                    "{} was changed by hand, or its record is lost, so only new images are added to it: --force redoes the others",
                    target.shown.display()
                ));
            }
        }
        self.warn_of_missing_pictures(place, output);
        let is_missing = listing.document.is_none();
        if new.is_empty()
            && dropped.iter().all(|(own, _)| *own != output)
            && (!is_missing || self.arrivals.is_empty())
        {
            return Ok(());
        }
        let is_afresh = !is_used && is_ours && !self.arrivals.is_empty();
        let classes = self.classes(place, output, is_afresh);
        let title = match self.arrivals {
            [only] if self.is_lone => only.input.clip.name.clone(),
            _ => target.path.file_stem().unwrap_or_default().to_string_lossy().into(),
        };
        // The other split's file looks into this one too.
        let mut document = self.set.outputs[output]
            .listing
            .document
            .clone()
            .unwrap_or_else(|| Document::new(&title));
        document.remove(&names);
        document.categories.retain(|_| !is_afresh);
        let claim = &self.set.outputs[output].claim;
        let mut coco = Coco::new(BufWriter::new(claim.create()?), claim.spool()?, document)?;
        self.for_each_sample(true, |arrival, _, place, hulls| {
            let Some((name, hulls)) = new.get(&*place.id).zip(hulls) else { return Ok(()) };
            let id = (self.is_lone && place.prefix.is_empty()).then_some(hulls.frame + 1);
            coco.add(&classes.apply(hulls, &arrival.categories), name, id)
        })?;
        coco.finish(&classes.names)?;
        let claim = &mut self.set.outputs[output].claim;
        // Forgotten first, so that after a kill none is taken for deleted by hand.
        claim.ledger.entries.retain(|name, _| is_kept(name));
        Ok(claim.put_file(is_ours, &Vec::from_iter(new.into_values()))?)
    }

    /// What COCO calls a sample's image: its picture in `--frames`, or else the input's frame.
    fn file_name(&self, sample: &Sample, place: &Place) -> String {
        let store = &self.set.stores[self.revision.stores[0]];
        let kept = store
            .items
            .get(&place.id)
            .and_then(|item| item.files.first())
            .filter(|_| !self.revision.writes(store, &place.id));
        let path = match (store.picture_of(sample), kept) {
            (Some(_), Some(file)) => file.path.clone(),
            (Some(saved), None) => {
                place.name.in_folder("".as_ref(), saved.rsplit('.').next().unwrap_or_default())
            }
            (None, _) => return place.name.file.clone(),
        };
        path.display().to_string()
    }

    fn warn_of_missing_pictures(&self, place: usize, output: usize) {
        let (store, pictures) =
            (&self.set.stores[place], &self.set.stores[self.revision.stores[0]]);
        let arriving: HashSet<_> =
            self.arrivals.iter().flat_map(Arrival::placed).map(|(_, place)| &place.id).collect();
        let lacks = |id: &String| {
            pictures.has_pictures
                && !pictures.items.contains_key(id)
                && !arriving.contains(id)
                && !self.revision.drops(store, id)
        };
        let files =
            store.items.iter().filter(|(id, _)| lacks(id)).flat_map(|(_, item)| &item.files);
        let missing: Vec<_> =
            files.filter(|file| file.output == output).map(|file| file.path.clone()).collect();
        self.set.target(output).warn_of(
            &missing,
            "images that --frames lacks",
            ": give their inputs again",
            self.notes,
        );
    }

    fn for_each_sample(
        &self,
        with_hulls: bool,
        mut visit: impl FnMut(&Arrival, &Sample, &Place, Option<&FrameHulls>) -> io::Result<()>,
    ) -> io::Result<()> {
        for arrival in self.arrivals {
            let mut all = with_hulls.then(|| arrival.part.hulls()).transpose()?;
            for (sample, place) in arrival.part.samples.iter().zip(&arrival.places) {
                let hulls = all
                    .as_mut()
                    .map(|all| all.next().unwrap_or(Err(io::ErrorKind::UnexpectedEof.into())))
                    .transpose()?;
                place.iter().try_for_each(|place| visit(arrival, sample, place, hulls.as_ref()))?;
            }
        }
        Ok(())
    }
}
