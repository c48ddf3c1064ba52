//! Releases up to 0.3 kept no record of samples or classes. Their stamps tell what can be known.

use std::collections::BTreeMap;

use super::classes::class_of;
use super::contents::Contents;
use super::run::{Arrival, Run, origin};
use crate::annotate::output::ledger::{Origin, State};
use crate::annotate::output::{Claim, Recipe, Stamp, remove};
use crate::export::Categories;

/// Gives an origin to each sample that we have written, and that has none.
pub fn complete(set: &mut Contents) {
    for store in &set.stores {
        let first = set.outputs[store.outputs[0]].claim.target;
        let mut known = BTreeMap::<(usize, String), Origin>::new();
        for (id, file) in
            store.items.iter().flat_map(|(id, item)| item.all().map(move |file| (id, file)))
        {
            let claim = &mut set.outputs[file.output].claim;
            let (target, ledger) = (claim.target, &mut claim.ledger);
            let is_ours =
                ledger.entries.get(&file.key).is_some_and(|entry| entry.state != State::Found);
            if !is_ours || ledger.samples.contains_key(id) {
                continue;
            }
            // Release 0.2 has its prefixes only among its splits.
            let is_prefix = |start: &&str| {
                ledger.splits.contains_key(*start)
                    || ledger.prefixes.values().any(|own| own == start)
            };
            let prefix = id
                .rmatch_indices('_')
                .map(|(end, _)| &id[..end])
                .find(is_prefix)
                .unwrap_or_default();
            let own = known.entry((file.output, prefix.into())).or_insert_with(|| {
                let lone = recipe_of(&target.path).filter(|_| prefix.is_empty());
                let Some(recipe) = lone.or_else(|| recipe_of(&first.old_part(prefix))) else {
                    return Origin { prefix: prefix.into(), ..Origin::default() };
                };
                let names = recipe.option("class-names").and_then(|names| names.parse().ok());
                let label = recipe.option("label").unwrap_or_default();
                let categories =
                    Categories::new(label, &names.unwrap_or_default(), &BTreeMap::new());
                let classes = categories
                    .known()
                    .filter_map(|class| class_of(store.format, &categories, class));
                ledger.classes.extend(classes.map(|(number, name)| (name, number)));
                let made = origin(&recipe);
                Origin {
                    prefix: prefix.into(),
                    is_still: made.is_still && prefix.is_empty(),
                    ..made
                }
            });
            ledger.samples.insert(id.clone(), own.clone());
        }
    }
}

/// Unless the output was put together from several inputs.
fn recipe_of(output: &std::path::Path) -> Option<Recipe> {
    Stamp::of(output)?
        .recipe
        .filter(|recipe| recipe.inputs().all(|input| Recipe::part_in(input).is_none()))
}

/// Releases up to 0.2 listed no files. Those that their recipe makes, and that are missing, were deleted.
pub fn note_deletions(set: &mut Contents, run: &Run) {
    for store in &mut set.stores {
        let inherited = set.outputs[store.outputs[0]].claim.ledger.inherited.as_ref();
        for arrival in run.arrivals.iter().filter(|arrival| inherited == Some(&arrival.part.recipe))
        {
            arrival
                .placed()
                .for_each(|(_, place)| _ = store.items.entry(place.id.clone()).or_default());
        }
    }
}

/// Clears away what earlier releases kept of the inputs that have now been made again.
pub fn finish(claim: &mut Claim, run: &Run) {
    for prefix in run.arrivals.iter().flat_map(Arrival::prefixes) {
        _ = remove(&claim.target.old_part(prefix));
        claim.ledger.inherited.take_if(|_| prefix.is_empty());
    }
}
