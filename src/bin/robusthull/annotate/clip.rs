//! One input, and where its results go.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::args::ImageFormat;
use super::output::Target;
use super::pairing;
use crate::input::Source;

pub struct Clip {
    pub path: PathBuf,
    pub name: String,
    /// What its frames' names begin with in a data set of several clips. No other clip has it.
    pub prefix: String,
    pub image_format: ImageFormat,
    /// An input that cannot be opened fails in its turn, and the others go on.
    pub sources: Result<Sources>,
    pub targets: Vec<Target>,
}

pub struct Sources {
    pub input: Source,
    /// With `--masks`.
    pub masks: Option<Source>,
    /// Unless pictures and masks pair in order.
    pub by_name: Option<NamedPairs>,
}

pub struct NamedPairs {
    /// The number of each picture's mask. They rise.
    pub masks: Vec<Option<u64>>,
    /// Says which files have no partner.
    pub leftovers: Option<String>,
}

impl Sources {
    pub fn new(input: Source, masks: Option<Source>, are_folders: bool) -> Result<Self> {
        let (Source::Images(pictures), Some(Source::Images(all)), true) =
            (&input, &masks, are_folders)
        else {
            return Ok(Self { input, masks, by_name: None });
        };
        let real = |files: &[PathBuf]| files[0].canonicalize().ok();
        let [pictures, all] = match real(pictures) == real(all) && pictures.len() == all.len() {
            true => pairing::part(all).context(
                "the masks are in the pictures' folder, but no names tell them apart, as 1.jpg and 1_mask.png would",
            )?,
            false => [pictures.clone(), all.clone()],
        };
        let Some(places) = pairing::by_name(&pictures, &all) else {
            return Ok(Self { input, masks, by_name: None });
        };
        let (leftovers, mut ordered) = (pairing::leftovers(&pictures, &all, &places), Vec::new());
        let number = |place: Option<usize>| {
            ordered.push(all[place?].clone());
            Some(ordered.len() as u64 - 1)
        };
        let by_name =
            Some(NamedPairs { masks: places.into_iter().map(number).collect(), leftovers });
        Ok(Self { input: Source::Images(pictures), masks: Some(Source::Images(ordered)), by_name })
    }

    pub fn all(&self) -> impl Iterator<Item = &Source> {
        [&self.input].into_iter().chain(&self.masks)
    }
}
