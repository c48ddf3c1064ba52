//! The folder of clips and snapshots.
//!
//! Each file has its own name in its header. So the size limit removes only what was made here, and
//! a clip that is renamed is safe.

use std::collections::VecDeque;
use std::fs::{self, File, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use tempfile::NamedTempFile;

const DRAFT: &str = ".robusthull-draft-";
/// A mark lies within this many bytes of a file's start.
const HEADER: u64 = 1024;
/// A draft that is this old was left by a process that was killed.
const ABANDONED: Duration = Duration::from_secs(60);

pub struct Store {
    folder: PathBuf,
    pub limit: Option<u64>,
    /// With a limit: our files and their sizes, from the oldest.
    files: VecDeque<(PathBuf, u64)>,
}

impl Store {
    pub fn open(folder: &Path, limit: Option<u64>) -> Result<Self> {
        let mut store = Self { folder: folder.into(), limit, files: VecDeque::new() };
        let blame = || format!("cannot record in {}", folder.display());
        match store.draft() {
            Err(error) if error.kind() != std::io::ErrorKind::StorageFull => {
                Err(error).with_context(blame)?
            }
            _ => {}
        }
        let mut found = Vec::new();
        for entry in fs::read_dir(folder).with_context(blame)?.flatten() {
            let Ok(metadata) = entry.metadata() else { continue };
            let (path, time) = (entry.path(), metadata.modified()?);
            if entry.file_name().as_encoded_bytes().starts_with(DRAFT.as_bytes()) {
                let _ =
                    time.elapsed().is_ok_and(|age| age > ABANDONED).then(|| fs::remove_file(path));
            } else if limit.is_some() && metadata.is_file() && is_ours(&path) {
                found.push((time, path, metadata.len()));
            }
        }
        found.sort();
        store.files.extend(found.into_iter().map(|(_, path, size)| (path, size)));
        Ok(store)
    }

    /// A path that no file has, with `stem` and `extension`.
    pub fn free_path(&self, stem: &str, extension: &str) -> PathBuf {
        let numbers = [String::new()].into_iter().chain((2..).map(|number| format!("-{number}")));
        let mut paths =
            numbers.map(|number| self.folder.join(format!("{stem}{number}.{extension}")));
        paths.find(|path| path.symlink_metadata().is_err()).expect("the numbers never end")
    }

    /// A hidden file, which is removed unless it is kept.
    pub fn draft(&self) -> std::io::Result<NamedTempFile> {
        fs::create_dir_all(&self.folder)?;
        let mut builder = tempfile::Builder::new();
        builder.prefix(DRAFT).permissions(Permissions::from_mode(0o666)).tempfile_in(&self.folder)
    }

    pub fn save_jpeg(&mut self, path: &Path, jpeg: &[u8]) -> Result<()> {
        // A comment goes after the start marker and the first segment.
        let (head, rest) = jpeg.split_at(4 + usize::from(u16::from_be_bytes([jpeg[4], jpeg[5]])));
        let (mut draft, mark) = (self.draft()?, mark(path));
        let length = (mark.len() as u16 + 2).to_be_bytes();
        draft.write_all(&[head, &[0xff, 0xfe], &length, mark.as_bytes(), rest].concat())?;
        draft.persist_noclobber(path).map_err(|refusal| refusal.error)?;
        self.add(path);
        Ok(())
    }

    /// Counts a finished file.
    pub fn add(&mut self, path: &Path) {
        if let (Some(_), Ok(metadata)) = (self.limit, path.metadata()) {
            self.files.push_back((path.into(), metadata.len()));
        }
    }

    /// Removes the oldest files until the rest and `pending` bytes fit the limit. The newest
    /// `spared` ones stay in any case.
    pub fn make_room(&mut self, pending: u64, spared: usize) {
        let Some(limit) = self.limit else { return };
        let total = |files: &VecDeque<(PathBuf, u64)>| {
            pending + files.iter().map(|file| file.1).sum::<u64>()
        };
        if total(&self.files) <= limit {
            return;
        }
        // The user may have made room already.
        self.files.retain(|(path, _)| path.exists());
        let mut excess = total(&self.files).saturating_sub(limit);
        while excess > 0
            && self.files.len() > spared
            && let Some((path, size)) = self.files.pop_front()
        {
            excess = excess.saturating_sub(size);
            let is_in_use = File::open(&path).is_ok_and(|file| {
                matches!(file.try_lock_shared(), Err(fs::TryLockError::WouldBlock))
            });
            let _ = (is_ours(&path) && !is_in_use).then(|| fs::remove_file(path));
        }
    }
}

/// What goes into the header of the file at `path`.
pub fn mark(path: &Path) -> String {
    format!("robusthull watch <{}>", path.file_name().unwrap_or_default().display())
}

fn is_ours(path: &Path) -> bool {
    let (mut start, mark) = (Vec::new(), mark(path));
    let read = File::open(path).and_then(|file| file.take(HEADER).read_to_end(&mut start));
    read.is_ok() && start.windows(mark.len()).any(|bytes| bytes == mark.as_bytes())
}
