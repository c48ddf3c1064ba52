//! Moves a draft into place, around whatever a person has changed or deleted there.

use std::fs::{self, File};
use std::io::{self, BufReader};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::ledger::{Entry, Ledger, State, digest, files_of, is_blank, keys_in};
use super::{Format, Recipe, Target};
use crate::export::{Document, Yolo};
use crate::notes::Notes;

/// How many files were left as a person had left them.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Kept {
    pub changed: u64,
    pub deleted: u64,
}

impl std::iter::Sum for Kept {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |a, b| Self {
            changed: a.changed + b.changed,
            deleted: a.deleted + b.deleted,
        })
    }
}

pub struct Publication<'a> {
    pub target: &'a Target,
    pub draft: &'a Path,
    pub ledger: &'a mut Ledger,
    pub recipe: Option<&'a Recipe>,
    /// Whether corrections are replaced.
    pub force: bool,
    pub notes: &'a Notes,
}

impl Publication<'_> {
    pub fn run(mut self) -> io::Result<Kept> {
        let kept = if self.target.format.is_folder() { self.folder()? } else { self.file()? };
        self.ledger.inherited = None;
        self.ledger.save(self.target).map(|()| kept)
    }

    /// Whether `key` has been in the output before.
    fn was_published(&self, key: &str) -> bool {
        let is_inherited =
            self.ledger.inherited.is_some() && self.ledger.inherited.as_ref() == self.recipe;
        self.ledger.entries.get(key).map_or(is_inherited, |entry| entry.state != State::Leaving)
    }

    fn file(&mut self) -> io::Result<Kept> {
        let (Target { path, shown, format, .. }, new) = (self.target, digest(self.draft)?);
        let old = (!is_blank(path)).then(|| digest(path)).transpose()?;
        let is_changed = !self.force
            && old.is_some_and(|old| {
                old != new
                    && self.ledger.entries.get("").is_some_and(|own| !own.ours.contains(&old))
            });
        let images =
            if *format == Format::Coco { keys_in(self.draft, *format) } else { Default::default() };
        let mut is_moved = true;
        if is_changed {
            is_moved = *format == Format::Coco && self.grow_coco()?;
            let fate = if is_moved { "only new images are added to it" } else { "it is kept" };
            self.notes.warn(format_args!(
                "{} was changed by hand, so {fate}: --force replaces it",
                shown.display()
            ));
        } else {
            self.ledger.entries.retain(|key, _| images.contains(key));
            let ours = old.into_iter().chain([new]).collect();
            self.ledger.entries.insert(String::new(), Entry { ours, state: State::Published });
        }
        if is_moved {
            for image in images {
                self.ledger
                    .entries
                    .entry(image)
                    .or_insert(Entry { ours: Vec::new(), state: State::Arriving });
            }
            self.ledger.save(self.target)?;
            File::open(self.draft)?.sync_all()?;
            fs::rename(self.draft, path)?;
            self.ledger.settle(self.target, self.draft);
        }
        self.ledger
            .entries
            .get_mut("")
            .filter(|_| !is_changed)
            .into_iter()
            .for_each(|own| own.ours = vec![new]);
        Ok(Kept { changed: is_changed.into(), deleted: 0 })
    }

    /// Makes the draft the person's file, with the images that it has never had. Returns whether there are any.
    fn grow_coco(&self) -> io::Result<bool> {
        let read = |path| {
            Ok::<Document, io::Error>(serde_json::from_reader(BufReader::new(File::open(path)?))?)
        };
        let mut own = read(&*self.target.path).map_err(|cause| {
            io::Error::other(format!(
                "it was changed by hand and is no longer COCO ({cause}): mend it, or use --force"
            ))
        })?;
        let has_grown = own.grow(read(self.draft)?, |image| !self.was_published(image));
        fs::write(self.draft, serde_json::to_vec(&own)?).map(|()| has_grown)
    }

    fn folder(&mut self) -> io::Result<Kept> {
        let Target { path: root, format, shown, .. } = self.target;
        let mut present = files_of(root, *format);
        let (mut moves, mut changed, mut deleted, mut twice) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let is_new_folder = !root.exists();
        for (key, drafts) in files_of(self.draft, *format) {
            let wanted = root.join(drafts[0].strip_prefix(self.draft).unwrap_or(&drafts[0]));
            let copies = present.remove(&key).unwrap_or_default();
            let place = gather(&copies, &wanted, &mut twice)?;
            let (was_published, entry) = (self.was_published(&key), self.ledger.entries.get(&key));
            let Some(place) = place else {
                if was_published && !self.force {
                    deleted.push(wanted);
                    self.ledger.entries.entry(key).or_default();
                } else {
                    let ours = vec![digest(&drafts[0])?];
                    self.ledger.entries.insert(key.clone(), Entry { ours, state: State::Arriving });
                    moves.push((key, drafts[0].clone(), wanted));
                }
                continue;
            };
            let inode = |file: &Path| file.metadata().map(|own| (own.dev(), own.ino())).ok();
            if entry.is_some_and(|own| own.state == State::Published)
                && inode(&place) == inode(&drafts[0])
            {
                continue;
            }
            let [old, new] = [digest(&place)?, digest(&drafts[0])?];
            // Labels without any record may be a set that was moved, and then corrected.
            let is_ours = entry.map_or(*format != Format::Yolo, |own| own.ours.contains(&old));
            if old == new || is_ours || self.force {
                self.ledger
                    .entries
                    .insert(key.clone(), Entry { ours: vec![old, new], state: State::Published });
                moves.push((key, drafts[0].clone(), place));
            } else {
                self.ledger.entries.entry(key).or_default().state = State::Published;
                changed.push(place);
            }
        }
        let (stale, others) = self.sort_out(present, &mut changed)?;

        self.ledger.save(self.target)?;
        if is_new_folder {
            fs::rename(self.draft, root)?;
        } else {
            moves.iter().try_for_each(|(_, from, to)| move_file(from, to))?;
        }
        stale.iter().try_for_each(fs::remove_file)?;
        for (key, ..) in moves {
            let entry = self.ledger.entries.entry(key).or_default();
            *entry = Entry { ours: Vec::from_iter(entry.ours.pop()), state: State::Published };
        }
        self.ledger.entries.retain(|_, entry| entry.state != State::Leaving);

        let warn = |files: &[PathBuf], what: &str, remedy: &str| {
            if let [first, ..] = files {
                let first = first.strip_prefix(root).unwrap_or(first).display();
                self.notes.warn(format_args!(
                    "{} has {} {what}, such as {first}{remedy}",
                    shown.display(),
                    files.len()
                ));
            }
        };
        warn(&changed, "files that were changed by hand and are kept", ": --force replaces them");
        warn(&deleted, "files that were deleted by hand and stay so", ": --force brings them back");
        warn(&twice, "files that are in both splits, and differ", ": remove one of each");
        warn(&others, "older files, which were kept", "");
        Ok(Kept { changed: changed.len() as u64, deleted: deleted.len() as u64 })
    }

    /// Of the files that the draft lacks, those to remove and those that were never ours. Corrected
    /// ones are added to `changed`, and a corrected label keeps its image.
    fn sort_out(
        &mut self,
        present: impl IntoIterator<Item = (String, Vec<PathBuf>), IntoIter: DoubleEndedIterator>,
        changed: &mut Vec<PathBuf>,
    ) -> io::Result<(Vec<PathBuf>, Vec<PathBuf>)> {
        let (mut stale, mut others, mut corrected) =
            (Vec::new(), Vec::new(), std::collections::HashSet::new());
        // Backwards, labels come before images.
        for (key, files) in present.into_iter().rev() {
            let Some(entry) =
                self.ledger.entries.get_mut(&key).filter(|entry| entry.state != State::Found)
            else {
                others.extend(files);
                continue;
            };
            let stem = Path::new(&key).file_stem().map(ToOwned::to_owned);
            let digests = files.iter().map(|file| digest(file)).collect::<io::Result<Vec<_>>>()?;
            if digests.iter().any(|own| !entry.ours.contains(own)) {
                corrected.insert(stem);
                changed.extend(files);
            } else if !(key.starts_with(Yolo::IMAGES) && corrected.contains(&stem)) {
                entry.state = State::Leaving;
                stale.extend(files);
            }
        }
        Ok((stale, others))
    }
}

/// Where the file is that belongs at `wanted`, given its `copies` in any split. One that a person has
/// moved to the other split stays there. It follows the set into splits, and out of them.
fn gather(
    copies: &[PathBuf],
    wanted: &Path,
    twice: &mut Vec<PathBuf>,
) -> io::Result<Option<PathBuf>> {
    let is_as_deep = |copy: &&PathBuf| copy.iter().count() == wanted.iter().count();
    let own = copies
        .iter()
        .find(|copy| *copy == wanted)
        .or(copies.iter().find(is_as_deep))
        .or(copies.first());
    let Some(own) = own else { return Ok(None) };
    for copy in copies.iter().filter(|copy| *copy != own) {
        match digest(copy)? == digest(own)? {
            true => fs::remove_file(copy)?,
            false => twice.push(copy.clone()),
        }
    }
    if is_as_deep(&own) {
        return Ok(Some(own.clone()));
    }
    move_file(own, wanted).map(|()| Some(wanted.into()))
}

fn move_file(from: &Path, to: &Path) -> io::Result<()> {
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    match fs::rename(from, to) {
        // The folder may be a mount point of its own, as in a container.
        Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
            let beside = to.with_file_name(".robusthull-draft");
            fs::copy(from, &beside)
                .and_then(|_| fs::rename(&beside, to))
                .and_then(|()| fs::remove_file(from))
        }
        outcome => outcome,
    }
}
