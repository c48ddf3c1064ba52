//! A revision on its way to the disk. `folders`, `yolo` and `coco` write each kind of store.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::contents::{Contents, Store};
use super::revision::Revision;
use super::run::Run;
use super::splits::Splits;
use crate::annotate::output::Format;

pub struct Writing<'a, 'b> {
    pub set: &'a mut Contents<'b>,
    pub revision: &'a Revision,
    pub run: &'a Run<'a>,
    pub splits: &'a Splits,
}

/// By the output's number.
pub type Changes = BTreeMap<usize, Files>;

/// Their paths are within the output.
#[derive(Default)]
pub struct Files {
    pub new: Vec<PathBuf>,
    pub old: Vec<PathBuf>,
    /// Those that would have been written, but for a person's work.
    pub changed: Vec<PathBuf>,
    pub deleted: Vec<PathBuf>,
}

impl Writing<'_, '_> {
    /// The output that has the sample's file in `store`, and its folder there.
    pub fn home(&self, store: &Store, id: &str) -> (usize, PathBuf) {
        let split = store
            .file(id)
            .and_then(|file| self.set.split_of(file))
            .or(self.splits.get(id).copied());
        let output = store.outputs.iter().find(|&&output| self.set.target(output).split == split);
        let output = *output.unwrap_or(&store.outputs[0]);
        let folder = split
            .filter(|_| store.format == Format::Yolo && self.set.target(output).split.is_none());
        (output, store.folder().iter().chain(folder.map(AsRef::as_ref)).collect())
    }
}
