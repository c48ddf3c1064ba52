//! The hidden folder beside an output, which has its stamp, its ledger and its draft.

use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

const STATE_FOLDER: &str = ".robusthull";

/// Whether this program has ever begun to write `path`.
pub fn has_stamp(path: &Path) -> bool {
    state_path(&resolve(path), "stamps").exists()
}

pub fn state_path(output: &Path, kind: &str) -> PathBuf {
    let folder = output.parent().unwrap_or(output);
    let own = user_if_public(folder).map(|user| format!("{STATE_FOLDER}-{user}"));
    let state = folder.join(own.as_deref().unwrap_or(STATE_FOLDER));
    state.join(kind).join(output.file_name().unwrap_or("root".as_ref()))
}

/// This user's id, if `folder` is like /tmp, where each user's files are theirs alone.
pub(super) fn user_if_public(folder: &Path) -> Option<u32> {
    const STICKY: u32 = 0o1000;
    folder.metadata().ok().filter(|metadata| metadata.mode() & STICKY != 0)?;
    Some(Path::new("/proc/self").metadata().ok()?.uid())
}

/// The real path of something that need not exist yet.
pub fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| {
        let mut real = std::env::current_dir().unwrap_or_default();
        for part in path.components() {
            match part {
                Component::CurDir => {}
                Component::ParentDir => _ = real.pop(),
                _ => real.push(part),
            }
            real = real.canonicalize().unwrap_or(real);
        }
        real
    })
}
