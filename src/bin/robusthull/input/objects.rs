//! A file for each object and frame, as SAM 2 and brush tools write them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::folder::Listing;
use super::formats::Stack;
use super::names::natural_order;
use super::{Hints, Raster, formats};
use crate::notes::Notes;

#[derive(Clone, Debug)]
pub struct ObjectFolders {
    /// Frame by frame.
    pub files: Vec<PathBuf>,
    /// Each frame's objects: their labels, and their places in `files`.
    pub frames: Vec<Vec<(u32, usize)>>,
}

impl ObjectFolders {
    /// If `folder` has nothing but numbered folders of images. Each number is a label; if there is
    /// a 0, all are raised by one.
    pub fn at(folder: &Path) -> Option<Self> {
        let listing = Listing::of(folder)
            .ok()
            .filter(|all| all.images.is_empty() && all.videos.is_empty())?;
        let number =
            |folder: &PathBuf| folder.file_name()?.to_str()?.parse::<u16>().ok().map(u32::from);
        let numbers = listing.folders.iter().map(number).collect::<Option<Vec<_>>>()?;
        let raise = u32::from(*numbers.iter().min()? == 0);
        let mut by_name = BTreeMap::<PathBuf, Vec<_>>::new();
        for (folder, number) in listing.folders.iter().zip(numbers) {
            for file in Listing::of(folder).ok().filter(|own| !own.images.is_empty())?.images {
                by_name.entry(file.file_name()?.into()).or_default().push((number + raise, file));
            }
        }
        let mut by_name = Vec::from_iter(by_name);
        by_name.sort_by(|a, b| natural_order(&a.0, &b.0));
        let mut all = Self { files: Vec::new(), frames: Vec::new() };
        for (_, objects) in by_name {
            all.frames.push(objects.iter().map(|object| object.0).zip(all.files.len()..).collect());
            all.files.extend(objects.into_iter().map(|object| object.1));
        }
        Some(all)
    }

    /// Each frame's objects are its `masks`, numbered from 1.
    pub fn of_groups(masks: Vec<Vec<PathBuf>>) -> Self {
        let mut places = 0..;
        let frames =
            masks.iter().map(|own| (1..=own.len() as u32).zip(&mut places).collect()).collect();
        Self { frames, files: masks.concat() }
    }

    pub(super) fn read(&self, frame: &[(u32, usize)], notes: &Notes) -> Result<Raster> {
        let mut stack = None;
        for &(label, place) in frame {
            let file = &self.files[place];
            let mut add = || {
                let raster = formats::open(file, Hints::default(), notes)?.next(notes)?;
                let raster = raster.context("it has no frame")?.upright();
                stack
                    .get_or_insert_with(|| Stack::new(raster.size()))
                    .add_mask(label, raster, notes)
            };
            add().with_context(|| file.display().to_string())?;
        }
        stack.context("the frame has no masks")?.finish()
    }
}
