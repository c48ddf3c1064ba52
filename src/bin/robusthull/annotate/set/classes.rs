//! The numbers of a set's classes. A class is known by its name, and keeps its number while any label
//! may use it.

use std::collections::{BTreeMap, BTreeSet};

use gstrobusthull::FrameHulls;

use super::input::Arrival;
use crate::annotate::output::{Format, Target};
use crate::export::{Categories, yolo};
use crate::notes::Notes;

/// A class as an input has it: the number that it would get in a new set, and its name.
type Class = (u32, String);

pub struct Classes {
    format: Format,
    /// As the output has them.
    pub names: BTreeMap<u32, String>,
    numbers: BTreeMap<Class, u32>,
}

pub fn usual_number(format: Format, categories: &Categories, class: Option<u32>) -> Option<u32> {
    match format {
        Format::Yolo => yolo::number(categories, class).ok(),
        _ => Some(class.unwrap_or(1)),
    }
}

fn class_of(format: Format, categories: &Categories, class: Option<u32>) -> Option<Class> {
    Some((usual_number(format, categories, class)?, categories.name(class).into()))
}

impl Classes {
    /// Adds the classes of `arrivals` to the `names` that `target` has. `ours` has the numbers by our
    /// own names, for classes that a person has renamed.
    pub fn extend(
        mut names: BTreeMap<u32, String>,
        ours: &mut BTreeMap<String, u32>,
        arrivals: &[Arrival],
        target: &Target,
        notes: &Notes,
    ) -> Self {
        let format = target.format;
        let listed = arrivals.iter().flat_map(|own| {
            own.categories.listed().filter_map(|class| class_of(format, &own.categories, class))
        });
        let mut wanted: BTreeSet<Class> = listed.collect();
        if wanted.is_empty() && names.is_empty() {
            wanted.extend(arrivals.first().and_then(|own| class_of(format, &own.categories, None)));
        }
        let (mut numbers, mut displaced) = (BTreeMap::new(), Vec::new());
        let find = |names: &BTreeMap<u32, String>, (usual, name): &Class| {
            let named = names.iter().filter(|(_, own)| *own == name).map(|(&number, _)| number);
            named.min_by_key(|number| number != usual)
        };
        for class @ (usual, name) in &wanted {
            let renamed = || ours.get(name).copied().filter(|number| names.contains_key(number));
            match find(&names, class)
                .or_else(renamed)
                .or((!names.contains_key(usual)).then_some(*usual))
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
                let next = (0..=u32::MAX)
                    .cycle()
                    .skip(*usual as usize)
                    .find(|number| !names.contains_key(number))
                    .unwrap_or(*usual);
                let (shown, other) = (target.shown.display(), &names[usual]);
                notes.warn(format_args!(
                    "{shown} has {other:?} as class {usual}, so {name:?} is its class {next}"
                ));
                next
            });
            names.insert(number, name.clone());
            numbers.insert(class.clone(), number);
        }
        ours.extend(numbers.iter().map(|((_, name), &number)| (name.clone(), number)));
        Self { format, names, numbers }
    }

    /// `hulls` with each object's class as its number in the set.
    pub fn apply(&self, hulls: &FrameHulls, categories: &Categories) -> FrameHulls {
        let mut hulls = hulls.clone();
        for object in &mut hulls.objects {
            object.class = class_of(self.format, categories, object.class)
                .and_then(|class| self.numbers.get(&class).copied());
        }
        hulls
    }
}
