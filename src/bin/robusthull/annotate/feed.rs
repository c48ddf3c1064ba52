//! Gives each frame's mask together with its picture.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::Path;

use crate::export::FrameName;
use anyhow::{Context, Result, anyhow};
use gstrobusthull::Warning;

use super::Args;
use super::args::{Fit, ImageFormat};
use super::clip::Clip;
use super::layout::Layout;
use super::sources::Sources;
use crate::input::{Colours, Content, Frames, Hints, Mask, MaskReader, Raster, Shot, Source, Turn};
use crate::notes::Notes;

const ITS_MASKS: &str = "its masks";

pub struct Pair<'a> {
    pub index: u64,
    /// As the file has it.
    pub pts: Option<f64>,
    pub name: FrameName,
    /// The input's image file.
    pub file: Option<&'a Path>,
    /// What the input's file asks for, whether or not it was done.
    pub turn: Turn,
    pub pixel_aspect: [i32; 2],
    /// Of its pixels in the input, if it goes into a data set.
    pub checksum: u64,
    /// `None` if the engine makes it, by subtracting the background.
    pub mask: Option<Mask>,
    /// `None` if the input is the mask.
    pub picture: Option<Raster>,
}

pub struct Feed<'a> {
    frames: Frames<'a>,
    /// With `--masks`, and the one that has been read ahead.
    masks: Option<(Frames<'a>, Option<Shot<'a>>)>,
    sources: &'a Sources,
    reader: MaskReader,
    /// Stems that several of the input's images have, as a.png and a.jpg do.
    shared_stems: HashSet<&'a OsStr>,
    image_format: ImageFormat,
    has_set: bool,
    args: &'a Args,
    notes: &'a Notes,
}

impl<'a> Feed<'a> {
    pub fn open(
        sources: &'a Sources,
        clip: &Clip,
        args: &'a Args,
        notes: &'a Notes,
    ) -> Result<Self> {
        let settings = &args.settings.0;
        let open =
            |source, is_picture| Frames::open(source, Hints { is_picture, ..args.hints() }, notes);
        let mut frames =
            open(&sources.input, sources.masks.is_some() || settings.subtract_background)?;
        let mut masks = sources
            .masks
            .as_ref()
            .map(|masks| open(masks, false))
            .transpose()
            .context(ITS_MASKS)?;
        let mut reader = match &mut masks {
            _ if args.stills || settings.subtract_background => MaskReader::per_frame(settings),
            None => MaskReader::for_clip(
                |look| frames.preview(notes, look),
                |mask| mask,
                settings,
                notes,
            )?,
            Some(masks) => {
                // The bars must not be taken for one of the mask's values.
                let mut first = None;
                if args.mask_fit == Some(Fit::Letterbox) {
                    frames.preview(notes, |picture| {
                        first.replace(Layout::of(picture, args).0).is_none()
                    })?;
                }
                let fit = |mask| match first {
                    Some(layout) => layout.fit(mask, notes),
                    None => mask,
                };
                MaskReader::for_clip(|look| masks.preview(notes, look), fit, settings, notes)
                    .context(ITS_MASKS)?
            }
        };
        let are_classes = args.hints().content == Content::Classes;
        reader.colours =
            Colours::new(&args.colours, are_classes && clip.has_company, clip.colours.clone());
        let mut seen = HashSet::new();
        let stems = sources.input.frame_files().into_iter().filter_map(Path::file_stem);
        let shared_stems = stems.filter(|&stem| !seen.insert(stem)).collect();
        let masks = masks.map(|masks| (masks, None));
        Ok(Self {
            frames,
            masks,
            sources,
            reader,
            shared_stems,
            image_format: clip.image_format,
            has_set: clip.has_set(),
            args,
            notes,
        })
    }

    pub fn next(&mut self) -> Result<Option<Pair<'a>>> {
        let notes = self.notes;
        while let Some(Shot { index, raster, file }) = self.frames.next(notes)? {
            let is_sample = self.has_set && index % self.args.every == 0;
            let checksum = if is_sample { raster.checksum() } else { 0 };
            let (layout, raster) = Layout::of(raster, self.args);
            let (pts, pixel_aspect) = (raster.pts, raster.pixel_aspect);
            let (mask, picture) = match self.mask_of(index).context(ITS_MASKS)? {
                Some(mask) => (Some(layout.fit(mask, notes)), Some(raster)),
                None if self.masks.is_some() => continue,
                None if self.args.settings.0.subtract_background => (None, Some(raster)),
                None => (Some(raster), None),
            };
            let numbered = || FrameName::numbered(index, self.image_format.extension());
            let name = match &self.sources.input {
                Source::Coco(own) if own.has_names => {
                    FrameName::given(&own.frames[index as usize].1)
                }
                _ => file.map_or_else(numbered, |file| self.name_of(file)),
            };
            let mask = mask.map(|mask| self.reader.mask(mask, notes)).transpose()?;
            return Ok(Some(Pair {
                index,
                pts,
                name,
                file,
                turn: layout.turn,
                pixel_aspect,
                checksum,
                mask,
                picture,
            }));
        }
        self.report_leftovers().map(|()| None)
    }

    fn mask_of(&mut self, picture: u64) -> Result<Option<Raster>> {
        let by_name = self.sources.by_name.as_ref();
        let wanted = by_name
            .map_or(Some(picture), |pairs| pairs.masks.get(picture as usize).copied().flatten());
        let (Some((masks, ahead)), Some(wanted)) = (&mut self.masks, wanted) else {
            return Ok(None);
        };
        while ahead.as_ref().is_none_or(|shot| shot.index < wanted) {
            *ahead = masks.next(self.notes)?;
            if ahead.is_none() {
                break;
            }
        }
        Ok(ahead.take_if(|shot| shot.index == wanted).map(|shot| shot.raster))
    }

    fn report_leftovers(&mut self) -> Result<()> {
        if let Some(pairs) = &self.sources.by_name {
            pairs.leftovers.iter().for_each(|text| self.notes.fault(&anyhow!("{text}")));
        } else if let Some((masks, _)) = &mut self.masks {
            while masks.next(self.notes)?.is_some() {}
            let (pictures, masks) = (self.frames.position(), masks.position());
            if masks != pictures {
                let pairs = masks.min(pictures);
                self.notes.fault(&anyhow!(
                    "there are {pictures} pictures but {masks} masks: {pairs} were paired in order"
                ));
            }
        }
        Ok(())
    }

    fn name_of(&self, file: &Path) -> FrameName {
        let whole = file.file_name().unwrap_or_default();
        let stem = file.file_stem().filter(|stem| !self.shared_stems.contains(stem));
        FrameName { file: whole.display().to_string(), stem: stem.unwrap_or(whole).into() }
    }

    /// The engine sees one frame at a time, and may doubt what is known of the whole clip.
    pub fn dispels(&self, warning: &Warning) -> bool {
        matches!(warning, Warning::BelowThreshold { .. }) && self.reader.finds_objects()
    }

    pub fn progress(&self, pts: Option<f64>) -> Option<f64> {
        self.frames.progress(pts)
    }

    pub fn rate(&self) -> Option<gst::Fraction> {
        self.frames.rate()
    }
}
