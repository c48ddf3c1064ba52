//! An input's pictures, and which masks go with them.

use std::collections::HashSet;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::pairing;
use crate::input::formats::{IMAGES, Selection};
use crate::input::names::has_extension;
use crate::input::{ObjectFolders, Source};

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

impl NamedPairs {
    /// The masks are read in the order of their pictures, which have them at `places`.
    fn new(places: &[Option<usize>], leftovers: Option<String>) -> Self {
        let mut numbers = 0..;
        Self {
            masks: places.iter().map(|place| place.and_then(|_| numbers.next())).collect(),
            leftovers,
        }
    }
}

/// The file's frames in the order of `pictures`, if names or ids say which is which.
fn pair_with_coco(pictures: &[PathBuf], file: &Selection) -> Option<(Selection, NamedPairs)> {
    let names: Vec<_> = file.frames.iter().map(|(_, name)| name.clone()).collect();
    // Ids that count the pictures from 1 say nothing of files that count them from 0.
    if !file.has_names
        && names.len() == pictures.len()
        && names.iter().all(|name| name.to_string_lossy().parse::<u64>().is_ok())
    {
        return None;
    }
    // An id has no extension to lose.
    let names: Vec<_> = names
        .into_iter()
        .map(|name| {
            if file.has_names || has_extension(&name, IMAGES) {
                name
            } else {
                name.with_added_extension("id")
            }
        })
        .collect();
    let places = pairing::by_name(pictures, &names)?;
    let mut used = places.iter().flatten().copied().collect::<HashSet<_>>();
    let frame = |place: &Option<usize>| place.map(|place| file.frames[place].clone());
    // A list of results leaves out the pictures in which nothing was found.
    let frames: Vec<_> = places
        .iter()
        .map(|place| frame(place).or((!file.is_complete).then(Default::default)))
        .collect();
    let places: Vec<_> = frames.iter().map(|frame| frame.as_ref().map(|_| 0)).collect();
    used.extend((0..names.len()).filter(|_| pictures.len() == 1));
    let pairs = NamedPairs::new(&places, pairing::leftovers(pictures, &names, &places, &used));
    Some((Selection { frames: frames.into_iter().flatten().collect(), ..file.clone() }, pairs))
}

impl Sources {
    pub fn new(input: Source, masks: Option<Source>, are_folders: bool) -> Result<Self> {
        if let (Source::Images(pictures), Some(Source::Coco(file))) = (&input, &masks)
            && let Some((file, by_name)) = pair_with_coco(pictures, file)
        {
            return Ok(Self { input, masks: Some(Source::Coco(file)), by_name: Some(by_name) });
        }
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
        if let Some(groups) = pairing::several_by_name(&pictures, &all) {
            let places: Vec<_> = groups.iter().map(|own| own.first().copied()).collect();
            let used = groups.iter().flatten().copied().collect();
            let by_name =
                Some(NamedPairs::new(&places, pairing::leftovers(&pictures, &all, &places, &used)));
            let files = |own: Vec<usize>| own.into_iter().map(|place| all[place].clone()).collect();
            let masks = ObjectFolders::of_groups(
                groups.into_iter().filter(|own| !own.is_empty()).map(files).collect(),
            );
            return Ok(Self {
                input: Source::Images(pictures),
                masks: Some(Source::Objects(masks)),
                by_name,
            });
        }
        let Some(places) = pairing::by_name(&pictures, &all) else {
            return Ok(Self { input, masks, by_name: None });
        };
        let used = places.iter().flatten().copied().collect();
        let by_name =
            Some(NamedPairs::new(&places, pairing::leftovers(&pictures, &all, &places, &used)));
        let ordered = places.iter().flatten().map(|&place| all[place].clone()).collect();
        Ok(Self { input: Source::Images(pictures), masks: Some(Source::Images(ordered)), by_name })
    }

    pub fn all(&self) -> impl Iterator<Item = &Source> {
        [&self.input].into_iter().chain(&self.masks)
    }
}
