//! The numbers of a set's classes. A class is known by its name, and keeps its number while any label
//! may use it.

use std::collections::{BTreeMap, BTreeSet};

use gstrobusthull::FrameHulls;

use super::contents::{Contents, Store};
use super::run::Run;
use crate::annotate::output::Format;
use crate::export::{Categories, yolo};

/// A class as an input has it: the number that it would get in a new set, and its name.
type Class = (u32, String);

pub struct Classes {
    format: Format,
    /// As the output has them.
    pub names: BTreeMap<u32, String>,
    numbers: BTreeMap<Class, u32>,
}

pub fn class_of(format: Format, categories: &Categories, class: Option<u32>) -> Option<Class> {
    let usual = match format {
        Format::Yolo => yolo::number(categories, class).ok()?,
        _ => class.unwrap_or(1),
    };
    Some((usual, categories.name(class).into()))
}

/// What becomes of the classes that an output has.
#[derive(Clone, Copy, PartialEq)]
pub enum Fate {
    Kept,
    /// Those that this run does not name are forgotten.
    Thinned,
    Forgotten,
}

impl Classes {
    /// Adds the classes of the run's inputs to those of one `output` of a store.
    pub fn extend(set: &mut Contents, store: usize, output: usize, fate: Fate, run: &Run) -> Self {
        let (mut names, format) =
            (listed(set, &set.stores[store], output), set.stores[store].format);
        let of = |categories| move |class| class_of(format, categories, class);
        let mut wanted: BTreeSet<Class> = run
            .arrivals
            .iter()
            .flat_map(|own| own.categories.listed().filter_map(of(&own.categories)))
            .collect();
        let claim = &mut set.outputs[output].claim;
        let ours = &mut claim.ledger.classes;
        if fate != Fate::Kept {
            names
                .retain(|_, name| fate == Fate::Thinned && wanted.iter().any(|own| own.1 == *name));
            ours.clear();
        }
        if wanted.is_empty() && names.is_empty() {
            wanted.extend(run.arrivals.first().and_then(|own| of(&own.categories)(None)));
        }
        let (mut numbers, mut displaced) = (BTreeMap::new(), Vec::new());
        let find = |names: &BTreeMap<u32, String>, (usual, name): &Class| {
            let named = names.iter().filter(|(_, own)| *own == name).map(|(&number, _)| number);
            named.min_by_key(|number| number != usual)
        };
        for class @ (usual, name) in &wanted {
            // A person has renamed it, if its number now has a name that we have given no other.
            let renamed = ours.get(name).copied().filter(|number| {
                names.get(number).is_some_and(|now| ours.get(now).is_none_or(|own| own == number))
            });
            match find(&names, class).or(renamed).or((!names.contains_key(usual)).then_some(*usual))
            {
                Some(number) => {
                    names.entry(number).or_insert_with(|| name.clone());
                    numbers.insert(class.clone(), number);
                }
                None => displaced.push(class),
            }
        }
        for class @ (usual, name) in displaced {
            let number = find(&names, class).unwrap_or_else(|| {
                let mut later = (*usual..=u32::MAX).chain(0..*usual);
                let next = later.find(|number| !names.contains_key(number)).unwrap_or(*usual);
                let shown = claim.target.shown.display();
                run.notes.warn(format_args!(
                    "{shown} has other classes, so {name:?} is its class {next}"
                ));
                next
            });
            names.insert(number, name.clone());
            numbers.insert(class.clone(), number);
        }
        for ((_, name), &number) in &numbers {
            // A class that a person has given another number has ousted the one that was there.
            if ours.insert(name.clone(), number).is_some_and(|earlier| earlier != number) {
                ours.retain(|own, own_number| own == name || *own_number != number);
            }
        }
        Self { format, names, numbers }
    }

    /// `hulls` with each object's class as its number in the set.
    pub fn apply(&self, mut hulls: FrameHulls, categories: &Categories) -> FrameHulls {
        for object in &mut hulls.objects {
            object.class = class_of(self.format, categories, object.class)
                .and_then(|class| self.numbers.get(&class).copied());
        }
        hulls
    }
}

/// The output's own classes, and those that only the other split has. The ledger stands in for a missing list.
fn listed(set: &Contents, store: &Store, output: usize) -> BTreeMap<u32, String> {
    let mut names = set.outputs[output].listing.classes.clone();
    for (&number, name) in
        store.outputs.iter().flat_map(|&other| &set.outputs[other].listing.classes)
    {
        if !names.contains_key(&number) && names.values().all(|own| own != name) {
            names.insert(number, name.clone());
        }
    }
    if names.is_empty() {
        names.extend(
            set.ledger(output).classes.iter().map(|(name, &number)| (number, name.clone())),
        );
    }
    names
}
