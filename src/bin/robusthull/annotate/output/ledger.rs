//! What was put into an output, file by file. It tells a person's corrections from our own work.
//!
//! Ledgers are stored, and every later release must read them: only add optional fields.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::paths::state_path;
use super::stamp::{Stamp, for_each_file};
use super::{Format, Recipe, Target};
use crate::export::Document;

pub const SPLITS: [&str; 2] = ["train", "val"];
/// Within one path. They may form a loop.
const LINKS_FOLLOWED: u32 = 2;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Ledger {
    /// By [`key`]. An output that is one file has the empty key, and COCO also one for each image.
    pub entries: BTreeMap<String, Entry>,
    /// What each input's frames begin with, by [`Target::input_key`].
    pub prefixes: BTreeMap<String, String>,
    /// The same for the other recordings that have been at an input's path.
    pub other_prefixes: BTreeSet<(String, String)>,
    /// How each input last went into the data set, by its key.
    pub made: BTreeMap<String, Made>,
    /// Where each of the data set's samples came from, by its name without an extension.
    pub samples: BTreeMap<String, Origin>,
    /// The split of each prefix, or of each still after a slash.
    pub splits: BTreeMap<String, String>,
    /// The last `--val-share` that was given.
    pub share: Option<f64>,
    /// Whether its labels are for pictures that the data set has, in this output or another.
    pub has_pictures: bool,
    /// The number of each class by our name for it, which a person may have changed in the output.
    pub classes: BTreeMap<String, u32>,
    /// What an earlier release made the output from, if it was changed since. That release listed no
    /// files, so those that the same recipe makes, and that are missing, were deleted.
    pub inherited: Option<Recipe>,
    /// The hash of that release's stamp. With any other, it has written the output again since.
    taken_from: Option<u64>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Entry {
    /// The [`digest`]s of what we have put there.
    pub ours: Vec<u64>,
    pub state: State,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Made {
    pub release: String,
    /// The folders from the output up to where the input's key begins.
    pub steps_up: Option<usize>,
    /// Whether the frames that had to be encoded are JPEG.
    pub has_jpegs: bool,
    /// Its [`Recipe::hash`], once all of the input is in.
    pub recipe: Option<u64>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Origin {
    pub prefix: String,
    /// Whether it goes into a split by itself.
    pub is_still: bool,
    /// Its [`Recipe::source`].
    pub source: Option<u64>,
    /// The checksum of its pixels in the input.
    pub picture: Option<u64>,
    /// The [`Recipe::hash`] of the last run that had it.
    pub recipe: Option<u64>,
    /// Whether its label was made from an input that was incomplete.
    pub is_partial: bool,
    /// The flags that its label was made with.
    pub shape: Option<String>,
    pub label: Option<String>,
    pub colours: Option<String>,
}

/// All but the first are written down before the step, so that a kill leaves no doubt.
#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub enum State {
    #[default]
    Published,
    /// It is published once the draft no longer has it.
    Arriving,
    /// We are removing it.
    Leaving,
    /// An earlier release found it in a shared folder, so it may be replaced but never removed.
    Found,
}

impl Ledger {
    /// The ledger as stored, without looking at the output's files.
    pub fn peek(target: &Target) -> Self {
        Self::read(target).unwrap_or_else(|| Self::of_stamp(target))
    }

    /// The ledger, put right after a kill or made up for an earlier release's output. Only the
    /// holder of the claim may call this, before the old `draft` is cleared away.
    pub fn open(target: &Target, draft: &Path) -> io::Result<Self> {
        let mut ledger = Self::read(target).map_or_else(|| Self::take_over(target), Ok)?;
        ledger.settle(target, draft);
        ledger.taken_from = Stamp::without_ledger(&target.path);
        ledger.save(target).map(|()| ledger)
    }

    /// Whether `file` is as we left it.
    pub fn is_ours(&self, key: &str, file: &Path) -> bool {
        self.entries
            .get(key)
            .is_some_and(|own| digest(file).is_ok_and(|sum| own.ours.contains(&sum)))
    }

    /// Whether `key` is in the output, unless a person has deleted it.
    pub fn has_published(&self, key: &str) -> bool {
        self.entries.get(key).is_some_and(|entry| entry.state != State::Leaving)
    }

    /// Makes the inputs that went in by one of these `recipes` out of date.
    pub fn outdate(&mut self, recipes: &BTreeSet<u64>) {
        self.made
            .values_mut()
            .for_each(|made| _ = made.recipe.take_if(|own| recipes.contains(own)));
    }

    /// Each input's key with each of its prefixes. The latest come first.
    pub fn recordings(&self) -> impl Iterator<Item = (&str, &str)> {
        let others = self.other_prefixes.iter().map(|(key, prefix)| (key, prefix));
        self.prefixes.iter().chain(others).map(|(key, prefix)| (&**key, &**prefix))
    }

    fn settle(&mut self, target: &Target, draft: &Path) {
        let (waiting, is_waiting) = (files_of(draft, target.format), draft.is_file());
        self.entries.retain(|key, entry| {
            let has_arrived =
                entry.state == State::Arriving && !is_waiting && !waiting.contains_key(key);
            entry.state = if has_arrived { State::Published } else { entry.state };
            entry.state != State::Arriving
        });
    }

    pub fn save(&self, target: &Target) -> io::Result<()> {
        let path = state_path(&target.path, "ledgers");
        let draft = state_path(&target.path, "ledger-drafts");
        fs::write(&draft, serde_json::to_vec(self)?)?;
        File::open(&draft)?.sync_all()?;
        fs::rename(draft, path)
    }

    /// An output that has gone altogether starts afresh.
    fn read(target: &Target) -> Option<Self> {
        if is_blank(&target.path) {
            return Some(Self::default());
        }
        let ledger: Self =
            serde_json::from_slice(&fs::read(state_path(&target.path, "ledgers")).ok()?).ok()?;
        Stamp::without_ledger(&target.path)
            .is_none_or(|stamp| ledger.taken_from == Some(stamp))
            .then_some(ledger)
    }

    fn of_stamp(target: &Target) -> Self {
        let mut ledger = Self::default();
        for input in
            Stamp::of(&target.path).and_then(|stamp| stamp.recipe).iter().flat_map(Recipe::inputs)
        {
            match Recipe::part_in(input) {
                Some((split, prefix)) => ledger.splits.extend(
                    Some((prefix.into(), split.into())).filter(|_| SPLITS.contains(&split)),
                ),
                None if ledger.prefixes.is_empty() => {
                    // It is the input itself, or its first frame.
                    let paths = Path::new(input).ancestors().take(2);
                    ledger
                        .prefixes
                        .extend(paths.map(|path| (target.input_key(path), String::new())));
                }
                None => {}
            }
        }
        ledger
    }

    /// Releases 0.1 and 0.2 knew only whether anything had changed. The files' times tell what has.
    fn take_over(target: &Target) -> io::Result<Self> {
        let mut ledger = Self::of_stamp(target);
        let Some(stamp) = Stamp::of(&target.path) else { return Ok(ledger) };
        let (is_untouched, written) =
            (target.stamp().is_some(), state_path(&target.path, "stamps").metadata()?);
        let state = if stamp.shares_folder { State::Found } else { State::Published };
        for (key, files) in files_of(&target.path, target.format) {
            let mut ours = Vec::new();
            for file in files {
                let own = file.metadata()?;
                let is_older =
                    (own.ctime(), own.ctime_nsec()) <= (written.mtime(), written.mtime_nsec());
                if is_untouched || is_older && target.format.is_folder() {
                    ours.push(digest(&file)?);
                }
            }
            ledger.entries.insert(key, Entry { ours, state });
        }
        let mut earlier = vec![target.path.clone()];
        let parts = stamp.recipe.iter().flat_map(Recipe::inputs).filter_map(Recipe::part_in);
        earlier.extend(parts.map(|(_, prefix)| target.old_part(prefix)));
        for key in earlier.iter().flat_map(|path| keys_in(path, target.format)) {
            ledger.entries.entry(key).or_default();
        }
        ledger.inherited = stamp.recipe.filter(|_| !is_untouched);
        Ok(ledger)
    }
}

/// The keys of what an output, or one input's part of it, has in it.
fn keys_in(output: &Path, format: Format) -> BTreeSet<String> {
    if format != Format::Coco {
        return files_of(output, format).into_keys().collect();
    }
    let document = fs::read_to_string(output).ok().and_then(|text| Document::read(&text).ok());
    document.iter().flat_map(Document::names).map(String::from).collect()
}

/// The files of an output by their keys.
pub fn files_of(output: &Path, format: Format) -> BTreeMap<String, Vec<PathBuf>> {
    let mut files = BTreeMap::<_, Vec<_>>::new();
    let mut add = |file: &Path| {
        let key = key(file.strip_prefix(output).unwrap_or(file), format);
        files.entry(key).or_default().push(file.into());
    };
    for_each_file(output, &mut |file| follow_links(file, LINKS_FOLLOWED, &mut add));
    files
}

/// A folder of an output may be a link to another disk.
fn follow_links(path: &Path, links: u32, visit: &mut dyn FnMut(&Path)) {
    if links == 0 || !path.is_dir() {
        return visit(path);
    }
    for entry in fs::read_dir(path).into_iter().flatten().flatten() {
        for_each_file(&entry.path(), &mut |file| follow_links(file, links - 1, visit));
    }
}

/// A file's path within its output, as text. A YOLO file has the same key in either split.
pub fn key(path: &Path, format: Format) -> String {
    let is_split = |place: usize, part: &std::ffi::OsStr| {
        format == Format::Yolo && place == 1 && SPLITS.iter().any(|own| part == *own)
    };
    let parts = path.iter().enumerate().filter(|&(place, part)| !is_split(place, part));
    let text = |part: &std::ffi::OsStr| {
        part.to_str()
            .map_or_else(|| part.as_encoded_bytes().escape_ascii().to_string(), String::from)
    };
    parts.map(|(_, part)| text(part)).collect::<Vec<_>>().join("/")
}

/// Whether there is no file, an empty one, or a folder without files.
pub fn is_blank(output: &Path) -> bool {
    match output.metadata() {
        Ok(own) if own.is_dir() => fs::read_dir(output).is_ok_and(|mut all| {
            all.all(|entry| entry.is_ok_and(|own| own.path().is_dir() && is_blank(&own.path())))
        }),
        Ok(own) => own.len() == 0,
        Err(_) => true,
    }
}

/// Of a file's content alone, so that a copy of a set is not taken for an edit.
pub fn digest(file: &Path) -> io::Result<u64> {
    let (mut file, mut sum) =
        (BufReader::with_capacity(1 << 16, File::open(file)?), flate2::Crc::new());
    while let bytes @ [_, ..] = file.fill_buf()? {
        sum.update(bytes);
        let length = bytes.len();
        file.consume(length);
    }
    Ok(u64::from(sum.amount()) << 32 | u64::from(sum.sum()))
}
