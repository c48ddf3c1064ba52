//! What objects are called, in the formats that have classes.

use std::borrow::Cow;
use std::collections::BTreeSet;

use gstrobusthull::internal::ClassNames;

/// The classes of a clip, as they come up.
#[derive(Clone, Debug)]
pub struct Categories {
    /// For objects that have no class.
    label: String,
    pub(super) has_classes: bool,
    pub(super) names: ClassNames,
    /// Those that are named or have been seen. `None` stands for `label`.
    known: BTreeSet<Option<u32>>,
}

impl Categories {
    /// There are `names` if the objects have classes.
    pub fn new(label: &str, names: Option<&ClassNames>) -> Self {
        let (has_classes, names) = (names.is_some(), names.cloned().unwrap_or_default());
        let known = names.values().map(Some).collect();
        Self { label: label.into(), has_classes, names, known }
    }

    pub fn note(&mut self, class: Option<u32>) {
        self.known.insert(class);
    }

    pub fn name(&self, class: Option<u32>) -> Cow<'_, str> {
        class.map_or(Cow::from(&self.label), |class| self.names.name(class))
    }

    /// From the lowest. There is at least one.
    pub fn known(&self) -> impl Iterator<Item = Option<u32>> {
        self.known.iter().copied().chain(self.known.is_empty().then_some(None))
    }
}
