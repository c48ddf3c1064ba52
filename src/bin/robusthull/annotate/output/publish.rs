//! Replaces an output that is no data set, around whatever a person has changed or deleted there.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::ledger::{State, digest, files_of, is_blank};
use super::{Claim, Format, Recipe, Target, remove};
use crate::notes::Notes;

/// What a run has done beyond writing.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Tally {
    /// Files that were left as a person had left them.
    pub changed: usize,
    pub deleted: usize,
    /// Frames that earlier runs had made, and this one has not.
    pub removed: usize,
    pub stayed: usize,
}

impl std::ops::AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.changed += other.changed;
        self.deleted += other.deleted;
        self.removed += other.removed;
        self.stayed += other.stayed;
    }
}

/// With `force`, corrections are replaced. Without a `recipe`, a rerun will make the output again.
pub fn publish(
    mut claim: Claim,
    recipe: Option<&Recipe>,
    force: bool,
    notes: &Notes,
) -> Result<Tally> {
    let target = claim.target;
    let force = force || target.format.is_for_looking_at();
    let mut run = || {
        let tally = match target.format {
            _ if target.is_stream => return Ok(Tally::default()),
            Format::Part { .. } => {
                claim.begin().and_then(|()| remove(&target.path))?;
                fs::rename(&claim.draft, &target.path).map(|()| Tally::default())?
            }
            format if format.is_folder() => folder(&mut claim, recipe, force, notes)?,
            _ => file(&mut claim, force, notes)?,
        };
        claim.ledger.inherited = None;
        claim.finish(recipe).map(|()| tally)
    };
    run().with_context(|| target.blame())
}

fn file(claim: &mut Claim, force: bool, notes: &Notes) -> io::Result<Tally> {
    let Target { path, shown, .. } = claim.target;
    let is_changed = !force
        && !is_blank(path)
        && claim.ledger.entries.contains_key("")
        && !claim.ledger.is_ours("", path)
        && digest(path)? != digest(&claim.draft)?;
    if is_changed {
        let shown = shown.display();
        notes.warn(format_args!("{shown} was changed by hand, so it is kept: --force replaces it"));
    } else {
        claim.put_file(true, &[])?;
    }
    Ok(Tally { changed: is_changed.into(), ..Tally::default() })
}

fn folder(
    claim: &mut Claim,
    recipe: Option<&Recipe>,
    force: bool,
    notes: &Notes,
) -> io::Result<Tally> {
    let (target, ledger) = (claim.target, &mut claim.ledger);
    let within = |file: &Path, root: &Path| file.strip_prefix(root).unwrap_or(file).to_owned();
    let is_inherited = recipe.is_some() && ledger.inherited.as_ref() == recipe;
    let mut present = files_of(&target.path, target.format);
    let [mut new, mut changed, mut deleted, mut stale, mut others] = Default::default();
    for (key, drafts) in files_of(&claim.draft, target.format) {
        let is_known = ledger.entries.contains_key(&key);
        let list: &mut Vec<PathBuf> = match present.remove(&key) {
            _ if force => &mut new,
            None if is_inherited || ledger.has_published(&key) => &mut deleted,
            Some(old)
                if is_known
                    && !ledger.is_ours(&key, &old[0])
                    && digest(&old[0])? != digest(&drafts[0])? =>
            {
                &mut changed
            }
            _ => &mut new,
        };
        list.push(within(&drafts[0], &claim.draft));
    }
    for (key, files) in present {
        let list: &mut Vec<PathBuf> = match ledger.entries.get(&key) {
            Some(entry) if entry.state != State::Found => {
                if ledger.is_ours(&key, &files[0]) {
                    &mut stale
                } else {
                    &mut changed
                }
            }
            _ => &mut others,
        };
        list.push(within(&files[0], &target.path));
    }
    for file in &deleted {
        ledger.entries.entry(super::ledger::key(file, target.format)).or_default();
    }
    claim.put(&new)?;
    claim.take_away(&stale)?;
    target.warn_of_corrections(&changed, &deleted, notes);
    target.warn_of(&others, "older files, which were kept", "", notes);
    let removed = if target.format.is_for_looking_at() { 0 } else { stale.len() };
    Ok(Tally { changed: changed.len(), deleted: deleted.len(), removed, stayed: 0 })
}
