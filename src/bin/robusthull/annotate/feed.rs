//! Gives each frame's mask together with its picture.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use gstrobusthull::Warning;
use gstrobusthull::internal::export::FrameName;

use super::Args;
use super::batch::Sources;
use crate::input::{Frames, Mask, MaskReader, Raster, Shot, Source};
use crate::notes::Notes;

pub struct Pair<'a> {
    pub index: u64,
    pub pts: Option<f64>,
    pub name: FrameName,
    /// The input's image file.
    pub file: Option<&'a Path>,
    /// `None` if the engine makes it, by subtracting the background.
    pub mask: Option<Mask>,
    /// `None` if the input is the mask.
    pub picture: Option<Raster>,
}

pub struct Feed<'a> {
    frames: Frames<'a>,
    masks: Masks<'a>,
    reader: MaskReader,
    /// Stems that several of the input's images have, as a.png and a.jpg do.
    shared_stems: HashSet<&'a OsStr>,
    notes: &'a Notes,
}

enum Masks<'a> {
    Input,
    Subtracted,
    Separate(Box<SeparateMasks<'a>>),
}

impl<'a> Feed<'a> {
    pub fn open(sources: &'a Sources, args: &Args, notes: &'a Notes) -> Result<Self> {
        let (input, settings) = (&sources.input, &args.settings.0);
        let reader_for = |source| match args.stills {
            true => Ok(MaskReader::per_frame(settings)),
            false => MaskReader::for_clip(source, settings, notes),
        };
        let (masks, reader) = match &sources.masks {
            Some(masks) => {
                let opened =
                    || anyhow::Ok((SeparateMasks::open(input, masks)?, reader_for(masks)?));
                let (masks, reader) = opened().context(ITS_MASKS)?;
                (Masks::Separate(Box::new(masks)), reader)
            }
            None if settings.subtract_background => {
                (Masks::Subtracted, MaskReader::per_frame(settings))
            }
            None => (Masks::Input, reader_for(input)?),
        };
        let mut seen = HashSet::new();
        let shared_stems = stems(input).filter(|&stem| !seen.insert(stem)).collect();
        Ok(Self { frames: input.open()?, masks, reader, shared_stems, notes })
    }

    pub fn next(&mut self) -> Result<Option<Pair<'a>>> {
        let notes = self.notes;
        while let Some(Shot { index, raster, pts, file }) = self.frames.next(notes)? {
            let (mask, picture) = match &mut self.masks {
                Masks::Input => (Some(raster), None),
                Masks::Subtracted => (None, Some(raster)),
                Masks::Separate(masks) => {
                    match masks.of_picture(index, notes).context(ITS_MASKS)? {
                        Some(mask) => (Some(mask), Some(raster)),
                        None => continue,
                    }
                }
            };
            let name = file.map_or_else(|| FrameName::numbered(index), |file| self.name_of(file));
            let mask = mask.map(|mask| self.reader.mask(mask, notes)).transpose()?;
            return Ok(Some(Pair { index, pts, name, file, mask, picture }));
        }
        if let Masks::Separate(masks) = &mut self.masks {
            masks.compare_counts(self.frames.position(), notes)?;
        }
        Ok(None)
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

const ITS_MASKS: &str = "its masks";

fn stems(source: &Source) -> impl Iterator<Item = &OsStr> {
    source.files().iter().map(|file| file.file_stem().unwrap_or_default())
}

struct SeparateMasks<'a> {
    frames: Frames<'a>,
    ahead: Option<Shot<'a>>,
    /// Each picture's mask, where they are paired by name and not in order.
    by_name: Option<Vec<Option<u64>>>,
}

impl<'a> SeparateMasks<'a> {
    fn open(pictures: &Source, masks: &'a Source) -> Result<Self> {
        // In order, one missing mask would shift all those after it.
        let counts_differ = matches!((pictures, masks),
            (Source::Images(pictures), Source::Images(masks)) if pictures.len() != masks.len());
        let places: HashMap<_, _> = stems(masks).zip(0..).collect();
        let by_name: Vec<_> = stems(pictures).map(|stem| places.get(stem).copied()).collect();
        let by_name = (counts_differ && by_name.iter().any(Option::is_some)).then_some(by_name);
        Ok(Self { frames: masks.open()?, ahead: None, by_name })
    }

    fn of_picture(&mut self, index: u64, notes: &Notes) -> Result<Option<Raster>> {
        let wanted = self.by_name.as_ref().map_or(Some(index), |places| places[index as usize]);
        let Some(wanted) = wanted else { return Ok(None) };
        while self.ahead.as_ref().is_none_or(|shot| shot.index < wanted) {
            self.ahead = self.frames.next(notes)?;
            if self.ahead.is_none() {
                break;
            }
        }
        Ok(self.ahead.take_if(|shot| shot.index == wanted).map(|shot| shot.raster))
    }

    fn compare_counts(&mut self, pictures: u64, notes: &Notes) -> Result<()> {
        while self.frames.next(notes)?.is_some() {}
        let masks = self.frames.position();
        if masks != pictures {
            let (pairs, rule) = match &self.by_name {
                Some(places) => (places.iter().flatten().count() as u64, "by name"),
                None => (masks.min(pictures), "in order"),
            };
            notes.fault(&anyhow!(
                "there are {pictures} pictures but {masks} masks: {pairs} were paired {rule}"
            ));
        }
        Ok(())
    }
}
