//! The right to write an output, its draft, and the steps from one to the other that survive a kill.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::ledger::{Entry, Ledger, State, digest, key};
use super::paths::{state_path, user_if_public};
use super::stamp::Stamp;
use super::{Format, Recipe, Target};
use crate::notes::Notes;

/// The sole right to write an output. Dropped unpublished, it leaves the old output as it was.
pub struct Claim<'a> {
    pub target: &'a Target,
    /// What to write: a file, or an empty folder.
    pub draft: PathBuf,
    /// Locked. A stream has none.
    stamp: Option<File>,
    /// Empty for a stream, and for a part, which no person sees.
    pub ledger: Ledger,
}

impl<'a> Claim<'a> {
    pub fn new(target: &'a Target, notes: &Notes) -> Result<Self> {
        if target.is_stream {
            return Ok(Self {
                target,
                draft: target.path.clone(),
                stamp: None,
                ledger: Ledger::default(),
            });
        }
        let [stamp, draft] = ["stamps", "drafts"].map(|kind| state_path(&target.path, kind));
        let claim = || {
            make_folders_of(&stamp)?;
            make_folders_of(&draft)?;
            let stamp = File::options().create(true).append(true).open(&stamp)?;
            let mode = target.path.parent().unwrap_or(&target.path).metadata()?.mode();
            let _ = stamp.set_permissions(Permissions::from_mode(mode & 0o666));
            // A file system without locks gives another error, and is used without.
            if matches!(stamp.try_lock(), Err(TryLockError::WouldBlock)) {
                notes.warn(format_args!(
                    "waiting for another run to write {}",
                    target.shown.display()
                ));
                stamp.lock()?;
            }
            let mut ledger = Ledger::default();
            if !matches!(target.format, Format::Part { .. }) {
                ["ledgers", "ledger-drafts"]
                    .iter()
                    .try_for_each(|kind| make_folders_of(&state_path(&target.path, kind)))?;
                ledger = Ledger::open(target, &draft)?;
            }
            // A draft's name is fixed, so this clears away what a killed run left.
            remove(&draft)?;
            if target.format.is_folder() {
                fs::create_dir(&draft)?;
            }
            io::Result::Ok(Self { target, draft: draft.clone(), stamp: Some(stamp), ledger })
        };
        claim().with_context(|| target.blame())
    }

    pub fn create(&self) -> io::Result<Box<dyn Write>> {
        Ok(match self.target.is_stdout() {
            true => Box::new(io::stdout()),
            false => Box::new(File::create(&self.draft)?),
        })
    }

    /// A nameless scratch file. It is on the output's disk, as the temporary folder may be memory.
    pub fn spool(&self) -> io::Result<File> {
        let beside = self.stamp.as_ref().and(self.draft.parent());
        beside.map_or_else(tempfile::tempfile, tempfile::tempfile_in)
    }

    /// Moves these files of the draft, in this order, to the same places in the output.
    pub fn put(&mut self, files: &[PathBuf]) -> io::Result<()> {
        let (root, mut entries) = (&self.target.path, Vec::new());
        for file in files {
            let (key, new) = (key(file, self.target.format), digest(&self.draft.join(file))?);
            let entry = match digest(&root.join(file)) {
                Ok(old) => Entry { ours: vec![old, new], state: State::Published },
                Err(_) => Entry { ours: vec![new], state: State::Arriving },
            };
            self.ledger.entries.insert(key.clone(), entry);
            entries.push((key, Entry { ours: vec![new], state: State::Published }));
        }
        self.begin()?;
        if root.exists() {
            files
                .iter()
                .try_for_each(|file| move_file(&self.draft.join(file), &root.join(file)))?;
        } else {
            fs::rename(&self.draft, root)?;
        }
        self.ledger.entries.extend(entries);
        Ok(())
    }

    /// Moves a draft that is one file into place. Unless it `is_ours`, it has a person's corrections.
    /// `keys` are of what is new in it.
    pub fn put_file(&mut self, is_ours: bool, keys: &[String]) -> io::Result<()> {
        let new = Vec::from_iter(is_ours.then(|| digest(&self.draft)).transpose()?);
        let old = digest(&self.target.path).ok().filter(|_| is_ours);
        let published = |ours| Entry { ours, state: State::Published };
        self.ledger
            .entries
            .insert(String::new(), published(old.into_iter().chain(new.clone()).collect()));
        for key in keys {
            self.ledger
                .entries
                .insert(key.clone(), Entry { ours: Vec::new(), state: State::Arriving });
        }
        self.begin()?;
        File::open(&self.draft)?.sync_all()?;
        fs::rename(&self.draft, &self.target.path)?;
        self.ledger.entries.insert(String::new(), published(new));
        self.ledger.entries.extend(keys.iter().map(|key| (key.clone(), published(Vec::new()))));
        Ok(())
    }

    /// Removes these files of the output, in this order, and forgets them.
    pub fn take_away(&mut self, files: &[PathBuf]) -> io::Result<()> {
        if files.is_empty() {
            return Ok(());
        }
        let keys: Vec<_> = files.iter().map(|file| key(file, self.target.format)).collect();
        for key in &keys {
            self.ledger.entries.entry(key.clone()).and_modify(|entry| entry.state = State::Leaving);
        }
        self.begin()?;
        files.iter().try_for_each(|file| remove(&self.target.path.join(file)))?;
        keys.iter().for_each(|key| _ = self.ledger.entries.remove(key));
        Ok(())
    }

    /// Writes down what is about to happen.
    pub fn begin(&self) -> io::Result<()> {
        self.stamp.as_ref().map_or(Ok(()), |stamp| stamp.set_len(0))?;
        match self.target.format {
            Format::Part { .. } => Ok(()),
            _ => self.ledger.save(self.target),
        }
    }

    /// Records that the output is whole. Without a `recipe`, that is no reason for a rerun to skip it.
    pub fn finish(&mut self, recipe: Option<&Recipe>) -> io::Result<()> {
        self.begin()?;
        let record =
            serde_json::to_vec(&Stamp::new(self.target.format.flag(), recipe, &self.target.path))?;
        self.stamp.as_mut().map_or(Ok(()), |stamp| stamp.write_all(&record))
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        // After a failure, the next run learns from the draft what has not arrived.
        let is_arriving = self.ledger.entries.values().any(|entry| entry.state == State::Arriving);
        if self.stamp.is_some() && !is_arriving {
            let _ = remove(&self.draft);
        }
    }
}

pub fn move_file(from: &Path, to: &Path) -> io::Result<()> {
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

/// Makes the two hidden folders above a state path. Whoever may write the outputs may write these.
pub fn make_folders_of(state: &Path) -> io::Result<()> {
    let [_, inner, outer, folder, ..] = state.ancestors().collect::<Vec<_>>()[..] else {
        return Ok(());
    };
    fs::create_dir_all(folder)?;
    let user = user_if_public(folder);
    let mode = if user.is_some() { 0o700 } else { folder.metadata()?.mode() };
    for hidden in [outer, inner] {
        match fs::create_dir(hidden) {
            // Some file systems have no permissions to set.
            Ok(()) => _ = fs::set_permissions(hidden, Permissions::from_mode(mode)),
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            Err(error) => return Err(error),
        }
        let owner = hidden.symlink_metadata()?.uid();
        if user.is_some_and(|user| user != owner) {
            return Err(io::Error::other(format!("{} is another user's", hidden.display())));
        }
    }
    Ok(())
}

pub fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}
