//! Lists a folder as its owner sees it.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::formats::{self, points};
use super::names::{has_extension, natural_order};
use super::video;

/// A folder's visible entries, each kind in natural order.
#[derive(Default)]
pub struct Listing {
    pub images: Vec<PathBuf>,
    pub videos: Vec<PathBuf>,
    pub point_sets: Vec<PathBuf>,
    pub folders: Vec<PathBuf>,
    /// JSON files, which may be masks or anything else.
    pub documents: Vec<PathBuf>,
}

impl Listing {
    pub fn of(folder: &Path) -> io::Result<Self> {
        let entries = fs::read_dir(folder)?.map(|entry| Ok(entry?.path()));
        let mut paths = entries.collect::<io::Result<Vec<_>>>()?;
        paths.retain(|path| !path.file_name().is_some_and(is_hidden));
        paths.sort_by(|a, b| natural_order(a, b));
        let (mut listing, mut others) = (Self::default(), Vec::new());
        for path in paths {
            let list = match &path {
                path if path.is_dir() => &mut listing.folders,
                path if has_extension(path, formats::IMAGES) => &mut listing.images,
                path if has_extension(path, formats::OTHERS) => &mut others,
                path if has_extension(path, formats::COCO) => &mut listing.documents,
                path if has_extension(path, video::EXTENSIONS) => &mut listing.videos,
                path if has_extension(path, points::LISTED_EXTENSIONS) => &mut listing.point_sets,
                _ => continue,
            };
            list.push(path);
        }
        if listing.images.is_empty() && listing.videos.is_empty() && listing.point_sets.is_empty() {
            listing.images = others;
        }
        Ok(listing)
    }
}

/// Dot files, and the folders of thumbnails that macOS archives and Synology drives add.
fn is_hidden(name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX" || name == "@eaDir"
}
