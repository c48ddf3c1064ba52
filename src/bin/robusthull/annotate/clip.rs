//! One input, and where its results go.

use std::path::PathBuf;

use anyhow::Result;

use super::Args;
use super::args::ImageFormat;
use super::output::Target;
use super::sources::Sources;
use crate::export::Categories;
use crate::input::Source;

pub struct Clip {
    pub path: PathBuf,
    pub name: String,
    /// Whether other inputs have classes that must agree with its own.
    pub has_company: bool,
    /// The file in which the inputs of its data set agree on the classes of colours.
    pub colours: Option<PathBuf>,
    pub image_format: ImageFormat,
    /// An input that cannot be opened fails in its turn, and the others go on.
    pub sources: Result<Sources>,
    /// The outputs that are no data set.
    pub targets: Vec<Target>,
    /// Those of a data set that has the clip's name in its path.
    pub own_set: Vec<Target>,
    /// In the data set that all inputs share.
    pub share: Option<Share>,
}

/// What a data set has of a clip.
pub struct Share {
    /// Where its frames wait for the set.
    pub part: Target,
    /// The hash of the recipe by which all of it is in the set.
    pub recipe: Option<u64>,
    pub is_of_another_release: bool,
}

impl Clip {
    pub fn has_set(&self) -> bool {
        self.share.is_some() || !self.own_set.is_empty()
    }

    /// A COCO file of masks names its own classes.
    pub fn categories(&self, args: &Args) -> Categories {
        let titles = self.sources.iter().flat_map(Sources::all).filter_map(|source| match source {
            Source::Coco(file) if args.has_classes() => Some(file.classes.clone()),
            _ => None,
        });
        Categories::new(&args.label, &args.class_names, &titles.flatten().collect())
    }
}
