//! Finds the clips among the inputs, and names them.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use crate::input::folder::Listing;
use crate::input::{ObjectFolders, Source};
use crate::notes::Notes;

pub struct Found {
    pub path: PathBuf,
    /// What `{name}` stands for. It may have folders in it.
    pub name: OsString,
    pub source: Result<Source>,
}

/// Entries of a folder that `is_own_output` accepts are passed over. With `has_object_folders`,
/// numbered folders are the objects of one clip.
pub fn discover(
    inputs: &[PathBuf],
    has_object_folders: bool,
    is_own_output: &dyn Fn(&Path) -> bool,
    notes: &Notes,
) -> Vec<Found> {
    let mut search = Search {
        found: Vec::new(),
        seen: HashSet::new(),
        has_object_folders,
        is_own_output,
        notes,
    };
    for input in inputs {
        if !input.is_dir() {
            search.add_file(input, input.file_name().unwrap_or_default().as_ref());
        } else if !search.add_folder(input, None) {
            let source = Err(anyhow!("the folder has no videos, images or CSV files"));
            search.found.push(Found { path: input.clone(), name: own_name(input), source });
        }
    }
    let mut found = search.found;
    lengthen_shared_names(&mut found, false);
    lengthen_shared_names(&mut found, true);
    found
}

struct Search<'a> {
    found: Vec<Found>,
    /// Files as they were named, and folders by their real paths, since links can form a loop.
    seen: HashSet<PathBuf>,
    has_object_folders: bool,
    is_own_output: &'a dyn Fn(&Path) -> bool,
    notes: &'a Notes,
}

impl Search<'_> {
    fn add_file(&mut self, path: &Path, name: &Path) {
        if self.seen.insert(absolute(path)) {
            let name = name.with_extension("").into();
            self.found.push(Found { path: path.into(), name, source: Source::at(path) });
        }
    }

    /// `name` is the folder's path below the input. Returns whether it holds anything.
    fn add_folder(&mut self, folder: &Path, name: Option<&Path>) -> bool {
        if !self.seen.insert(folder.canonicalize().unwrap_or_else(|_| folder.into())) {
            return name.is_none();
        }
        let as_clip = |source| {
            let name = name.map_or_else(|| own_name(folder), OsString::from);
            Found { path: folder.into(), name, source }
        };
        if let Some(objects) = self.has_object_folders.then(|| ObjectFolders::at(folder)).flatten()
        {
            self.found.push(as_clip(Ok(Source::Objects(objects))));
            return true;
        }
        let Listing { mut images, mut videos, mut point_sets, mut folders, mut documents } =
            match Listing::of(folder) {
                Ok(listing) => listing,
                Err(error) => {
                    self.found.push(as_clip(Err(error.into())));
                    return true;
                }
            };
        for paths in [&mut images, &mut videos, &mut point_sets, &mut folders, &mut documents] {
            paths.retain(|path| !(self.is_own_output)(path));
        }
        // Deeper down, or beside anything else, a JSON file is more often notes than masks.
        if name.is_none()
            && [&images, &videos, &point_sets, &folders].iter().all(|paths| paths.is_empty())
        {
            images = documents;
        }
        let leave_out = |paths: &[PathBuf], what: &str| {
            if let [first, ..] = paths {
                let (folder, count, first) = (folder.display(), paths.len(), first.display());
                self.notes.warn(format_args!(
                    "{folder}: left out {count} {what}, such as {first}: name them to include them"
                ));
            }
        };
        if images.len() > videos.len() && images.len() >= folders.len() {
            leave_out(&[videos, folders].concat(), "videos or folders among the images");
            self.found.push(as_clip(Ok(Source::Images(images))));
            return true;
        }
        leave_out(&images, "images among the videos or folders");
        let below =
            |path: &Path| name.unwrap_or("".as_ref()).join(path.file_name().unwrap_or_default());
        // Tables beside videos describe them, more often than not.
        let files = if videos.is_empty() { point_sets } else { videos };
        files.iter().for_each(|file| self.add_file(file, &below(file)));
        let filled = folders.iter().filter(|inner| self.add_folder(inner, Some(&below(inner))));
        filled.count() + files.len() > 0
    }
}

fn absolute(path: &Path) -> PathBuf {
    let has_steps_up = path.components().any(|part| part == std::path::Component::ParentDir);
    let real = has_steps_up.then(|| path.canonicalize().ok()).flatten();
    real.or_else(|| std::path::absolute(path).ok()).unwrap_or_else(|| path.into())
}

fn own_name(folder: &Path) -> OsString {
    absolute(folder).file_name().unwrap_or("root".as_ref()).into()
}

/// Renames clips that share a name to their paths below the folder that holds them all.
fn lengthen_shared_names(found: &mut [Found], keep_extension: bool) {
    let mut groups: HashMap<OsString, Vec<&mut Found>> = HashMap::new();
    for clip in found {
        groups.entry(clip.name.clone()).or_default().push(clip);
    }
    for group in groups.into_values().filter(|group| group.len() > 1) {
        let paths: Vec<_> = group.iter().map(|clip| absolute(&clip.path)).collect();
        let holds_all = |top: &&Path| paths.iter().all(|path| path != top && path.starts_with(top));
        let top = paths[0].ancestors().find(holds_all).unwrap_or("/".as_ref());
        for (clip, path) in group.into_iter().zip(&paths) {
            let below = path.strip_prefix(top).unwrap_or(path);
            // Clips within one folder of an input differ only in their extensions.
            let within = Path::new(&clip.name).parent().filter(|_| path.parent() == Some(top));
            let name = within.unwrap_or("".as_ref()).join(below);
            let whole = keep_extension || path.is_dir();
            clip.name = if whole { name } else { name.with_extension("") }.into();
        }
    }
}
