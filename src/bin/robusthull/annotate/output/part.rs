//! What one input brings to a data set. It waits in the hidden folder until the set takes it in.
//!
//! Nothing in it depends on the set, so inputs are worked on side by side, and a killed run loses
//! none that it had finished.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::Result;
use gstrobusthull::FrameHulls;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Format, Recipe, Scene};
use crate::annotate::Args;
use crate::annotate::args::ImageFormat;
use crate::annotate::clip::Clip;
use crate::export::{Categories, FrameName, yolo};
use crate::input::Turn;
use crate::input::formats::IMAGES;
use crate::input::names::has_extension;

const RECIPE: &str = "recipe.json";
/// A line for each sample, in both.
const SAMPLES: &str = "samples.jsonl";
const HULLS: &str = "hulls.jsonl";
/// What training tools for YOLO can be relied on to read.
const YOLO_IMAGES: &[&str] = &["png", "jpg", "jpeg"];

/// A frame that goes into the set.
#[derive(Serialize, Deserialize)]
pub struct Sample {
    pub name: FrameName,
    /// The checksum of its pixels in the input.
    pub picture: u64,
    /// The names of its pictures in the part.
    pub for_yolo: Option<String>,
    pub for_frames: Option<String>,
    pub classes: BTreeSet<Option<u32>>,
}

pub struct Part {
    pub folder: PathBuf,
    pub recipe: Recipe,
    pub samples: Vec<Sample>,
}

impl Part {
    pub fn read(folder: &Path) -> io::Result<Self> {
        let recipe = serde_json::from_slice(&fs::read(folder.join(RECIPE))?)?;
        let samples = lines(&folder.join(SAMPLES))?.collect::<io::Result<_>>()?;
        Ok(Self { folder: folder.into(), recipe, samples })
    }

    /// Each sample's, in turn.
    pub fn hulls(&self) -> io::Result<impl Iterator<Item = io::Result<FrameHulls>>> {
        lines(&self.folder.join(HULLS))
    }
}

fn lines<T: DeserializeOwned>(
    file: &Path,
) -> io::Result<impl Iterator<Item = io::Result<T>> + use<T>> {
    let reader = serde_json::Deserializer::from_reader(BufReader::new(File::open(file)?));
    Ok(reader.into_iter().map(|line| Ok(line?)))
}

pub struct PartWriter<'a> {
    folder: &'a Path,
    files: [BufWriter<File>; 2],
    stems: HashSet<OsString>,
    categories: Categories,
    /// How pictures are saved for each output that has any.
    for_yolo: Option<Saving>,
    for_frames: Option<Saving>,
}

#[derive(Clone, Copy)]
struct Saving {
    /// The kinds of image file that are copied as they are, unless another format was `chosen`.
    copied: &'static [&'static str],
    chosen: Option<ImageFormat>,
    usual: ImageFormat,
}

impl<'a> PartWriter<'a> {
    pub fn new(
        folder: &'a Path,
        format: Format,
        recipe: &Recipe,
        clip: &Clip,
        args: &Args,
    ) -> Result<Self> {
        fs::write(folder.join(RECIPE), serde_json::to_vec(recipe)?)?;
        let [samples, hulls] = [SAMPLES, HULLS].map(|name| File::create(folder.join(name)));
        let saving =
            |copied| Saving { copied, chosen: args.image_format, usual: clip.image_format };
        // A lone clip's frames are all PNG, as `--frame-pngs` says.
        let is_lone = args.image_format.is_none()
            && clip.image_format == ImageFormat::Png
            && args.val_share.is_none();
        Ok(Self {
            folder,
            files: [samples?, hulls?].map(BufWriter::new),
            stems: HashSet::new(),
            categories: clip.categories(args),
            for_yolo: matches!(format, Format::Part { for_yolo: true, .. })
                .then(|| saving(YOLO_IMAGES)),
            for_frames: matches!(format, Format::Part { for_frames: true, .. })
                .then(|| saving(if is_lone { &[] } else { IMAGES })),
        })
    }

    pub fn add(&mut self, scene: &Scene) -> Result<()> {
        let (mut name, index) = (scene.pair.name.clone(), scene.pair.index);
        // A COCO file may give two frames one name.
        while !self.stems.insert(name.stem.clone()) {
            name.stem.push(format!("-{index}"));
        }
        let classes: BTreeSet<_> = scene.hulls.objects.iter().map(|object| object.class).collect();
        if self.for_yolo.is_some() {
            classes
                .iter()
                .try_for_each(|&class| yolo::number(&self.categories, class).map(drop))?;
        }
        let save = |saving: Option<Saving>, output: &str| {
            saving.map(|own| own.save(scene, self.folder, &format!("{output}-{index}"))).transpose()
        };
        let (for_yolo, for_frames) =
            (save(self.for_yolo, "yolo")?, save(self.for_frames, "frames")?);
        let sample = Sample { name, picture: scene.pair.checksum, for_yolo, for_frames, classes };
        serde_json::to_writer(&mut self.files[0], &sample)?;
        serde_json::to_writer(&mut self.files[1], &scene.hulls)?;
        Ok(self.files.iter_mut().try_for_each(|file| file.write_all(b"\n"))?)
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.files.iter_mut().try_for_each(Write::flush)
    }
}

impl Saving {
    /// Returns the file's name. Not all tools heed EXIF, so a turned image is never copied.
    fn save(self, scene: &Scene, folder: &Path, stem: &str) -> Result<String> {
        let suits =
            |file: &&Path| self.chosen.is_none_or(|chosen| ImageFormat::of(file) == Some(chosen));
        let own = scene.pair.file.filter(|file| has_extension(file, self.copied)).filter(suits);
        let is_copied = own.is_some() && scene.pair.turn == Turn::NoTransforms;
        let format = own.and_then(ImageFormat::of).unwrap_or(self.usual);
        let extension = own
            .filter(|file| is_copied || ImageFormat::of(file).is_some())
            .and_then(Path::extension);
        let extension =
            extension.map_or(format.extension().into(), |own| own.to_string_lossy().to_lowercase());
        let name = format!("{stem}.{extension}");
        match own.filter(|_| is_copied) {
            Some(file) => fs::write(folder.join(&name), fs::read(file)?)?,
            None => format.save(&scene.input(), &folder.join(&name))?,
        }
        Ok(name)
    }
}
