//! Writes one output's draft, frame by frame.

use std::io::BufWriter;

use crate::export::{
    CocoStream, Csv, Cvat, Events, Export, JsonLines, LabelPngs, MaskPngs, Mot, Tracks,
    write_rgba_png,
};
use anyhow::{Context, Result, ensure};
use gstrobusthull::Event;
use gstrobusthull::internal::draw::{Painter, Places, Style};

use super::part::PartWriter;
use super::trails::Trails;
use super::video::VideoFile;
use super::{Claim, Format, Recipe, Scene};
use crate::annotate::Args;
use crate::annotate::args::ImageFormat;
use crate::annotate::clip::Clip;
use crate::notes::Notes;

pub struct Writer<'a> {
    claim: &'a Claim<'a>,
    args: &'a Args,
    part: Option<PartWriter<'a>>,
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
        (clip, recipe): (&Clip, &Recipe),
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
            let part = match claim.target.format {
                format @ Format::Part { .. } => {
                    Some(PartWriter::new(&claim.draft, format, recipe, clip, args)?)
                }
                _ => None,
            };
            let (export, style) = (export(claim, clip, args)?, args.style());
            anyhow::Ok(Self {
                claim,
                part,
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
        if let Some(export) = &mut self.export {
            export.add(&scene.hulls, &pair.name)?;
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
        self.part.iter_mut().try_for_each(|part| part.add(scene))?;
        let png = pair.name.in_folder(draft, "png");
        match target.format {
            Format::Trails => {
                let trails = self.trails.get_or_insert_with(|| Trails::on(&scene.input()));
                trails.add(&scene.hulls, &mut self.painter);
                Ok(())
            }
            Format::PhiPngs => Ok(ImageFormat::Png.save(&scene.level_set(), &png)?),
            Format::PreviewPngs => Ok(ImageFormat::Png.save(&preview(), &png)?),
            Format::PreviewPicture { jpeg } => {
                ensure!(
                    !draft.is_file(),
                    "a picture holds one frame: give --preview a video or a folder"
                );
                let format = if jpeg { ImageFormat::Jpeg } else { ImageFormat::Png };
                Ok(format.save(&preview(), draft)?)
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
            self.part.map_or(Ok(()), PartWriter::finish)?;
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

fn export(claim: &Claim, clip: &Clip, args: &Args) -> Result<Option<Box<dyn Export>>> {
    let out = || claim.create().map(BufWriter::new);
    let (classes, settings) = (clip.categories(args), &args.settings.0);
    Ok(Some(match claim.target.format {
        Format::JsonLines => {
            Box::new(JsonLines::new(out()?, args.stills, settings.asks_for_events()))
        }
        Format::Events => Box::new(Events::new(out()?)),
        Format::Tracks => Box::new(Tracks::new(out()?, classes, settings)),
        Format::Csv => Box::new(Csv::new(out()?, classes)?),
        Format::Coco => Box::new(CocoStream::new(out()?, claim.spool()?, &clip.name, classes)?),
        Format::Cvat => Box::new(Cvat::new(
            out()?,
            claim.spool()?,
            &clip.name,
            classes,
            (args.cvat_tolerance, settings.shape),
        )),
        Format::Mot => Box::new(Mot(out()?)),
        Format::MaskPngs => Box::new(MaskPngs(claim.draft.clone())),
        Format::LabelPngs => Box::new(LabelPngs(claim.draft.clone())),
        _ => return Ok(None),
    }))
}
