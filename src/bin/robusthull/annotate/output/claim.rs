//! The right to write an output, and the draft that it is written as.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::ledger::{Ledger, State};
use super::paths::{state_path, user_if_public};
use super::publish::{Kept, Publication};
use super::stamp::Stamp;
use super::{Recipe, Target};
use crate::notes::Notes;

/// The sole right to write an output. Dropped unpublished, it leaves the old output as it was.
pub struct Claim<'a> {
    pub target: &'a Target,
    /// What to write: a file, or an empty folder.
    pub draft: PathBuf,
    /// Locked. A stream has none.
    stamp: Option<File>,
    /// Nor has one input's part of a data set, which no person sees.
    pub ledger: Option<Ledger>,
}

impl<'a> Claim<'a> {
    pub fn new(target: &'a Target, notes: &Notes) -> Result<Self> {
        if target.is_stream {
            return Ok(Self { target, draft: target.path.clone(), stamp: None, ledger: None });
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
            let mut ledger = None;
            if !target.is_part {
                ["ledgers", "ledger-drafts"]
                    .iter()
                    .try_for_each(|kind| make_folders_of(&state_path(&target.path, kind)))?;
                ledger = Some(Ledger::open(target, &draft)?);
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

    /// Moves the draft into place. Without a `recipe`, a rerun will make the output again.
    pub fn publish(mut self, recipe: Option<&Recipe>, force: bool, notes: &Notes) -> Result<Kept> {
        let Self { target, draft, stamp: Some(stamp), ledger } = &mut self else {
            return Ok(Kept::default());
        };
        let mut publish = || {
            stamp.set_len(0)?;
            let force = force || target.format.is_for_looking_at();
            let kept = match ledger {
                Some(ledger) => {
                    Publication { target, draft, ledger, recipe, force, notes }.run()?
                }
                None => remove(&target.path)
                    .and_then(|()| fs::rename(&*draft, &target.path))
                    .map(|()| Kept::default())?,
            };
            stamp.write_all(&serde_json::to_vec(&Stamp::new(
                target.format.flag(),
                recipe,
                &target.path,
            ))?)?;
            io::Result::Ok(kept)
        };
        publish().with_context(|| target.blame())
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        // After a failure, the next run learns from the draft what has not arrived.
        let is_arriving =
            |ledger: &Ledger| ledger.entries.values().any(|entry| entry.state == State::Arriving);
        if self.stamp.is_some() && !self.ledger.as_ref().is_some_and(is_arriving) {
            let _ = remove(&self.draft);
        }
    }
}

/// Makes the two hidden folders above a state path. Whoever may write the outputs may write these.
pub(super) fn make_folders_of(state: &Path) -> io::Result<()> {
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

pub(super) fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}
