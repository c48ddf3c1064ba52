//! Turns rasters into plain masks, however their files hold them.

mod colours;
mod rims;
mod survey;
mod warnings;

use anyhow::{Context, Result, ensure};
pub use colours::{Colour, Colours, parse_colour};
use gstrobusthull::internal::mask::set_values;
use gstrobusthull::{Channel, Frame, PixelFormat, Settings};
use survey::{Part, Reading, Survey};

use super::{Raster, Samples};
use crate::notes::Notes;

/// A raster of one value per pixel.
pub struct Mask {
    pub raster: Raster,
    /// What the clip's values call for. With `None`, the engine judges the frame by itself.
    pub threshold: Option<f64>,
}

impl Mask {
    /// The values as an engine takes them, once its settings have been made to [`suit`](Self::suit).
    pub fn frame(&self) -> Result<Frame<'_>> {
        let Raster { width, height, samples, .. } = &self.raster;
        let format = match samples {
            Samples::Narrow(_) => PixelFormat::Gray8,
            Samples::Wide(_) if cfg!(target_endian = "big") => PixelFormat::Gray16Be,
            Samples::Wide(_) => PixelFormat::Gray16Le,
            Samples::Long(_) => PixelFormat::Uint32,
            Samples::Floats(_) => PixelFormat::Float32,
        };
        Ok(Frame::new(
            samples.bytes(),
            format,
            *width,
            *height,
            samples.bytes().len() / *height as usize,
        )?)
    }

    /// Returns whether that changed anything.
    pub fn suit(&self, settings: &mut Settings) -> bool {
        let wanted = (Channel::Auto, None, self.threshold);
        let before = (settings.channel, settings.threshold, settings.float_threshold);
        (settings.channel, settings.threshold, settings.float_threshold) = wanted;
        before != wanted
    }

    /// Each pixel's value, if it belongs to an object.
    pub fn labels(&self, settings: &Settings) -> Result<Vec<Option<u32>>> {
        let mut settings = settings.clone();
        self.suit(&mut settings);
        Ok(set_values(&self.frame()?, &settings)?)
    }
}

/// Reads by `threshold`, `channel`, `invert` and `objects`, and decides what they leave open.
pub struct MaskReader {
    settings: Settings,
    /// For the whole clip. Without one that suits it, a frame is judged alone.
    reading: Option<Reading>,
    pub colours: Colours,
}

impl MaskReader {
    /// For unrelated images.
    pub fn per_frame(settings: &Settings) -> Self {
        Self { settings: settings.clone(), reading: None, colours: Colours::default() }
    }

    /// For a clip. `preview` shows it the first frames, until it has seen enough: any one of them
    /// may be blank. `prepare` is what will be done to each before it is read.
    pub fn for_clip(
        preview: impl FnOnce(&mut dyn FnMut(Raster) -> bool) -> Result<()>,
        prepare: impl Fn(Raster) -> Raster,
        settings: &Settings,
        notes: &Notes,
    ) -> Result<Self> {
        let mut survey = Survey::new(settings);
        preview(&mut |raster| {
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
        if !raster.samples.has_range() {
            return Ok(Mask { threshold: self.given_threshold(&raster.samples), raster });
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
        raster.samples = match part {
            Part::Luma => raster.luma(),
            Part::Colours => self.colours.number(&raster, notes)?,
            Part::Channel(channel) if raster.channels > 1 || raster.palette.is_some() => {
                raster.plane(channel).into_owned()
            }
            _ => raster.samples,
        };
        Ok(Mask {
            raster: Raster { channels: 1, palette: None, ..raster },
            threshold: Some(threshold.into()),
        })
    }

    /// For labels of 32 bits and for floats.
    fn given_threshold(&self, samples: &Samples) -> Option<f64> {
        let is_probability = |value: &f32| value.is_nan() || (-0.5..=1.0).contains(value);
        let are_probabilities =
            || matches!(samples, Samples::Floats(values) if values.iter().all(is_probability));
        self.settings.float_threshold.or(self.settings.threshold.map(|given| match given {
            // No probability is that high, so it is meant as a level of 16 bits.
            2.. if are_probabilities() => f64::from(given) / 65_535.0,
            _ => given.into(),
        }))
    }
}
