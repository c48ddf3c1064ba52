//! Where an output goes.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::paths::{resolve, state_path};
use super::stamp::Stamp;
use super::{Format, Recipe};
use crate::export::yolo;
use crate::notes::Notes;

const STDOUT: &str = "-";

#[derive(Clone)]
pub struct Target {
    pub format: Format,
    /// As the user gave it.
    pub shown: PathBuf,
    /// Absolute, and through any links.
    pub path: PathBuf,
    /// Standard output, a pipe or a device: written as it comes, and never replaced.
    pub is_stream: bool,
    /// If it has only one split of a data set.
    pub split: Option<&'static str>,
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
        Ok(Self { format, shown, path, is_stream, split: None })
    }

    /// Where releases up to 0.3 kept the frames of the input with `prefix`, as an output of their own.
    pub fn old_part(&self, prefix: &str) -> PathBuf {
        state_path(&self.path, "parts").join(if prefix.is_empty() { ".first" } else { prefix })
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
            Format::Yolo => Some(resolve(&self.path.join(yolo::IMAGES))),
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
        Stamp::of(&self.path).filter(|stamp| !self.is_stream && stamp.vouches_for(&self.path))
    }

    /// What a data set knows an input by. It stays the same if both are moved together.
    pub fn input_key(&self, input: &Path) -> String {
        self.way_to(input).1
    }

    /// How many folders up, and then which path down, lead to `input`.
    pub fn way_to(&self, input: &Path) -> (usize, String) {
        let input = resolve(input);
        let shared = self.path.iter().zip(&input).take_while(|(a, b)| a == b).count();
        (
            self.path.iter().count() - shared,
            input.iter().skip(shared).collect::<PathBuf>().display().to_string(),
        )
    }

    /// Where the inputs of a data set agree on the classes of colours.
    pub fn colours(&self) -> PathBuf {
        state_path(&self.path, "colours")
    }

    /// Says that it has `files` of some kind, unless there are none.
    pub fn warn_of(&self, files: &[PathBuf], kind: &str, remedy: &str, notes: &Notes) {
        if let [first, ..] = files {
            let (shown, count, first) = (self.shown.display(), files.len(), first.display());
            notes.warn(format_args!("{shown} has {count} {kind}, such as {first}{remedy}"));
        }
    }

    pub fn warn_of_corrections(&self, changed: &[PathBuf], deleted: &[PathBuf], notes: &Notes) {
        self.warn_of(
            changed,
            "files that were changed by hand and are kept",
            ": --force replaces them",
            notes,
        );
        self.warn_of(
            deleted,
            "files that were deleted by hand and stay so",
            ": --force brings them back",
            notes,
        );
    }

    /// Names the output in an error.
    pub fn blame(&self) -> String {
        format!("cannot write {}", self.shown.display())
    }
}
