//! Which inputs, or which stills of a single folder, are for validation.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::ledger::{SPLITS, files_of, keys_in};
use super::stamp::stable_hash;
use super::{Claim, Format, Target};
use crate::annotate::Args;
use crate::annotate::clip::Clip;
use crate::export::Yolo;
use crate::input::formats::IMAGES;
use crate::input::names::has_extension;

/// A unit goes into a split whole, and stays there for as long as the set exists.
pub struct Splits {
    pub by_unit: BTreeMap<String, String>,
    are_stills: bool,
}

impl Splits {
    /// Keeps what the sets already have, and gives new units to whichever split is short of its share.
    /// The choice among them looks random, and is always the same. Each set is its parts and its claims.
    pub fn assign(sets: &[(&[Target], &[Claim])], clips: &[(usize, &Clip)], args: &Args) -> Self {
        let ledgers = sets.iter().flat_map(|(_, claims)| *claims).flat_map(|claim| &claim.ledger);
        let by_unit = ledgers.rev().flat_map(|ledger| ledger.splits.clone()).collect();
        let mut all = Self { by_unit, are_stills: args.stills };
        let Some(share) = args.val_share else { return all };
        let mut units = BTreeMap::new();
        for (parts, claims) in sets {
            // A set whose records were lost still shows where each file is.
            let yolo = Some(claims[0].target).filter(|target| target.format == Format::Yolo);
            let present =
                yolo.map(|target| files_of(&target.path, Format::Yolo)).unwrap_or_default();
            for &(place, clip) in clips {
                let part = &parts[place];
                for key in keys_in(&part.path, part.format)
                    .into_iter()
                    .filter(|key| key != Yolo::DESCRIPTION)
                {
                    let unit = all.unit(clip, &key);
                    let folder = present
                        .get(&key)
                        .and_then(|files| files[0].parent()?.file_name()?.to_str());
                    if let Some(split) = folder.filter(|folder| SPLITS.contains(folder)) {
                        all.by_unit.entry(unit.clone()).or_insert(split.into());
                    }
                    let name = if all.is_divided(clip) { &unit } else { &clip.name };
                    // The hash's own high bits hardly depend on the end of a name.
                    units.insert(
                        unit.clone(),
                        stable_hash(&stable_hash(name.as_bytes()).to_le_bytes()),
                    );
                }
            }
        }
        let wanted =
            ((share * units.len() as f64).round() as usize).clamp(1, units.len().max(2) - 1);
        let present = units
            .keys()
            .filter(|unit| all.by_unit.get(*unit).is_some_and(|own| own == SPLITS[1]))
            .count();
        let new: BTreeSet<_> = units
            .into_iter()
            .filter(|(unit, _)| !all.by_unit.contains_key(unit))
            .map(|(unit, order)| (order, unit))
            .collect();
        for ((_, unit), count) in new.into_iter().zip(present..) {
            all.by_unit.insert(unit, SPLITS[usize::from(count < wanted)].into());
        }
        all
    }

    /// The split of the clip's file with this name. It is empty for a unit that has none.
    pub fn of(&self, clip: &Clip, file: &str) -> &str {
        self.by_unit.get(&self.unit(clip, file)).map_or("", |split| split)
    }

    fn is_divided(&self, clip: &Clip) -> bool {
        self.are_stills && clip.prefix.is_empty()
    }

    fn unit(&self, clip: &Clip, file: &str) -> String {
        if !self.is_divided(clip) {
            return clip.prefix.clone();
        }
        // A picture's label may be a.txt or a.jpg.txt.
        let mut stem = Path::new(Path::new(file).file_stem().unwrap_or_default());
        while has_extension(stem, IMAGES) {
            stem = Path::new(stem.file_stem().unwrap_or_default());
        }
        // No prefix has a slash in it.
        format!("/{}", stem.display())
    }
}
