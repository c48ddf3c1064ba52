//! One data set from several clips.
//!
//! Each clip's share is an output of its own in the hidden folder, so a rerun redoes only what has
//! changed. The set's images are hard links to those, and take no more room.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter};
use std::path::Path;

use crate::export::{Coco, Export, Yolo};
use anyhow::{Context, Result};

use super::stamp::stable_hash;
use super::{Claim, Format, Recipe, Target};
use crate::annotate::Args;
use crate::notes::Notes;

pub const SPLIT: &str = "{split}";
const TRAIN: &str = "train";
const VAL: &str = "val";

pub struct DataSet {
    pub target: Target,
    /// Each clip's place in the batch, its share, and its split, which is empty if there are none.
    pub parts: Vec<(usize, Target, &'static str)>,
}

/// The split of each of the clips with these `names`. The choice looks random, and is always the same.
pub fn splits(names: &[&str], val_share: Option<f64>) -> Vec<&'static str> {
    let Some(share) = val_share else { return vec![""; names.len()] };
    let mut order: Vec<usize> = (0..names.len()).collect();
    // The hash's own high bits hardly depend on the end of a name.
    order.sort_by_key(|&place| stable_hash(&stable_hash(names[place].as_bytes()).to_le_bytes()));
    let count = ((share * names.len() as f64).round() as usize).clamp(1, names.len().max(2) - 1);
    let mut splits = vec![TRAIN; names.len()];
    order.into_iter().take(count).for_each(|place| splits[place] = VAL);
    splits
}

impl DataSet {
    /// Puts together the shares of the clips that `is_made`, unless that has been done.
    pub fn assemble(
        &self,
        claim: Claim,
        is_made: impl Fn(usize) -> bool,
        args: &Args,
        notes: &Notes,
    ) -> Result<()> {
        let made = self.parts.iter().filter(|part| is_made(part.0));
        let parts: Vec<_> = made.map(|(_, part, split)| (&*part.path, *split)).collect();
        let recipe = Recipe::of_parts(parts.iter().copied());
        if parts.is_empty() || self.target.is_made_by(&recipe) {
            return Ok(());
        }
        let written = match self.target.format {
            Format::Coco => merge_coco(&parts, &claim, args),
            Format::Yolo => merge_yolo(&parts, &claim.draft, args),
            _ => parts.iter().try_for_each(|(part, _)| link_all(part, &claim.draft)),
        };
        written.with_context(|| self.target.blame())?;
        claim.publish(Some(&recipe), notes)
    }
}

fn merge_coco(parts: &[(&Path, &str)], claim: &Claim, args: &Args) -> io::Result<()> {
    let name = claim.target.path.file_stem().unwrap_or_default().to_string_lossy();
    let mut set =
        Coco::new(BufWriter::new(claim.create()?), claim.spool()?, &name, args.categories())?;
    parts.iter().try_for_each(|(part, _)| set.merge(BufReader::new(File::open(part)?)))?;
    set.finish()
}

fn merge_yolo(parts: &[(&Path, &str)], draft: &Path, args: &Args) -> io::Result<()> {
    let mut classes = 1;
    for (part, split) in parts {
        for folder in [Yolo::IMAGES, Yolo::LABELS] {
            link_all(&part.join(folder), &draft.join(folder).join(split))?;
        }
        let description = fs::read_to_string(part.join(Yolo::DESCRIPTION))?;
        let count = description.lines().find_map(|line| line.strip_prefix("nc: ")?.parse().ok());
        classes = classes.max(count.unwrap_or(1));
    }
    let folders = match args.val_share {
        Some(_) => [TRAIN, VAL].map(|split| format!("{}/{split}", Yolo::IMAGES)),
        None => [Yolo::IMAGES; 2].map(String::from),
    };
    let description =
        Yolo::description(&args.categories(), classes - 1, [&folders[0], &folders[1]]);
    fs::write(draft.join(Yolo::DESCRIPTION), description)
}

fn link_all(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir_all(to)?;
    for file in fs::read_dir(from)? {
        let (file, link) = file.map(|file| (file.path(), to.join(file.file_name())))?;
        if link.exists() {
            return Err(io::Error::other(format!(
                "two frames would be {:?}: rename an input",
                link.file_name().unwrap_or_default()
            )));
        }
        // Some file systems have no links.
        fs::hard_link(&file, &link).or_else(|_| fs::copy(&file, &link).map(drop))?;
    }
    Ok(())
}
