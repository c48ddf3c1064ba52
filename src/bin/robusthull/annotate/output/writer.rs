//! Writes one output's draft, frame by frame.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use gstrobusthull::internal::draw::{Painter, Style};
use gstrobusthull::internal::export::{
    Categories, Coco, Csv, Cvat, Export, JsonLines, LabelPngs, MaskPngs, Mot, Yolo, write_rgba_png,
};
use image::RgbaImage;
use image::codecs::jpeg::JpegEncoder;

use super::video::VideoFile;
use super::{Claim, Format, Scene};
use crate::annotate::Args;
use crate::annotate::batch::Clip;
use crate::input::folder::has_extension;

pub struct Writer<'a> {
    claim: &'a Claim<'a>,
    export: Option<Box<dyn Export>>,
    video: Option<VideoFile>,
    painter: Painter,
    style: Style,
}

impl<'a> Writer<'a> {
    /// `rate` is the frames per second of a video that is written.
    pub fn new(
        claim: &'a Claim,
        clip: &Clip,
        args: &Args,
        rate: Option<gst::Fraction>,
    ) -> Result<Self> {
        let open = || {
            let mut video = None;
            match claim.target.format {
                Format::PreviewVideo(container) => {
                    video = Some(VideoFile::create(&claim.draft, container, rate)?);
                }
                Format::PreviewPicture { .. } => ensure!(
                    clip.sources.as_ref().is_ok_and(|sources| sources.input.is_one_frame()),
                    "a picture holds one frame: give --preview a video or a folder"
                ),
                _ => {}
            }
            let export = export(claim, &clip.name, args)?;
            let style = Style { class_names: args.class_names.clone(), ..Style::default() };
            Ok(Self { claim, export, video, painter: Painter::default(), style })
        };
        open().with_context(|| claim.target.blame())
    }

    pub fn add(&mut self, scene: &Scene) -> Result<()> {
        self.write(scene).with_context(|| self.claim.target.blame())
    }

    fn write(&mut self, scene: &Scene) -> Result<()> {
        let (draft, name, size) = (&self.claim.draft, &scene.pair.name, scene.size());
        if let Some(export) = &mut self.export {
            export.add(&scene.hulls, name)?;
        }
        if let Some(video) = &mut self.video {
            video.add(scene.preview(&mut self.painter, &self.style), size, scene.pair.pts)?;
        }
        let in_folder = |pixels: &[u8]| write_rgba_png(&name.in_folder(draft, "png"), size, pixels);
        match self.claim.target.format {
            Format::Yolo => save_input(scene, &draft.join(Yolo::IMAGES))?,
            Format::PhiPngs => in_folder(&scene.level_set())?,
            Format::FramePngs => in_folder(&scene.input())?,
            Format::PreviewPngs => in_folder(&scene.preview(&mut self.painter, &self.style))?,
            Format::PreviewPicture { jpeg: true } => {
                write_jpeg(draft, size, scene.preview(&mut self.painter, &self.style))?;
            }
            Format::PreviewPicture { jpeg: false } => {
                write_rgba_png(draft, size, &scene.preview(&mut self.painter, &self.style))?;
            }
            _ => {}
        }
        Ok(())
    }

    pub fn finish(self) -> Result<()> {
        let blame = || self.claim.target.blame();
        self.export.map_or(Ok(()), |mut export| export.finish()).with_context(blame)?;
        self.video.map_or(Ok(()), VideoFile::finish).with_context(blame)
    }
}

fn export(claim: &Claim, clip: &str, args: &Args) -> Result<Option<Box<dyn Export>>> {
    let out = || claim.create().map(BufWriter::new);
    let classes = Categories::new(&args.label, &args.class_names);
    Ok(Some(match claim.target.format {
        Format::JsonLines => Box::new(JsonLines::new(out()?, args.stills)),
        Format::Csv => Box::new(Csv::new(out()?, classes)?),
        Format::Coco => Box::new(Coco::new(out()?, claim.spool()?, clip, classes)?),
        Format::Cvat => Box::new(Cvat::new(out()?, claim.spool()?, clip, classes)),
        Format::Mot => Box::new(Mot(out()?)),
        Format::Yolo => Box::new(Yolo::new(&claim.draft, classes)?),
        Format::MaskPngs => Box::new(MaskPngs(claim.draft.clone())),
        Format::LabelPngs => Box::new(LabelPngs(claim.draft.clone())),
        _ => return Ok(None),
    }))
}

/// Copies the input's own image where training tools can read it, and writes a PNG otherwise.
fn save_input(scene: &Scene, folder: &Path) -> Result<()> {
    let name = &scene.pair.name;
    let is_kept = |kind: &&str| scene.pair.file.is_some_and(|file| has_extension(file, &[kind]));
    match ["png", "jpg", "jpeg"].into_iter().find(is_kept).zip(scene.pair.file) {
        Some((kind, file)) => fs::write(name.in_folder(folder, kind), fs::read(file)?)?,
        None => write_rgba_png(&name.in_folder(folder, "png"), scene.size(), &scene.input())?,
    }
    Ok(())
}

fn write_jpeg(path: &Path, [width, height]: [u32; 2], pixels: Vec<u8>) -> Result<()> {
    let picture = RgbaImage::from_raw(width, height, pixels).context("the picture is short")?;
    let mut file = BufWriter::new(File::create(path)?);
    JpegEncoder::new_with_quality(&mut file, 90).encode_image(&picture)?;
    Ok(file.flush()?)
}
