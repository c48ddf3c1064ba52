//! Looks at a clip's frames until it is clear how they hold their mask.

use gstrobusthull::internal::mask::Levels;
use gstrobusthull::{Channel, Settings};

use super::{rims, warnings};
use crate::input::Raster;
use crate::notes::Notes;

/// Frames with content to look at: when white has been seen, when it is blurred, and otherwise.
const ENOUGH_WITH_WHITE: u32 = 4;
const ENOUGH_WHEN_LOSSY: u32 = 25;
const ENOUGH: u32 = 250;

/// How to read the frames of one encoding.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    encoding: Encoding,
    pub part: Part,
    pub threshold: u16,
    /// Whether some frame is known to have values above the threshold.
    pub finds_objects: bool,
    /// Whether it is a label map with blends along its edges.
    pub is_blurred: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Channel(Channel),
    /// For colours whose edges lossy coding has smeared.
    Luma,
    /// A palette's indices.
    Index,
    /// Each colour is a label.
    Colours,
}

/// Frames that differ in this cannot share a reading, as when a tool optimises each PNG.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Encoding {
    full: u16,
    indexed: bool,
    lossy: bool,
    labelled: bool,
}

impl Encoding {
    fn of(raster: &Raster) -> Self {
        Self {
            full: raster.samples.full(),
            indexed: raster.palette.is_some(),
            lossy: raster.lossy,
            labelled: raster.is_labelled,
        }
    }
}

impl Reading {
    pub fn suits(&self, raster: &Raster) -> bool {
        let lacks_alpha = self.part == Part::Channel(Channel::Alpha) && !raster.has_alpha();
        self.encoding == Encoding::of(raster) && !lacks_alpha
    }
}

pub struct Survey<'a> {
    settings: &'a Settings,
    encoding: Option<Encoding>,
    /// Of the frames with content, and of the others.
    values: Levels,
    blank_values: Levels,
    alpha: Levels,
    luma: Levels,
    coloured: bool,
    indices_differ: bool,
    /// Some frame has two flat colours, both opaque: then they are the mask, whatever alpha does.
    opaque_mask: bool,
    is_blurred: bool,
    /// The values of a palette's frames.
    indices: Levels,
    frames_with_content: u32,
}

impl<'a> Survey<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            encoding: None,
            values: Levels::default(),
            blank_values: Levels::default(),
            alpha: Levels::default(),
            luma: Levels::default(),
            coloured: false,
            indices_differ: false,
            opaque_mask: false,
            is_blurred: false,
            indices: Levels::default(),
            frames_with_content: 0,
        }
    }

    /// Adds a frame. One that is uniform, or has only shadows, says nothing about the others.
    pub fn look(&mut self, raster: &Raster) {
        if self.encoding != Some(Encoding::of(raster)) {
            if self.frames_with_content > 0 {
                return;
            }
            *self = Self { encoding: Some(Encoding::of(raster)), ..Self::new(self.settings) };
        }
        let channel = self.settings.channel;
        let plane = raster.plane(channel);
        let levels = plane.levels(raster.width);
        let coloured = channel == Channel::Auto && raster.has_colour();
        let used = levels.used();
        let mut has_content = used.len() > 1 && (coloured || !levels.is_shadow_only(raster.lossy));
        if has_content { &mut self.values } else { &mut self.blank_values }.add(&levels);
        if channel == Channel::Auto && raster.has_alpha() {
            let alpha_plane = raster.plane(Channel::Alpha);
            let alpha = alpha_plane.levels(raster.width);
            let opaque = alpha.peak();
            let shows = |level: usize| {
                let mut pixels = 0..raster.width as usize * raster.height as usize;
                pixels.any(|i| {
                    [plane.get(i), alpha_plane.get(i)].map(|value| value as usize)
                        == [level, opaque]
                })
            };
            self.opaque_mask |= matches!(used[..], [0, set] if shows(0) && shows(set));
            has_content |= alpha.used().len() > 1;
            self.alpha.add(&alpha);
        }
        if raster.lossy && coloured {
            self.luma.add(&raster.luma().levels(raster.width));
        }
        if raster.palette.is_some() && used.len() == 1 {
            self.indices_differ |= raster.samples.levels(raster.width).used().len() > 1;
        }
        if raster.palette.is_some() && has_labels(self.settings) {
            self.indices.add(&raster.samples.levels(raster.width));
        }
        if self.settings.objects.tells_values_apart()
            && self.frames_with_content == 0
            && has_content
        {
            self.is_blurred = rims::is_blurred(raster);
        }
        self.coloured |= coloured;
        self.frames_with_content += u32::from(has_content);
    }

    pub fn has_seen_enough(&self) -> bool {
        let needed = match self.values.has_white() || self.is_in_alpha() && self.alpha.has_white() {
            true if self.encoding.is_some_and(|encoding| encoding.lossy) => ENOUGH_WHEN_LOSSY,
            true => ENOUGH_WITH_WHITE,
            false => ENOUGH,
        };
        self.frames_with_content >= needed
    }

    fn is_in_alpha(&self) -> bool {
        let clearest = self.alpha.used().first().copied();
        !self.opaque_mask && clearest.is_some_and(|clearest| clearest * 2 <= self.alpha.peak())
    }

    /// A dark blue has next to no luma, and can only be told by its colour.
    fn luma_shows_all(&self) -> bool {
        self.luma.plateaus().len() >= self.values.plateaus().len().max(2)
    }

    /// `None` if no frame was seen.
    pub fn reading(&self, notes: &Notes) -> Option<Reading> {
        let (settings, encoding) = (self.settings, self.encoding?);
        let (labels, lossy) = (has_labels(settings), encoding.lossy);
        let given = settings.float_threshold.map(|given| given as u32).or(settings.threshold);
        let is_blank = self.values.used().is_empty();
        let part = match settings.channel {
            Channel::Auto if labels && encoding.indexed => Part::Index,
            Channel::Auto if self.is_in_alpha() && (!labels || is_blank) => {
                Part::Channel(Channel::Alpha)
            }
            Channel::Auto if labels && self.coloured => Part::Colours,
            Channel::Auto if is_blank && self.indices_differ => Part::Index,
            Channel::Auto if given.is_none() && self.luma_shows_all() => Part::Luma,
            channel => Part::Channel(channel),
        };
        let (levels, coloured) = match part {
            Part::Channel(Channel::Alpha) if settings.channel == Channel::Auto => {
                (&self.alpha, false)
            }
            Part::Luma => (&self.luma, true),
            Part::Index if labels => (&self.indices, false),
            _ if is_blank => (&self.blank_values, self.coloured),
            _ => (&self.values, self.coloured),
        };
        if labels && part != Part::Index && lossy && !levels.is_crisp(lossy) {
            notes.warn("lossy compression invents labels: save label maps as PNG, or in FFV1");
        }
        let threshold = match given {
            Some(given) => given.min(encoding.full.into()) as usize,
            None if labels || encoding.labelled || part == Part::Index => 0,
            None => {
                let threshold = levels.threshold(lossy, coloured);
                warnings::about_threshold(levels, threshold, lossy, notes);
                threshold
            }
        };
        if part != Part::Colours {
            warnings::about_values(levels, threshold, lossy, settings, notes);
        }
        if self.is_blurred {
            notes.warn("the labels were blurred by resizing, so their rims are given back to the nearest label: resize label maps by nearest neighbour");
        }
        let finds_objects = levels.peak() > threshold;
        Some(Reading {
            encoding,
            part,
            threshold: threshold as u16,
            finds_objects,
            is_blurred: self.is_blurred,
        })
    }
}

/// Whether the mask's values mean more than set or clear.
fn has_labels(settings: &Settings) -> bool {
    settings.objects.tells_values_apart()
        || !settings.values.is_empty()
        || !settings.ignore_values.is_empty()
}
