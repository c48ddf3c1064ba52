//! One data set from several clips.
//!
//! Each clip's share is an output of its own in the hidden folder, so a rerun redoes only what has
//! changed. The set's images are hard links to those, and take no more room.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter};
use std::path::{Path, PathBuf};

use crate::export::{Coco, Export, Yolo};
use anyhow::{Context, Result};

use super::claim::{make_folders_of, remove};
use super::ledger::SPLITS;
use super::paths::state_path;
use super::{Claim, Format, Kept, Recipe, Splits, Target};
use crate::annotate::Args;
use crate::annotate::clip::Clip;
use crate::notes::Notes;

pub const SPLIT: &str = "{split}";

pub struct DataSet {
    /// One for each split if the path has [`SPLIT`] in it, or else one for all.
    pub targets: Vec<Target>,
    /// Each clip's share.
    pub parts: Vec<Target>,
}

/// A clip's share, and the split of each of its files by name, unless that belongs elsewhere.
type Part<'a> = (&'a Path, Box<dyn Fn(&str) -> Option<&'a str> + 'a>);

impl DataSet {
    pub fn claim(&self, notes: &Notes) -> Result<Vec<Claim<'_>>> {
        self.targets.iter().map(|target| Claim::new(target, notes)).collect()
    }

    /// Puts together the shares of the `clips` that were made, each with its place in the batch.
    pub fn assemble<'a>(
        &'a self,
        claims: Vec<Claim>,
        clips: &[(usize, &'a Clip)],
        splits: &'a Splits,
        args: &Args,
        notes: &Notes,
    ) -> Result<Kept> {
        let assemble = |(mut claim, only): (Claim, &'static str)| {
            let (target, is_split) = (claim.target, args.val_share.is_some());
            let part = |&(place, clip): &(usize, &'a Clip)| -> Part<'a> {
                let split = move |file: &str| {
                    Some(if is_split { splits.of(clip, file) } else { "" })
                        .filter(|own| self.targets.len() == 1 || *own == only)
                };
                (&self.parts[place].path, Box::new(split))
            };
            let parts: Vec<_> = clips.iter().map(part).collect();
            let labels = clips.iter().map(|(_, clip)| match splits.of(clip, "") {
                _ if !is_split => "",
                "" => "both",
                split => split,
            });
            let recipe = Recipe::of_parts(parts.iter().map(|part| part.0).zip(labels));
            if parts.is_empty() || !args.force && target.is_made_by(&recipe) {
                return Ok(Kept::default());
            }
            let written = match target.format {
                Format::Coco => merge_coco(&parts, &claim, args),
                Format::Yolo => merge_yolo(&parts, &claim.draft, args),
                _ => parts.iter().try_for_each(|(part, split)| {
                    link_all(part, |file| split(file).map(|_| claim.draft.clone()), true)
                }),
            };
            written.with_context(|| target.blame())?;
            if let Some(ledger) = &mut claim.ledger {
                ledger.splits.clone_from(&splits.by_unit);
                ledger.prefixes.extend(
                    clips
                        .iter()
                        .map(|(_, clip)| (target.input_key(&clip.path), clip.prefix.clone())),
                );
            }
            claim.publish(Some(&recipe), args.force, notes)
        };
        let kept = claims.into_iter().zip(SPLITS).map(assemble).sum::<Result<_>>()?;
        // Release 0.2 kept the parts of each split apart.
        self.targets[1..].iter().for_each(|target| _ = remove(&state_path(&target.path, "parts")));
        Ok(kept)
    }
}

impl Claim<'_> {
    /// Notes that the output is made of `clip` alone, in case that it grows into a set of several.
    pub fn begin_set(&mut self, clip: &Clip) {
        if let Some(ledger) = self.ledger.as_mut().filter(|_| self.target.format.is_data_set()) {
            ledger.prefixes = [(self.target.input_key(&clip.path), String::new())].into();
        }
    }
}

/// Makes room for the table of colours. That of a lone clip starts afresh.
pub fn prepare_colours(table: &Path, is_alone: bool) -> io::Result<()> {
    make_folders_of(table)?;
    if is_alone { remove(table) } else { Ok(()) }
}

fn merge_coco(parts: &[Part], claim: &Claim, args: &Args) -> io::Result<()> {
    let name = claim.target.path.file_stem().unwrap_or_default().to_string_lossy();
    let mut set =
        Coco::new(BufWriter::new(claim.create()?), claim.spool()?, &name, args.categories())?;
    for (part, split) in parts {
        set.merge(BufReader::new(File::open(part)?), |image| split(image).is_some())?;
    }
    set.finish()
}

fn merge_yolo(parts: &[Part], draft: &Path, args: &Args) -> io::Result<()> {
    let mut classes = 1;
    for (part, split) in parts {
        for folder in [Yolo::IMAGES, Yolo::LABELS] {
            let place = |file: &str| split(file).map(|split| draft.join(folder).join(split));
            // A label that is corrected must not change its part too.
            link_all(&part.join(folder), place, folder == Yolo::IMAGES)?;
        }
        let description = fs::read_to_string(part.join(Yolo::DESCRIPTION))?;
        let count = description.lines().find_map(|line| line.strip_prefix("nc: ")?.parse().ok());
        classes = classes.max(count.unwrap_or(1));
    }
    let folders = match args.val_share {
        Some(_) => SPLITS.map(|split| format!("{}/{split}", Yolo::IMAGES)),
        None => [Yolo::IMAGES; 2].map(String::from),
    };
    let description =
        Yolo::description(&args.categories(), classes - 1, [&folders[0], &folders[1]]);
    fs::write(draft.join(Yolo::DESCRIPTION), description)
}

/// Links, or else copies, each file of `from` into the folder that `place` gives it by its name.
fn link_all(
    from: &Path,
    place: impl Fn(&str) -> Option<PathBuf>,
    may_link: bool,
) -> io::Result<()> {
    for file in fs::read_dir(from)? {
        let (file, name) = file.map(|file| (file.path(), file.file_name()))?;
        let Some(folder) = place(&name.to_string_lossy()) else { continue };
        fs::create_dir_all(&folder)?;
        let link = folder.join(&name);
        if link.exists() {
            return Err(io::Error::other(format!("two frames would be {name:?}: rename an input")));
        }
        // Some file systems have no links.
        if !may_link || fs::hard_link(&file, &link).is_err() {
            fs::copy(&file, &link)?;
        }
    }
    Ok(())
}
