//! The inputs of a run, and the samples that they bring.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use gstrobusthull::FrameHulls;

use crate::annotate::Args;
use crate::annotate::clip::Clip;
use crate::annotate::output::ledger::{Origin, key};
use crate::annotate::output::part::{Part, Sample};
use crate::annotate::output::{Format, Recipe, Target};
use crate::export::{Categories, FrameName};
use crate::input::Source;
use crate::notes::Notes;

pub struct Run<'a> {
    pub inputs: &'a [Input<'a>],
    pub arrivals: &'a [Arrival<'a>],
    /// The ids of their samples.
    pub arriving: BTreeSet<&'a str>,
    /// Not while an input fails, as the set must not lose what that had put there.
    pub prunes: bool,
    pub args: &'a Args,
    pub notes: &'a Notes,
}

#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub clip: &'a Clip,
    /// `None` if it failed. Nothing is there if the set has it already.
    pub part: Option<&'a Target>,
    /// Whether none of it was lost.
    pub is_whole: bool,
}

/// An input that has a part for the set.
pub struct Arrival<'a> {
    pub input: Input<'a>,
    pub part: Part,
    pub categories: Categories,
    /// The hash of its recipe.
    pub recipe: u64,
    /// Whether it is masks, with no pictures.
    pub is_masks: bool,
    /// Whether the set has no pictures, and its labels are for this input's own files.
    pub is_followed: bool,
    /// For each of the part's samples, unless it is left out.
    pub places: Vec<Option<Place>>,
}

/// What a sample is called in the set.
pub struct Place {
    pub prefix: String,
    pub name: FrameName,
    pub id: String,
}

impl<'a> Run<'a> {
    pub fn new(
        inputs: &'a [Input],
        arrivals: &'a [Arrival],
        args: &'a Args,
        notes: &'a Notes,
    ) -> Self {
        let arriving =
            arrivals.iter().flat_map(Arrival::placed).map(|(_, place)| &*place.id).collect();
        let prunes = args.prune && inputs.iter().all(|input| input.is_whole);
        Self { inputs, arrivals, arriving, prunes, args, notes }
    }

    pub fn is_lone(&self) -> bool {
        self.inputs.len() == 1
    }

    pub fn samples(&self) -> impl Iterator<Item = (&'a Arrival<'a>, &'a Sample, &'a Place)> {
        self.arrivals
            .iter()
            .flat_map(|own| own.placed().map(move |(sample, place)| (own, sample, place)))
    }

    /// The same with each one's hulls, which are read from the disk.
    pub fn for_each_with_hulls(
        &self,
        mut visit: impl FnMut(&Arrival, &Place, FrameHulls) -> io::Result<()>,
    ) -> io::Result<()> {
        for arrival in self.arrivals {
            let mut all = arrival.part.hulls()?;
            for place in &arrival.places {
                let hulls = all.next().ok_or(io::ErrorKind::UnexpectedEof)??;
                place.as_ref().map_or(Ok(()), |place| visit(arrival, place, hulls))?;
            }
        }
        Ok(())
    }
}

impl Place {
    pub fn of(sample: &Sample, prefix: &str) -> Self {
        let name = sample.name.prefixed(prefix);
        Self { prefix: prefix.into(), id: key(Path::new(&name.stem), Format::FramePngs), name }
    }

    /// Its file in `folder` for a picture that a part has `saved` under this name.
    pub fn picture(&self, folder: &Path, saved: &str) -> PathBuf {
        self.name.in_folder(folder, saved.rsplit('.').next().unwrap_or_default())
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
        let (recipe, is_masks) =
            (part.recipe.hash(), args.masks.is_none() && !args.settings.0.subtract_background);
        Ok(Some(Self {
            input: *input,
            recipe,
            part,
            categories,
            is_masks,
            is_followed: false,
            places: Vec::new(),
        }))
    }

    /// What `target` knows it by.
    pub fn key(&self, target: &Target) -> String {
        target.input_key(&self.input.clip.path)
    }

    /// Its image files, if it is made of such.
    pub fn images(&self) -> Option<&[PathBuf]> {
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

    pub fn prefixes(&self) -> BTreeSet<&str> {
        self.placed().map(|(_, place)| &*place.prefix).collect()
    }
}

/// What `recipe` says of each sample that it makes.
pub fn origin(recipe: &Recipe) -> Origin {
    let option = |name| recipe.option(name).map(String::from);
    Origin {
        is_still: option("stills").is_some(),
        source: recipe.source(),
        shape: option("shape").or(Some("hull".into())),
        label: option("label"),
        colours: option("colours"),
        ..Origin::default()
    }
}
