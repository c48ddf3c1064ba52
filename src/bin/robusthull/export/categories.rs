//! What objects are called, in the formats that have classes.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use gstrobusthull::internal::ClassNames;

/// The classes of a clip, as they come up.
#[derive(Clone, Debug)]
pub struct Categories {
    /// For objects that have no class.
    label: String,
    /// What the masks' own file calls its classes. Unlike `names`, these choose no numbers.
    titles: BTreeMap<u32, String>,
    pub(super) names: ClassNames,
    /// Those that are named or have been seen. `None` stands for `label`.
    known: BTreeSet<Option<u32>>,
}

impl Categories {
    pub fn new(label: &str, names: &ClassNames, titles: &BTreeMap<u32, String>) -> Self {
        let known = names
            .values()
            .chain(titles.keys().copied().filter(|_| names.is_empty()))
            .map(Some)
            .collect();
        Self { label: label.into(), titles: titles.clone(), names: names.clone(), known }
    }

    pub fn note(&mut self, class: Option<u32>) {
        self.known.insert(class);
    }

    pub fn name(&self, class: Option<u32>) -> Cow<'_, str> {
        let Some(class) = class else { return Cow::from(&self.label) };
        let title =
            self.titles.get(&class).filter(|title| self.names.is_empty() && !title.is_empty());
        title.map_or_else(|| self.names.name(class), Cow::from)
    }

    /// Those that are named or have been seen, from the lowest.
    pub fn listed(&self) -> impl Iterator<Item = Option<u32>> {
        self.known.iter().copied()
    }

    /// The same, but there is at least one.
    pub fn known(&self) -> impl Iterator<Item = Option<u32>> {
        self.listed().chain(self.known.is_empty().then_some(None))
    }
}
