//! An input of a run, and the samples that it brings.

use std::io;
use std::path::Path;

use crate::annotate::Args;
use crate::annotate::clip::Clip;
use crate::annotate::output::Target;
use crate::annotate::output::ledger::{Origin, key};
use crate::annotate::output::part::{Part, Sample};
use crate::annotate::output::{Format, Recipe};
use crate::export::{Categories, FrameName};
use crate::input::Source;

#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub clip: &'a Clip,
    /// `None` if it failed. Nothing is there if the set has it already.
    pub part: Option<&'a Target>,
    /// Whether none of it was lost.
    pub is_whole: bool,
}

pub struct Arrival<'a> {
    pub input: Input<'a>,
    pub part: Part,
    pub categories: Categories,
    /// The hash of its recipe.
    pub recipe: u64,
    /// Whether it is masks, with no pictures.
    pub is_masks: bool,
    /// For each of the part's samples, unless it is left out.
    pub places: Vec<Option<Place>>,
}

/// What a sample is called in the set.
pub struct Place {
    pub prefix: String,
    pub name: FrameName,
    pub id: String,
}

impl Place {
    pub fn of(sample: &Sample, prefix: &str) -> Self {
        let name = sample.name.prefixed(prefix);
        Self { prefix: prefix.into(), id: key(Path::new(&name.stem), Format::FramePngs), name }
    }
}

impl<'a> Arrival<'a> {
    pub fn of(input: &Input<'a>, args: &Args) -> io::Result<Option<Self>> {
        let Some(target) = input.part.filter(|part| part.path.exists()) else { return Ok(None) };
        let (part, mut categories) = (Part::read(&target.path)?, input.clip.categories(args));
        part.samples
            .iter()
            .flat_map(|sample| &sample.classes)
            .for_each(|&class| categories.note(class));
        let is_masks = args.masks.is_none() && !args.settings.0.subtract_background;
        Ok(Some(Self {
            input: *input,
            recipe: part.recipe.hash(),
            part,
            categories,
            is_masks,
            places: Vec::new(),
        }))
    }

    /// What `target` knows it by.
    pub fn key(&self, target: &Target) -> String {
        target.input_key(&self.input.clip.path)
    }

    /// Its image files, if it is made of such.
    pub fn images(&self) -> Option<&[std::path::PathBuf]> {
        match &self.input.clip.sources.as_ref().ok()?.input {
            Source::Images(files) => Some(files),
            _ => None,
        }
    }

    pub fn placed(&self) -> impl Iterator<Item = (&Sample, &Place)> {
        self.part
            .samples
            .iter()
            .zip(&self.places)
            .filter_map(|(sample, place)| Some((sample, place.as_ref()?)))
    }
}

/// What `recipe` says of each sample of the input with this `key`.
pub fn origin(recipe: &Recipe, key: &str, prefix: &str) -> Origin {
    Origin {
        prefix: prefix.into(),
        is_still: prefix.is_empty() && recipe.option("stills").is_some(),
        source: recipe.source(key),
        shape: Some(recipe.option("shape").unwrap_or("hull").into()),
        colours: recipe.option("colours").map(String::from),
        ..Origin::default()
    }
}
