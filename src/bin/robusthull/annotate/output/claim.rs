//! Puts an output in place in one step.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::stamp::{Stamp, for_each_file};
use super::target::{state_path, user_if_public};
use super::{Recipe, Target};
use crate::notes::Notes;

/// The sole right to write an output. Dropped unpublished, it leaves the old output as it was.
pub struct Claim<'a> {
    pub target: &'a Target,
    /// What to write: a file, or an empty folder.
    pub draft: PathBuf,
    /// Locked. A stream has none.
    stamp: Option<File>,
}

impl<'a> Claim<'a> {
    pub fn new(target: &'a Target, notes: &Notes) -> Result<Self> {
        if target.is_stream {
            return Ok(Self { target, draft: target.path.clone(), stamp: None });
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
            // A draft's name is fixed, so this clears away what a killed run left.
            remove(&draft)?;
            if target.format.is_folder() {
                fs::create_dir(&draft)?;
            }
            io::Result::Ok(Self { target, draft: draft.clone(), stamp: Some(stamp) })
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
    pub fn publish(self, recipe: Option<&Recipe>, notes: &Notes) -> Result<()> {
        let Self { target, stamp: Some(stamp), .. } = &self else { return Ok(()) };
        let publish = || {
            let is_all_ours = target.stamp().is_some_and(|stamp| !stamp.shares_folder);
            stamp.set_len(0)?;
            let mut others = 0;
            if !target.format.is_folder() {
                File::open(&self.draft)?.sync_all()?;
                fs::rename(&self.draft, &target.path)?;
            } else if is_all_ours {
                self.replace_folder()?;
            } else if target.path.exists() {
                others = self.merge_folder()?;
            } else {
                fs::rename(&self.draft, &target.path)?;
            }
            if others > 0 {
                let shown = target.shown.display();
                notes.warn(format_args!("{shown} also has {others} older files, which were kept"));
            }
            let record = Stamp::new(target.format.flag(), recipe, &target.path, others > 0);
            (&*stamp).write_all(&serde_json::to_vec(&record)?)
        };
        publish().with_context(|| target.blame())
    }

    fn replace_folder(&self) -> io::Result<()> {
        let old = state_path(&self.target.path, "replaced");
        make_folders_of(&old)?;
        remove(&old)?;
        fs::rename(&self.target.path, &old)?;
        fs::rename(&self.draft, &self.target.path)?;
        remove(&old)
    }

    /// Moves in file by file, since the folder may hold the user's own. Returns how many it does.
    fn merge_folder(&self) -> io::Result<u64> {
        let count = |path| {
            let mut files = 0;
            for_each_file(path, &mut |_| files += 1);
            files
        };
        let ours: u64 = count(&self.draft);
        move_into(&self.draft, &self.target.path)?;
        Ok(count(&self.target.path).saturating_sub(ours))
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        if self.stamp.is_some() {
            let _ = remove(&self.draft);
        }
    }
}

/// Makes the two hidden folders above a state path. Whoever may write the outputs may write these.
fn make_folders_of(state: &Path) -> io::Result<()> {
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

fn move_into(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_dir() && to.is_dir() {
        fs::read_dir(from)?.try_for_each(|entry| {
            entry.and_then(|entry| move_into(&entry.path(), &to.join(entry.file_name())))
        })
    } else {
        // The folder may be a mount point of its own, as in a container.
        fs::rename(from, to).or_else(|error| match error.kind() {
            io::ErrorKind::CrossesDevices => copy_over(from, to),
            _ => Err(error),
        })
    }
}

fn copy_over(from: &Path, to: &Path) -> io::Result<()> {
    if from.is_dir() {
        return fs::create_dir(to).and_then(|()| move_into(from, to));
    }
    let beside = to.with_file_name(".robusthull-draft");
    fs::copy(from, &beside).and_then(|_| fs::rename(&beside, to))
}

fn remove(path: &Path) -> io::Result<()> {
    match path.symlink_metadata() {
        Ok(metadata) if metadata.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}
