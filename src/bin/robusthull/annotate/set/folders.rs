//! Writes the stores that have a file for each sample.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::classes::Classes;
use super::contents::Item;
use super::writing::{Changes, Files, Writing};
use crate::annotate::output::Format;
use crate::annotate::output::ledger::{Entry, digest, key};
use crate::export::{Export, LabelPngs, MaskPngs, yolo};

impl Writing<'_, '_> {
    /// Drafts the store's new files, and lists those that go. YOLO needs each output's `classes`.
    pub fn draft(
        &mut self,
        store: usize,
        classes: &BTreeMap<usize, Classes>,
        changes: &mut Changes,
    ) -> io::Result<()> {
        let (drafts, store) = (self.render(store, classes)?, &self.set.stores[store]);
        let mut written = HashSet::new();
        for (id, output, path) in drafts {
            let (files, claim) =
                (changes.entry(output).or_default(), &mut self.set.outputs[output].claim);
            let (key, draft) = (key(&path, store.format), claim.draft.join(&path));
            if self.revision.writes(store, &id) {
                written.insert((output, key));
                files.new.push(path);
                continue;
            }
            match (store.file(&id), store.items.get(&id)) {
                (Some(old), _) if old.output != output || old.path != path => {}
                (Some(_), _) => {
                    let (old, new) = (digest(&claim.target.path.join(&path)).ok(), digest(&draft)?);
                    let is_ours = |entry: &Entry| old.is_some_and(|old| entry.ours.contains(&old));
                    // A file without a record is ours after all, if it is what we would write.
                    if old == Some(new) {
                        claim.ledger.entries.entry(key).or_default().ours = vec![new];
                    } else if !claim.ledger.entries.get(&key).is_some_and(is_ours) {
                        files.changed.push(path);
                    }
                }
                (None, Some(item)) => {
                    claim
                        .ledger
                        .entries
                        .extend(item.deleted.is_empty().then(|| (key, Default::default())));
                    files.deleted.push(path);
                }
                (None, None) => {}
            }
            fs::remove_file(draft)?;
        }
        for file in self.revision.dropped(store).flat_map(Item::all) {
            if !written.contains(&(file.output, file.key.clone())) {
                changes.entry(file.output).or_default().old.push(file.path.clone());
            }
        }
        Ok(())
    }

    /// Puts every arriving sample's file into the drafts. Returns each one's id, output and path.
    fn render(
        &self,
        store: usize,
        classes: &BTreeMap<usize, Classes>,
    ) -> io::Result<Vec<(String, usize, PathBuf)>> {
        let (store, mut drafts) = (&self.set.stores[store], Vec::new());
        let home = |id: &str| {
            let (output, folder) = self.home(store, id);
            let draft = &self.set.outputs[output].claim.draft;
            fs::create_dir_all(draft.join(&folder)).map(|()| (output, draft, folder))
        };
        if store.has_pictures {
            for (arrival, sample, place) in self.run.samples() {
                let ((output, draft, folder), saved) =
                    (home(&place.id)?, store.picture_of(sample).unwrap_or_default());
                let path = place.picture(&folder, saved);
                link(&arrival.part.folder.join(saved), &draft.join(&path))?;
                drafts.push((place.id.clone(), output, path));
            }
            return Ok(drafts);
        }
        self.run.for_each_with_hulls(|arrival, place, hulls| {
            let (output, draft, folder) = home(&place.id)?;
            let path = place
                .name
                .in_folder(&folder, if store.format == Format::Yolo { "txt" } else { "png" });
            drafts.push((place.id.clone(), output, path.clone()));
            match store.format {
                Format::MaskPngs => MaskPngs(draft.clone()).add(&hulls, &place.name),
                Format::LabelPngs => LabelPngs(draft.clone()).add(&hulls, &place.name),
                _ => {
                    let hulls = classes[&output].apply(hulls, &arrival.categories);
                    fs::write(draft.join(path), yolo::label(&hulls, self.run.args.settings.0.shape))
                }
            }
        })?;
        Ok(drafts)
    }

    /// Outputs with pictures come last.
    pub fn put(&mut self, changes: &Changes) -> Result<()> {
        for output in self.outputs().into_iter().rev() {
            let (Some(Files { new, changed, deleted, .. }), claim) =
                (changes.get(&output), &mut self.set.outputs[output].claim)
            else {
                continue;
            };
            claim.put(new).with_context(|| claim.target.blame())?;
            claim.target.warn_of_corrections(changed, deleted, self.run.notes);
        }
        Ok(())
    }

    /// Pictures go first. The samples that were removed are then forgotten.
    pub fn take_away(&mut self, mut changes: Changes) -> Result<()> {
        for output in self.outputs() {
            let (mut old, claim) = (
                changes.remove(&output).unwrap_or_default().old,
                &mut self.set.outputs[output].claim,
            );
            old.reverse();
            claim.take_away(&old).with_context(|| claim.target.blame())?;
            self.revision.removed.iter().for_each(|id| _ = claim.ledger.samples.remove(id));
        }
        Ok(())
    }

    fn outputs(&self) -> Vec<usize> {
        let (stores, mut seen) = (self.revision.stores.iter(), HashSet::new());
        stores
            .flat_map(|&store| self.set.stores[store].outputs.clone())
            .filter(|&output| seen.insert(output))
            .collect()
    }
}

/// Some file systems have no links.
pub fn link(from: &Path, to: &Path) -> io::Result<()> {
    fs::hard_link(from, to).or_else(|_| fs::copy(from, to).map(drop))
}
