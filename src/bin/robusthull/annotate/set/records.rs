//! What a data set's ledgers say of an input, before it is worked on.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::naming::{flattened, namesakes_of};
use crate::annotate::args::ImageFormat;
use crate::annotate::clip::Share;
use crate::annotate::output::ledger::{Ledger, files_of, is_blank};
use crate::annotate::output::{Format, RELEASE, Target, resolve, stable_hash, state_path};

pub struct Records<'a> {
    targets: &'a [Target],
    ledgers: Vec<Ledger>,
    /// The format of each picture by its name, if no ledger knows any input.
    unrecorded: OnceCell<BTreeMap<String, ImageFormat>>,
}

/// Where the parts wait for the set whose first output is `target`.
pub fn waiting_room(target: &Target) -> PathBuf {
    state_path(&target.path, "waiting")
}

impl<'a> Records<'a> {
    pub fn peek(targets: &'a [Target]) -> Self {
        Self {
            targets,
            ledgers: targets.iter().map(Ledger::peek).collect(),
            unrecorded: OnceCell::new(),
        }
    }

    pub fn is_blank(&self) -> bool {
        self.targets.iter().all(|target| is_blank(&target.path))
    }

    pub fn share_of(&self, input: &Path) -> Share {
        share_of(self.targets, self.ledgers.iter(), input)
    }

    /// Whether its frames are JPEG by default. They are as they were, and PNG only for a lone input
    /// that begins a set.
    pub fn takes_jpegs(&self, input: &Path, name: &OsStr, has_company: bool) -> bool {
        let mut ledgers = self.targets.iter().zip(&self.ledgers);
        let own = ledgers.find_map(|(target, ledger)| {
            Some((ledger, ledger.prefixes.get_key_value(&target.input_key(input))?))
        });
        // One of the same name may be this one, before it was moved.
        let is_namesake = namesakes_of(input);
        let moved = || {
            self.ledgers.iter().find_map(|ledger| {
                Some((ledger, ledger.prefixes.iter().find(|(key, _)| is_namesake(key))?))
            })
        };
        if let Some((ledger, (key, prefix))) = own.or_else(moved) {
            return ledger.made.get(key).map_or(!prefix.is_empty(), |made| made.has_jpegs);
        }
        if self.ledgers.iter().any(|ledger| !ledger.prefixes.is_empty()) {
            return true;
        }
        // A set whose records were lost still shows it in its files' names.
        let pictures = self.unrecorded.get_or_init(|| {
            let own = self
                .targets
                .iter()
                .filter(|target| matches!(target.format, Format::Yolo | Format::FramePngs));
            let files = own
                .flat_map(|target| files_of(&target.path, target.format).into_values())
                .flatten();
            files
                .filter_map(|file| {
                    Some((file.file_name()?.display().to_string(), ImageFormat::of(&file)?))
                })
                .collect()
        });
        let format_of = |start: String| {
            let first = pictures.range(start.clone()..).next();
            first.filter(|(name, _)| name.starts_with(&start)).map(|(_, &format)| format)
        };
        let shown = format_of(format!("{}_", flattened(&name.to_string_lossy())))
            .or_else(|| format_of("frame_".into()));
        shown.map_or(has_company, |format| format == ImageFormat::Jpeg)
    }
}

/// `ledgers` are those of `targets`.
pub fn share_of<'a>(
    targets: &[Target],
    ledgers: impl Iterator<Item = &'a Ledger>,
    input: &Path,
) -> Share {
    let has = |format| targets.iter().any(|target| target.format == format);
    let format = Format::Part { for_yolo: has(Format::Yolo), for_frames: has(Format::FramePngs) };
    let given = std::path::absolute(input).unwrap_or_else(|_| resolve(input));
    let name = format!("{:016x}", stable_hash(given.as_os_str().as_encoded_bytes()));
    let part = Target { format, path: waiting_room(&targets[0]).join(name), ..targets[0].clone() };
    let (mut recipes, mut is_of_another_release) = (Vec::new(), false);
    for (target, ledger) in targets.iter().zip(ledgers) {
        let key = target.input_key(input);
        let made = ledger.made.get(&key);
        is_of_another_release |=
            ledger.prefixes.contains_key(&key) && made.is_none_or(|made| made.release != RELEASE);
        recipes.push(made.and_then(|made| made.recipe));
    }
    let recipe = recipes[0].filter(|_| recipes.iter().all(|own| *own == recipes[0]));
    Share { part, recipe, is_of_another_release }
}
