//! Turns rasters into plain masks, however their files hold them.

mod doubts;
mod levels;
mod rims;
mod survey;

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use gstrobusthull::{Channel, Frame, PixelFormat, Settings};
use survey::{Part, Reading, Survey};

use super::{Frames, Raster, Samples};
use crate::notes::Notes;

/// Floats below this are logits. Resampled probabilities overshoot, but never so far.
const LEAST_PROBABILITY: f32 = -0.5;

/// One value per pixel, and the threshold that goes with them.
pub struct Mask {
    pub width: u32,
    pub height: u32,
    pub values: Samples,
    pub threshold: f64,
    invert: bool,
    ignored: Vec<u32>,
}

impl Mask {
    /// The values as an engine takes them, with [`threshold`](Self::threshold) and `channel=auto`.
    pub fn frame(&self) -> Result<Frame<'_>> {
        let format = match self.values {
            Samples::Narrow(_) => PixelFormat::Gray8,
            Samples::Wide(_) if cfg!(target_endian = "big") => PixelFormat::Gray16Be,
            Samples::Wide(_) => PixelFormat::Gray16Le,
            Samples::Long(_) => PixelFormat::Uint32,
            Samples::Floats(_) => PixelFormat::Float32,
        };
        let bytes = self.values.bytes();
        Ok(Frame::new(bytes, format, self.width, self.height, bytes.len() / self.height as usize)?)
    }

    /// A pixel's value, if it belongs to an object.
    pub fn label(&self, pixel: usize) -> Option<u32> {
        let value = self.values.get(pixel);
        let label = (value + 0.5) as u32;
        ((value > self.threshold) != self.invert && !self.ignored.contains(&label)).then_some(label)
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

    /// For a clip, whose first frames are looked at ahead: any one of them may be blank. `prepare`
    /// is what will be done to each before it is read.
    pub fn for_clip(
        frames: &mut Frames,
        prepare: impl Fn(Raster) -> Raster,
        settings: &Settings,
        notes: &Notes,
    ) -> Result<Self> {
        let mut survey = Survey::new(settings);
        frames.preview(notes, |raster| {
            let has_range = raster.samples.has_range();
            if has_range {
                survey.look(&prepare(raster));
            }
            !has_range || survey.has_seen_enough()
        })?;
        Ok(Self { reading: survey.reading(notes), ..Self::per_frame(settings) })
    }

    /// Whether the clip has set pixels, even if its first frames have only shadows.
    pub fn finds_objects(&self) -> bool {
        self.reading.is_some_and(|reading| reading.finds_objects)
    }

    pub fn mask(&mut self, mut raster: Raster, notes: &Notes) -> Result<Mask> {
        ensure!(
            self.settings.channel != Channel::Alpha || raster.has_alpha(),
            "--channel is alpha, but the mask has no alpha channel"
        );
        let [width, height] = raster.size();
        let (invert, ignored) = (self.settings.invert, self.settings.ignore_values.clone());
        if !raster.samples.has_range() {
            let threshold = self.threshold_of_wide(&raster.samples);
            return Ok(Mask { width, height, values: raster.samples, threshold, invert, ignored });
        }
        let reading = self.reading.filter(|reading| reading.suits(&raster)).or_else(|| {
            let mut survey = Survey::new(&self.settings);
            survey.look(&raster);
            survey.reading(notes)
        });
        let Reading { part, threshold, is_blurred, .. } =
            reading.context("the frame has no pixels")?;
        if is_blurred {
            raster = rims::sharpened(raster);
        }
        ensure!(
            self.settings.float_threshold.is_none_or(|given| given >= 0.0),
            "a negative --threshold needs floats, and this mask has whole numbers from 0"
        );
        let values = match part {
            Part::Luma => raster.luma(),
            Part::Colours => self.number_colours(&raster)?,
            Part::Channel(channel) if raster.channels > 1 || raster.palette.is_some() => {
                raster.plane(channel).into_owned()
            }
            _ => raster.samples,
        };
        Ok(Mask { width, height, values, threshold: threshold.into(), invert, ignored })
    }

    /// For labels of 32 bits and for floats.
    fn threshold_of_wide(&self, samples: &Samples) -> f64 {
        let Settings { threshold, float_threshold, .. } = self.settings;
        let floats = if let Samples::Floats(values) = samples { &values[..] } else { &[] };
        let are_logits = floats.iter().any(|&value| value < LEAST_PROBABILITY);
        let are_probabilities = || {
            !are_logits && floats.iter().copied().reduce(f32::max).is_some_and(|most| most <= 1.0)
        };
        float_threshold.unwrap_or_else(|| match threshold {
            // No probability is that high, so it is meant as a level of 16 bits.
            Some(level @ 2..) if are_probabilities() => f64::from(level) / 65_535.0,
            Some(given) => given.into(),
            None if are_logits && !has_labels(&self.settings) => 0.0,
            None => 0.5,
        })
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

/// Whether the mask's values mean more than set or clear.
fn has_labels(settings: &Settings) -> bool {
    settings.objects.tells_values_apart()
        || !settings.values.is_empty()
        || !settings.ignore_values.is_empty()
}
