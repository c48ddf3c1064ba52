//! Writes one output's draft, frame by frame.

use std::fs::{self, File};
use std::io::BufWriter;
use std::path::Path;

use crate::export::{
    Coco, Csv, Cvat, Events, Export, FrameName, JsonLines, LabelPngs, MaskPngs, Mot, Tracks, Yolo,
    write_rgba_jpeg, write_rgba_png,
};
use anyhow::{Context, Result, ensure};
use gstrobusthull::Event;
use gstrobusthull::internal::draw::{Painter, Places, Style};

use super::trails::Trails;
use super::video::VideoFile;
use super::{Claim, Format, Scene};
use crate::annotate::Args;
use crate::annotate::args::ImageFormat;
use crate::annotate::clip::Clip;
use crate::input::names::has_extension;
use crate::input::{Raster, Turn};
use crate::notes::Notes;

pub struct Writer<'a> {
    claim: &'a Claim<'a>,
    clip: &'a Clip,
    args: &'a Args,
    export: Option<Box<dyn Export>>,
    video: Option<VideoFile>,
    trails: Option<Trails>,
    painter: Painter,
    places: Places,
    style: Style,
}

impl<'a> Writer<'a> {
    /// `rate` is the frames per second of a video that is written.
    pub fn new(
        claim: &'a Claim,
        clip: &'a Clip,
        args: &'a Args,
        rate: Option<gst::Fraction>,
    ) -> Result<Self> {
        let open = || {
            let video = match claim.target.format {
                Format::PreviewVideo(container) => {
                    Some(VideoFile::create(&claim.draft, container, rate)?)
                }
                _ => None,
            };
            let (export, style) = (export(claim, &clip.name, args)?, args.style());
            anyhow::Ok(Self {
                claim,
                clip,
                args,
                export,
                video,
                trails: None,
                painter: Painter::default(),
                places: Places::default(),
                style,
            })
        };
        open().with_context(|| claim.target.blame())
    }

    pub fn add(&mut self, scene: &Scene) -> Result<()> {
        self.write(scene).with_context(|| self.claim.target.blame())
    }

    fn write(&mut self, scene: &Scene) -> Result<()> {
        let (target, draft, pair) = (self.claim.target, &self.claim.draft, &scene.pair);
        self.count(&scene.hulls.events);
        self.painter.follow(&scene.hulls, &self.style);
        if target.format.is_sampled() && pair.index % self.args.every != 0 {
            return Ok(());
        }
        let name = &pair.name.prefixed(if target.is_part { &self.clip.prefix } else { "" });
        if let Some(export) = &mut self.export {
            export.add(&scene.hulls, name)?;
        }
        let mut preview = || {
            scene.preview(
                &mut self.painter,
                (&self.style, &self.places),
                self.args.stored_orientation,
            )
        };
        if let Some(video) = &mut self.video {
            video.add(preview())?;
        }
        let (png, format) = (name.in_folder(draft, "png"), self.clip.image_format);
        match target.format {
            Format::Yolo => {
                save_input(scene, name, &draft.join(Yolo::IMAGES), self.args.image_format, format)
            }
            Format::FramePngs if target.is_part => save_as_named(scene, name, draft, format),
            Format::FramePngs => {
                save(&name.in_folder(draft, format.extension()), &scene.input(), format)
            }
            Format::Trails => {
                let trails = self.trails.get_or_insert_with(|| Trails::on(&scene.input()));
                trails.add(&scene.hulls, &mut self.painter);
                Ok(())
            }
            Format::PhiPngs => save(&png, &scene.level_set(), ImageFormat::Png),
            Format::PreviewPngs => save(&png, &preview(), ImageFormat::Png),
            Format::PreviewPicture { jpeg } => {
                ensure!(
                    !draft.is_file(),
                    "a picture holds one frame: give --preview a video or a folder"
                );
                save(draft, &preview(), if jpeg { ImageFormat::Jpeg } else { ImageFormat::Png })
            }
            _ => Ok(()),
        }
    }

    fn count(&mut self, events: &[Event]) {
        if self.style.show_zones {
            self.places.update(&self.args.settings.0, events);
        }
    }

    /// `events` are those that the end of the clip has caused.
    pub fn finish(mut self, events: &[Event], notes: &Notes) -> Result<()> {
        self.count(events);
        let claim = self.claim;
        let finish = || {
            if let Some(mut export) = self.export {
                export.close(events).and_then(|()| export.finish())?;
            }
            if let Some(trails) = self.trails {
                let picture = trails.finish(&self.places, &mut self.painter);
                write_rgba_png(claim.create()?, picture.size(), picture.samples.bytes())?;
            }
            self.painter.take_warning().inspect(|warning| notes.warn(warning));
            self.video.map_or(Ok(()), VideoFile::finish)
        };
        finish().with_context(|| claim.target.blame())
    }
}

fn export(claim: &Claim, clip: &str, args: &Args) -> Result<Option<Box<dyn Export>>> {
    let out = || claim.create().map(BufWriter::new);
    let (classes, settings) = (args.categories(), &args.settings.0);
    Ok(Some(match claim.target.format {
        Format::JsonLines => {
            Box::new(JsonLines::new(out()?, args.stills, settings.asks_for_events()))
        }
        Format::Events => Box::new(Events::new(out()?)),
        Format::Tracks => Box::new(Tracks::new(out()?, classes, settings)),
        Format::Csv => Box::new(Csv::new(out()?, classes)?),
        Format::Coco => Box::new(Coco::new(out()?, claim.spool()?, clip, classes)?),
        Format::Cvat => Box::new(Cvat::new(
            out()?,
            claim.spool()?,
            clip,
            classes,
            (args.cvat_tolerance, settings.shape),
        )),
        Format::Mot => Box::new(Mot(out()?)),
        Format::Yolo => Box::new(Yolo::new(&claim.draft, classes, settings.shape)?),
        Format::MaskPngs => Box::new(MaskPngs(claim.draft.clone())),
        Format::LabelPngs => Box::new(LabelPngs(claim.draft.clone())),
        _ => return Ok(None),
    }))
}

/// Copies the input's own image where training tools can read it, unless a format was `chosen`.
/// Not all of them heed EXIF, so a turned image is never copied.
fn save_input(
    scene: &Scene,
    name: &FrameName,
    folder: &Path,
    chosen: Option<ImageFormat>,
    usual: ImageFormat,
) -> Result<()> {
    let own = [("png", ImageFormat::Png), ("jpg", ImageFormat::Jpeg), ("jpeg", ImageFormat::Jpeg)];
    let own = own
        .into_iter()
        .find(|(kind, _)| scene.pair.file.is_some_and(|file| has_extension(file, &[kind])));
    let (extension, format) = own
        .filter(|own| chosen.is_none_or(|chosen| chosen == own.1))
        .unwrap_or((usual.extension(), usual));
    let path = name.in_folder(folder, extension);
    match scene
        .pair
        .file
        .filter(|file| has_extension(file, &[extension]) && scene.pair.turn == Turn::NoTransforms)
    {
        Some(file) => Ok(fs::write(path, fs::read(file)?)?),
        None => save(&path, &scene.input(), format),
    }
}

/// Under the very name that COCO has for it.
fn save_as_named(scene: &Scene, name: &FrameName, folder: &Path, usual: ImageFormat) -> Result<()> {
    let path = folder.join(&name.file);
    match scene.pair.file {
        Some(file) if scene.pair.turn == Turn::NoTransforms => {
            Ok(fs::write(path, fs::read(file)?)?)
        }
        _ if has_extension(&path, &["jpg", "jpeg"]) => {
            save(&path, &scene.input(), ImageFormat::Jpeg)
        }
        Some(_) => save(&path, &scene.input(), ImageFormat::Png),
        None => save(&path, &scene.input(), usual),
    }
}

/// `picture` is RGBA.
fn save(path: &Path, picture: &Raster, format: ImageFormat) -> Result<()> {
    let write = if format == ImageFormat::Png { write_rgba_png } else { write_rgba_jpeg };
    Ok(write(File::create(path)?, picture.size(), picture.samples.bytes())?)
}
