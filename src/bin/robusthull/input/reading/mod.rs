//! Turns rasters into plain masks, however their files hold them.

mod levels;
mod survey;

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use gstrobusthull::{Channel, Frame, PixelFormat, Settings};
use survey::{Part, Reading, Survey};

use super::{Raster, Samples, Source};
use crate::notes::Notes;

/// One value per pixel, and the threshold that goes with them.
pub struct Mask {
    pub width: u32,
    pub height: u32,
    pub values: Samples,
    pub threshold: u16,
    invert: bool,
}

impl Mask {
    /// The values as an engine takes them, with [`threshold`](Self::threshold) and `channel=auto`.
    pub fn frame(&self) -> Result<Frame<'_>> {
        const NATIVE: PixelFormat =
            if cfg!(target_endian = "big") { PixelFormat::Gray16Be } else { PixelFormat::Gray16Le };
        let (width, height) = (self.width, self.height);
        Ok(match &self.values {
            Samples::Narrow(values) => Frame::gray8(values, width, height)?,
            Samples::Wide(values) => {
                Frame::new(bytemuck::cast_slice(values), NATIVE, width, height, 2 * width as usize)?
            }
        })
    }

    /// Whether a pixel with this value belongs to an object.
    pub fn is_set(&self, value: u16) -> bool {
        (value > self.threshold) != self.invert
    }
}

/// Reads by `threshold`, `channel`, `invert` and `objects`, and decides what they leave open.
pub struct MaskReader {
    settings: Settings,
    /// For the whole clip. Without one that suits it, a frame is judged alone.
    reading: Option<Reading>,
    colour_labels: HashMap<[u8; 3], u16>,
}

impl MaskReader {
    /// For unrelated images.
    pub fn per_frame(settings: &Settings) -> Self {
        Self { settings: settings.clone(), reading: None, colour_labels: HashMap::new() }
    }

    /// For a clip, whose first frames are read ahead: any one of them may be blank.
    pub fn for_clip(source: &Source, settings: &Settings, notes: &Notes) -> Result<Self> {
        let mut reader = Self::per_frame(settings);
        if !source.is_one_frame() {
            // Damage is reported when the frames are read in earnest.
            let (mut frames, unheard) = (source.open()?, Notes::silent());
            let mut survey = Survey::new(settings);
            while !survey.has_seen_enough()
                && let Some(shot) = frames.next(&unheard)?
            {
                survey.look(&shot.raster);
            }
            reader.reading = survey.reading(notes);
        }
        Ok(reader)
    }

    /// Whether the clip has set pixels, even if its first frames have only shadows.
    pub fn finds_objects(&self) -> bool {
        self.reading.is_some_and(|reading| reading.finds_objects)
    }

    pub fn mask(&mut self, raster: Raster, notes: &Notes) -> Result<Mask> {
        ensure!(
            self.settings.channel != Channel::Alpha || raster.has_alpha(),
            "--channel is alpha, but the mask has no alpha channel"
        );
        let reading = self.reading.filter(|reading| reading.suits(&raster)).or_else(|| {
            let mut survey = Survey::new(&self.settings);
            survey.look(&raster);
            survey.reading(notes)
        });
        let Reading { part, threshold, .. } = reading.context("the frame has no pixels")?;
        let (width, height) = (raster.width, raster.height);
        let values = match part {
            Part::Luma => raster.luma(),
            Part::Colours => self.number_colours(&raster)?,
            Part::Channel(channel) if raster.channels > 1 || raster.palette.is_some() => {
                raster.plane(channel).into_owned()
            }
            _ => raster.samples,
        };
        Ok(Mask { width, height, values, threshold, invert: self.settings.invert })
    }

    /// Numbers the colours from 1 as they appear. Black and transparent pixels are background.
    fn number_colours(&mut self, raster: &Raster) -> Result<Samples> {
        let pixels = raster.rgba();
        let mut labels = Vec::with_capacity(pixels.len() / 4);
        for run in pixels.as_chunks::<4>().0.chunk_by(<[u8; 4]>::eq) {
            let label = match run[0] {
                [0, 0, 0, _] | [_, _, _, 0] => 0,
                [r, g, b, _] => {
                    let next = u16::try_from(self.colour_labels.len() + 1).ok();
                    let next = next.context("the label map has more than 65535 colours")?;
                    *self.colour_labels.entry([r, g, b]).or_insert(next)
                }
            };
            labels.resize(labels.len() + run.len(), label);
        }
        Ok(Samples::Wide(labels))
    }
}
