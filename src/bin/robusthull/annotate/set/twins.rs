//! Inputs that seem to have been renamed, whose pictures the set has under another name.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::contents::Contents;
use super::revision::Revision;
use super::run::Run;
use crate::annotate::output::ledger::digest;

/// For each new sample of such an input, the one that has its picture.
pub fn find(set: &Contents, revisions: &[Revision], run: &Run) -> BTreeMap<String, String> {
    let left = || revisions.iter().flat_map(|own| own.stayed.iter().chain(&own.removed));
    let origin = |id| set.files_of(id).find_map(|file| set.origin(file, id));
    let pictures = set.stores.iter().find(|store| store.has_pictures);
    let (mut by_checksum, mut by_file, mut lengths) =
        (HashMap::new(), HashMap::new(), HashMap::<_, usize>::new());
    for (id, origin) in
        BTreeSet::from_iter(left()).into_iter().filter_map(|id| Some((id, origin(id)?)))
    {
        *lengths.entry(&origin.prefix).or_default() += 1;
        by_checksum.extend(origin.picture.map(|own| (own, (id, &origin.prefix))));
        // Earlier releases kept no checksum.
        let file = pictures.and_then(|store| store.file(id)).filter(|_| origin.picture.is_none());
        let entry = file.and_then(|file| set.ledger(file.output).entries.get(&file.key));
        by_file.extend(
            entry.iter().flat_map(|entry| &entry.ours).map(|&own| (own, (id, &origin.prefix))),
        );
    }
    let mut twins = BTreeMap::new();
    for arrival in run.arrivals {
        let saved = |sample| pictures.filter(|_| !by_file.is_empty())?.picture_of(sample);
        let by_its_file =
            |sample| by_file.get(&digest(&arrival.part.folder.join(saved(sample)?)).ok()?);
        let new = arrival.placed().filter(|(_, place)| set.files_of(&place.id).next().is_none());
        let own: Vec<_> = new
            .filter_map(|(sample, place)| {
                Some((
                    &place.id,
                    *by_checksum.get(&sample.picture).or_else(|| by_its_file(sample))?,
                ))
            })
            .collect();
        // A blank frame or two is no likeness.
        if own.first().is_none_or(|(_, (_, prefix))| {
            2 * own.len() <= arrival.places.len().min(lengths[prefix])
        }) {
            continue;
        }
        if let Some((_, (twin, _))) = own.first().filter(|_| !run.prunes) {
            run.notes.warn(format_args!(
                "the set already has pictures of {} under other names, such as {twin}: to keep only the new ones, run all inputs with --prune",
                arrival.input.clip.name
            ));
        }
        twins.extend(own.into_iter().map(|(id, (twin, _))| (id.clone(), twin.clone())));
    }
    twins
}
