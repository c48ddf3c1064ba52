//! A data set as it is on the disk, sample by sample.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::annotate::output::ledger::{Ledger, Origin, SPLITS, files_of, is_blank};
use crate::annotate::output::part::Sample;
use crate::annotate::output::{Claim, Format, Target};
use crate::export::{Document, yolo};
use crate::input::formats::IMAGES;
use crate::input::names::has_extension;
use crate::input::text;

pub struct Contents<'a> {
    pub outputs: Vec<Output<'a>>,
    /// Pictures come before their labels.
    pub stores: Vec<Store>,
}

pub struct Output<'a> {
    pub claim: Claim<'a>,
    pub listing: Listing,
}

/// An output's own file about its samples: a COCO file, or `data.yaml`.
#[derive(Default)]
pub struct Listing {
    pub document: Option<Document>,
    pub description: Option<String>,
    pub classes: BTreeMap<u32, String>,
    pub is_corrected: bool,
}

/// One thing that each sample has, such as its picture for YOLO. It may lie in an output for each split.
pub struct Store {
    pub format: Format,
    pub has_pictures: bool,
    /// Their numbers among the set's.
    pub outputs: Vec<usize>,
    /// By the samples' ids.
    pub items: BTreeMap<String, Item>,
}

#[derive(Default)]
pub struct Item {
    pub files: Vec<File>,
    /// Those that a person has deleted.
    pub deleted: Vec<File>,
}

/// A file, or an image of a COCO file.
#[derive(Clone)]
pub struct File {
    pub output: usize,
    pub key: String,
    /// Within the output.
    pub path: PathBuf,
}

impl Listing {
    /// With `force`, one that cannot be read counts as missing.
    pub fn read(Claim { target, ledger, .. }: &Claim, force: bool) -> Result<Self> {
        let (key, path, shown) = match target.format {
            Format::Coco => ("", target.path.clone(), target.shown.clone()),
            Format::Yolo => (
                yolo::DESCRIPTION,
                target.path.join(yolo::DESCRIPTION),
                target.shown.join(yolo::DESCRIPTION),
            ),
            _ => return Ok(Self::default()),
        };
        if is_blank(&path) {
            return Ok(Self::default());
        }
        let text = text::decode(
            &fs::read(&path).with_context(|| format!("cannot read {}", shown.display()))?,
        );
        let is_corrected = !ledger.is_ours(key, &path);
        let read = || match target.format {
            Format::Coco => {
                let document = Document::read(&text).context("it is no COCO file")?;
                let classes = Document::classes_in(&document.categories);
                anyhow::Ok(Self {
                    document: Some(document),
                    description: None,
                    classes,
                    is_corrected,
                })
            }
            _ => Ok(Self {
                document: None,
                classes: yolo::classes(&text)?,
                description: Some(text),
                is_corrected,
            }),
        };
        let listing = read().or_else(|error| if force { Ok(Self::default()) } else { Err(error) });
        listing.with_context(|| {
            format!("cannot add to {}; mend it, or replace it with --force", shown.display())
        })
    }
}

impl<'a> Contents<'a> {
    pub fn read(claims: Vec<Claim<'a>>, force: bool) -> Result<Self> {
        let mut outputs = Vec::new();
        for mut claim in claims {
            let listing = Listing::read(&claim, force)?;
            if claim.target.format == Format::Coco && listing.document.is_none() {
                claim.ledger = Ledger::default();
            }
            outputs.push(Output { claim, listing });
        }
        let kinds = [
            (Format::Yolo, true),
            (Format::Yolo, false),
            (Format::FramePngs, true),
            (Format::MaskPngs, false),
            (Format::LabelPngs, false),
            (Format::Coco, false),
        ];
        let store = |(format, has_pictures)| {
            let own =
                (0..outputs.len()).filter(|&output| outputs[output].claim.target.format == format);
            let mut store =
                Store { format, has_pictures, outputs: own.collect(), items: BTreeMap::new() };
            store
                .outputs
                .clone()
                .into_iter()
                .for_each(|output| store.list(output, &outputs[output]));
            (!store.outputs.is_empty()).then_some(store)
        };
        Ok(Self { stores: kinds.into_iter().filter_map(store).collect(), outputs })
    }

    pub fn target(&self, output: usize) -> &'a Target {
        self.outputs[output].claim.target
    }

    pub fn ledger(&self, output: usize) -> &Ledger {
        &self.outputs[output].claim.ledger
    }

    pub fn path_of(&self, file: &File) -> PathBuf {
        self.target(file.output).path.join(&file.path)
    }

    /// Whether a person has changed it, or put it there. A COCO file is corrected as a whole.
    pub fn is_changed(&self, file: &File) -> bool {
        match self.target(file.output).format {
            Format::Coco => self.outputs[file.output].listing.is_corrected,
            _ => !self.ledger(file.output).is_ours(&file.key, &self.path_of(file)),
        }
    }

    pub fn origin(&self, file: &File, id: &str) -> Option<&Origin> {
        self.ledger(file.output).samples.get(id)
    }

    pub fn split_of(&self, file: &File) -> Option<&'static str> {
        let folder = file.path.parent().and_then(Path::file_name);
        SPLITS
            .into_iter()
            .find(|split| folder == Some(split.as_ref()))
            .or(self.target(file.output).split)
    }

    /// Whether it has pictures of its own, even in an output that this run does not name.
    pub fn has_pictures(&self) -> bool {
        self.stores.iter().any(|store| store.has_pictures)
            || self.outputs.iter().any(|output| output.claim.ledger.has_pictures)
    }

    /// The ids of all that has a file.
    pub fn ids(&self) -> BTreeSet<&str> {
        let items = self.stores.iter().flat_map(|store| &store.items);
        items.filter(|(_, item)| !item.files.is_empty()).map(|(id, _)| &**id).collect()
    }

    /// The sample's files in every store.
    pub fn files_of<'b>(&'b self, id: &'b str) -> impl Iterator<Item = &'b File> {
        self.stores.iter().filter_map(move |store| store.items.get(id)).flat_map(|item| &item.files)
    }
}

impl Store {
    /// Where its files are within an output, above any split.
    pub fn folder(&self) -> &'static Path {
        Path::new(match (self.format, self.has_pictures) {
            (Format::Yolo, true) => yolo::IMAGES,
            (Format::Yolo, false) => yolo::LABELS,
            _ => "",
        })
    }

    /// The sample's file, if it is there.
    pub fn file(&self, id: &str) -> Option<&File> {
        self.items.get(id)?.files.first()
    }

    /// The same for all samples, each with its id.
    pub fn files(&self) -> impl Iterator<Item = (&String, &File)> {
        self.items.iter().filter_map(|(id, item)| Some((id, item.files.first()?)))
    }

    /// The name of the file that a part has for it, if it has pictures.
    pub fn picture_of<'a>(&self, sample: &'a Sample) -> Option<&'a str> {
        let saved = if self.format == Format::Yolo { &sample.for_yolo } else { &sample.for_frames };
        saved.as_deref().filter(|_| self.has_pictures)
    }

    fn list(&mut self, output: usize, Output { claim, listing }: &Output) {
        let (target, ledger) = (claim.target, &claim.ledger);
        let present = match &listing.document {
            Some(document) => {
                document.names().map(|name| (name.into(), vec![name.into()])).collect()
            }
            None => files_of(&target.path, target.format),
        };
        let extensions = if self.folder() == yolo::LABELS { &["txt"] } else { IMAGES };
        let gone = ledger
            .entries
            .keys()
            .filter(|key| !present.contains_key(*key) && ledger.has_published(key));
        let keys: Vec<_> = present
            .keys()
            .chain(gone)
            .filter(|key| {
                let is_known = self.format == Format::Coco || ledger.entries.contains_key(*key);
                Path::new(key).parent() == Some(self.folder())
                    && (is_known || has_extension(Path::new(key), extensions))
            })
            .collect();
        let name_of = |key: &'_ str| key.rsplit('/').next().unwrap_or_default().to_owned();
        let stem_of = |name: &str| name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_owned();
        let mut stems = HashMap::<_, usize>::new();
        keys.iter().for_each(|key| *stems.entry(stem_of(&name_of(key))).or_default() += 1);
        for key in keys {
            // An input's a.jpg and a.png are two samples, which go by their whole names.
            let (name, stem) = (name_of(key), stem_of(&name_of(key)));
            let is_whole = !ledger.samples.contains_key(&stem)
                && (stems[&stem] > 1 || ledger.samples.contains_key(&name));
            let item = self.items.entry(if is_whole { name } else { stem }).or_default();
            let file = |path: &Path| File {
                output,
                key: key.clone(),
                path: path.strip_prefix(&target.path).unwrap_or(path).into(),
            };
            match present.get(key) {
                Some(paths) => item.files.extend(paths.iter().map(|path| file(path))),
                None => item.deleted.push(file(key.as_ref())),
            }
        }
    }
}

impl Item {
    pub fn all(&self) -> impl Iterator<Item = &File> {
        self.files.iter().chain(&self.deleted)
    }
}
