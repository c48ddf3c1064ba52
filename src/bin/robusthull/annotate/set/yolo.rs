//! What a YOLO set has beyond its files: `data.yaml`, and folders for the splits.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io;

use anyhow::Result;

use super::classes::{Classes, Fate};
use super::contents::File;
use super::folders::link;
use super::writing::{Changes, Writing};
use crate::annotate::output::ledger::{SPLITS, digest, files_of};
use crate::annotate::output::{Format, move_file};
use crate::export::yolo::{self, DESCRIPTION, IMAGES, LABELS};

impl Writing<'_, '_> {
    /// Drafts each `data.yaml` that must change, and returns each output's classes.
    pub fn describe(&mut self, changes: &mut Changes) -> Result<BTreeMap<usize, Classes>> {
        let (labels, mut all) = (self.revision.stores[1], BTreeMap::new());
        let (fate, mut files) = (
            self.fate_of_classes(labels),
            self.set.stores[labels].items.values().flat_map(|item| &item.files),
        );
        let was_split = files.any(|file| self.set.split_of(file).is_some());
        for output in self.set.stores[labels].outputs.clone() {
            let classes = Classes::extend(self.set, labels, output, fate, self.run);
            let (claim, listing) =
                (&self.set.outputs[output].claim, &self.set.outputs[output].listing);
            let (root, is_split) =
                (&claim.target.path, !self.splits.is_empty() && claim.target.split.is_none());
            let within = |folder: &str| {
                SPLITS
                    .map(|split| if is_split { format!("{folder}/{split}") } else { folder.into() })
            };
            for folder in [IMAGES, LABELS].into_iter().flat_map(within) {
                fs::create_dir_all(if root.exists() { root } else { &claim.draft }.join(folder))?;
            }
            let folders = (is_split && !was_split).then(|| within(IMAGES));
            let names = (classes.names != listing.classes).then_some(&classes.names);
            let text = match listing.description.as_ref().filter(|_| listing.is_corrected) {
                Some(own) if folders.is_none() && names.is_none() => own.clone(),
                Some(own) => yolo::describe(own, folders, names)?,
                None => yolo::describe("", Some(within(IMAGES)), Some(&classes.names))?,
            };
            if listing.description.as_ref() != Some(&text) {
                fs::write(claim.draft.join(DESCRIPTION), text)?;
                match listing.is_corrected {
                    // It is still a person's, so the ledger must not learn of it.
                    true => fs::rename(claim.draft.join(DESCRIPTION), root.join(DESCRIPTION))?,
                    false => changes.entry(output).or_default().new.push(DESCRIPTION.into()),
                }
            }
            all.insert(output, classes);
        }
        Ok(all)
    }

    /// Any text file that stays may be a label. Labels are replaced one by one, so a class that goes
    /// on being used keeps its number, unless the run is forced.
    fn fate_of_classes(&self, labels: usize) -> Fate {
        let store = &self.set.stores[labels];
        let dropped: HashSet<_> = self
            .revision
            .dropped(store)
            .flat_map(|item| &item.files)
            .map(|file| self.set.path_of(file))
            .collect();
        let files = store.outputs.iter().flat_map(|&output| {
            files_of(&self.set.target(output).path, Format::Yolo).into_values().flatten()
        });
        let mut labels = files
            .filter(|file| file.extension() == Some("txt".as_ref()) && !dropped.contains(file));
        let is_corrected =
            store.outputs.iter().any(|&output| self.set.outputs[output].listing.is_corrected);
        match self.run.args.force {
            _ if self.run.arrivals.is_empty() => Fate::Kept,
            false if is_corrected => Fate::Kept,
            _ if labels.any(|file| file.metadata().is_ok_and(|own| own.len() > 0)) => Fate::Kept,
            true => Fate::Forgotten,
            false => Fate::Thinned,
        }
    }

    /// A set that gains splits takes all that it has along. Each picture has its label beside it throughout.
    pub fn move_into_splits(&mut self) -> io::Result<()> {
        let mut moves = Vec::new();
        for &number in self.revision.stores.iter().rev() {
            let store = &self.set.stores[number];
            for (id, item) in &store.items {
                let Some(file) = item.files.iter().find(|file| self.set.split_of(file).is_none())
                else {
                    continue;
                };
                let (output, folder) = self.home(store, id);
                let folder = item
                    .files
                    .iter()
                    .find(|own| self.set.split_of(own).is_some())
                    .and_then(|own| own.path.parent())
                    .unwrap_or(&folder);
                let path = folder.join(file.path.file_name().unwrap_or_default());
                let [from, to] = [self.set.path_of(file), self.set.target(output).path.join(&path)];
                if output != file.output || from == to {
                    continue;
                }
                if !to.exists() {
                    let draft = self.set.outputs[output].claim.draft.join("moving");
                    link(&from, &draft).and_then(|()| move_file(&draft, &to))?;
                }
                if digest(&from)? == digest(&to)? {
                    moves.push((number, id.clone(), File { path, ..file.clone() }, from));
                }
            }
        }
        for (store, id, file, from) in moves.into_iter().rev() {
            fs::remove_file(from)?;
            self.set.stores[store].items.entry(id).or_default().files = vec![file];
        }
        Ok(())
    }
}
