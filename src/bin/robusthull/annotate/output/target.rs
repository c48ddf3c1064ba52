//! Where an output goes.
//!
//! The folder that an output is in also has a hidden one, with each output's stamp and its draft.

use std::os::unix::fs::MetadataExt;
use std::path::{Component, Path, PathBuf};

use crate::export::Yolo;
use anyhow::{Result, ensure};

use super::stamp::Stamp;
use super::{Format, Recipe};

const STATE_FOLDER: &str = ".robusthull";
/// The name of the part that has no prefix. No prefix begins with a dot.
const FIRST: &str = ".first";
const STDOUT: &str = "-";

pub struct Target {
    pub format: Format,
    /// As the user gave it.
    pub shown: PathBuf,
    /// Absolute, and through any links.
    pub path: PathBuf,
    /// Standard output, a pipe or a device: written as it comes, and never replaced.
    pub is_stream: bool,
    /// Whether it is one clip's share of a data set.
    pub is_part: bool,
}

impl Target {
    pub fn new(format: Format, shown: PathBuf) -> Result<Self> {
        let is_stdout = shown == Path::new(STDOUT) || shown == Path::new("/dev/stdout");
        let kind = shown.metadata().ok().map(|metadata| metadata.file_type());
        let is_stream = is_stdout || kind.is_some_and(|kind| !kind.is_file() && !kind.is_dir());
        let (flag, name) = (format.flag(), shown.display());
        if format.is_folder() {
            let is_file = is_stream || kind.is_some_and(|kind| kind.is_file());
            ensure!(!is_file, "--{flag} {name} must be a folder");
        } else {
            let is_folder = shown.is_dir() || shown.as_os_str().as_encoded_bytes().ends_with(b"/");
            ensure!(is_stdout || !is_folder, "--{flag} {name} must be a file, not a folder");
        }
        let path = match (is_stdout, is_stream) {
            (true, _) => STDOUT.into(),
            (_, true) => shown.clone(),
            _ => resolve(&shown),
        };
        Ok(Self { format, shown, path, is_stream, is_part: false })
    }

    /// Where the share of the clip with `prefix` is kept, for as long as the set may be made again.
    pub fn part(&self, prefix: &str) -> Self {
        let path =
            state_path(&self.path, "parts").join(if prefix.is_empty() { FIRST } else { prefix });
        Self { shown: self.shown.clone(), path, is_part: true, ..*self }
    }

    pub fn is_from_another_release(&self) -> bool {
        self.stamp().is_some_and(|stamp| !stamp.is_of_this_release())
    }

    pub fn is_stdout(&self) -> bool {
        self.path == Path::new(STDOUT)
    }

    /// The folder that gets an image per frame.
    pub fn image_folder(&self) -> Option<PathBuf> {
        match self.format {
            Format::Yolo => Some(resolve(&self.path.join(Yolo::IMAGES))),
            format => format.is_folder().then(|| self.path.clone()),
        }
    }

    /// Whether the output is there, complete, untouched, and made from the same things.
    pub fn is_made_by(&self, recipe: &Recipe) -> bool {
        let matches = |stamp: Stamp| {
            stamp.is_of_this_release()
                && stamp.format == self.format.flag()
                && stamp.recipe.as_ref() == Some(recipe)
        };
        self.stamp().is_some_and(matches)
    }

    pub(super) fn stamp(&self) -> Option<Stamp> {
        Stamp::of(self).filter(|stamp| stamp.vouches_for(&self.path))
    }

    /// What a data set knows an input by. It stays the same if both are moved together.
    pub fn input_key(&self, input: &Path) -> String {
        let input = resolve(input);
        let shared = self.path.iter().zip(&input).take_while(|(a, b)| a == b).count();
        input.iter().skip(shared).collect::<PathBuf>().display().to_string()
    }

    /// Where the inputs of a data set agree on the classes of colours.
    pub fn colours(&self) -> PathBuf {
        state_path(&self.path, "colours")
    }

    /// Names the output in an error.
    pub fn blame(&self) -> String {
        format!("cannot write {}", self.shown.display())
    }
}

/// Whether this program has ever begun to write `path`.
pub fn has_stamp(path: &Path) -> bool {
    state_path(&resolve(path), "stamps").exists()
}

pub(super) fn state_path(output: &Path, kind: &str) -> PathBuf {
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
