//! A folder with a folder of masks for each object, as SAM 2 writes them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use gstrobusthull::Settings;

use super::folder::{Listing, natural_order};
use super::{MaskReader, Raster, Samples, formats};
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

    /// A frame's masks as one label map. Where they overlap, the smaller one has the pixel.
    pub(super) fn read(&self, frame: &[(u32, usize)], notes: &Notes) -> Result<Raster> {
        let (mut size, mut labels, mut owners_area) = (None, Vec::new(), Vec::new());
        for &(label, place) in frame {
            let (file, mut reader) =
                (&self.files[place], MaskReader::per_frame(&Settings::default()));
            let mut read = || {
                let raster =
                    formats::open(file, false, notes)?.next(notes)?.context("it has no frame")?;
                ensure!(
                    *size.get_or_insert(raster.size()) == raster.size(),
                    "its size is not that of the other objects' masks"
                );
                reader.mask(raster, notes)
            };
            let mask = read().with_context(|| file.display().to_string())?;
            let set: Vec<_> =
                (0..mask.values.len()).filter(|&pixel| mask.label(pixel).is_some()).collect();
            labels.resize(mask.values.len(), 0);
            owners_area.resize(mask.values.len(), u32::MAX);
            for &pixel in &set {
                if (set.len() as u32) < owners_area[pixel] {
                    (labels[pixel], owners_area[pixel]) =
                        (label.min(65_535) as u16, set.len() as u32);
                }
            }
        }
        let [width, height] = size.context("the frame has no masks")?;
        Ok(Raster { is_labelled: true, ..Raster::new(width, height, 1, Samples::Wide(labels)) })
    }
}
