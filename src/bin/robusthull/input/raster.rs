//! A decoded picture, with its values as the file stores them.

use std::borrow::Cow;

use std::collections::BTreeMap;

use gstrobusthull::Channel;
use gstrobusthull::internal::Meaning;
use gstrobusthull::internal::mask::Levels;
use image::metadata::Orientation as Turn;

pub type Palette = [[u8; 4]; 256];

/// Rows of values without padding.
#[derive(Clone, Debug, PartialEq)]
pub enum Samples {
    Narrow(Vec<u8>),
    Wide(Vec<u16>),
    /// Labels past 65535.
    Long(Vec<u32>),
    /// Probabilities or logits.
    Floats(Vec<f32>),
}

macro_rules! with_values {
    ($samples:expr, |$values:ident| $body:expr) => {
        match $samples {
            Samples::Narrow($values) => $body,
            Samples::Wide($values) => $body,
            Samples::Long($values) => $body,
            Samples::Floats($values) => $body,
        }
    };
}

impl Samples {
    pub fn get(&self, index: usize) -> f64 {
        with_values!(self, |values| values[index].into())
    }

    pub fn len(&self) -> usize {
        with_values!(self, |values| values.len())
    }

    pub fn bytes(&self) -> &[u8] {
        with_values!(self, |values| bytemuck::cast_slice(values))
    }

    /// The `channels` values of each of `pixels`, by their indices.
    pub fn picked(&self, channels: usize, pixels: impl Iterator<Item = usize>) -> Self {
        fn pick<T: Copy>(
            values: &[T],
            channels: usize,
            pixels: impl Iterator<Item = usize>,
        ) -> Vec<T> {
            let mut picked = Vec::with_capacity(values.len());
            pixels.for_each(|pixel| {
                picked.extend_from_slice(&values[channels * pixel..][..channels])
            });
            picked
        }
        match self {
            Self::Narrow(values) => Self::Narrow(pick(values, channels, pixels)),
            Self::Wide(values) => Self::Wide(pick(values, channels, pixels)),
            Self::Long(values) => Self::Long(pick(values, channels, pixels)),
            Self::Floats(values) => Self::Floats(pick(values, channels, pixels)),
        }
    }

    /// Empty unless the values have a range.
    pub fn levels(&self, width: u32) -> Levels {
        match self {
            Self::Narrow(values) => Levels::of(values, width),
            Self::Wide(values) => Levels::of(values, width),
            Self::Long(_) | Self::Floats(_) => Levels::default(),
        }
    }

    /// Whether the values are of 8 or 16 bits. Others come in a single channel.
    pub fn has_range(&self) -> bool {
        matches!(self, Self::Narrow(_) | Self::Wide(_))
    }

    /// The top of the range.
    pub fn full(&self) -> u16 {
        if matches!(self, Self::Wide(_)) { u16::MAX } else { u8::MAX.into() }
    }
}

#[derive(Clone, Debug)]
pub struct Raster {
    pub width: u32,
    pub height: u32,
    /// Grey, grey and alpha, RGB or RGBA; or one index per pixel, if there is a palette.
    pub samples: Samples,
    pub channels: usize,
    pub palette: Option<Box<Palette>>,
    /// Whether compression may have changed the values.
    pub lossy: bool,
    /// Whether the file says that each value but 0 is an object.
    pub is_labelled: bool,
    /// If objects overlap: each one's value, and the indices of all its pixels.
    pub layers: Vec<(u32, Vec<u32>)>,
    /// What the file says of each value.
    pub legend: BTreeMap<u32, Meaning>,
    /// What is still to be done to show it upright.
    pub turn: Turn,
    /// In seconds.
    pub pts: Option<f64>,
    /// A pixel's width over its height.
    pub pixel_aspect: [i32; 2],
}

impl Raster {
    pub fn new(width: u32, height: u32, channels: usize, samples: Samples) -> Self {
        Self {
            width,
            height,
            samples,
            channels,
            palette: None,
            lossy: false,
            is_labelled: false,
            layers: Vec::new(),
            legend: BTreeMap::new(),
            turn: Turn::NoTransforms,
            pts: None,
            pixel_aspect: [1, 1],
        }
    }

    pub fn checksum(&self) -> u64 {
        let mut sum = flate2::Crc::new();
        sum.update(self.samples.bytes());
        sum.update(self.palette.as_ref().map_or(&[], |palette| palette.as_flattened()));
        u64::from(self.width) << 32 | u64::from(sum.sum())
    }

    pub fn size(&self) -> [u32; 2] {
        [self.width, self.height]
    }

    /// A raster of `size`, whose pixel at each `[x, y]` is this one's at the place that `source` gives.
    pub fn remapped(
        self,
        [width, height]: [u32; 2],
        source: impl Fn(u32, u32) -> [u32; 2],
    ) -> Self {
        let places =
            (0..height).flat_map(|y| (0..width).map(move |x| (x, y))).map(|(x, y)| source(x, y));
        let pixels = places.map(|[x, y]| y as usize * self.width as usize + x as usize);
        let moved = |(value, own): &(u32, Vec<u32>)| {
            let mut is_own = vec![false; self.samples.len()];
            own.iter().for_each(|&pixel| is_own[pixel as usize] = true);
            (
                *value,
                (0..)
                    .zip(pixels.clone())
                    .filter(|&(_, from)| is_own[from])
                    .map(|(to, _)| to)
                    .collect(),
            )
        };
        let layers = self.layers.iter().map(moved).collect();
        Self { width, height, layers, samples: self.samples.picked(self.channels, pixels), ..self }
    }

    /// Indices past the end of `colours` are black.
    pub fn indexed(
        width: u32,
        height: u32,
        indices: Vec<u8>,
        colours: impl IntoIterator<Item = [u8; 4]>,
    ) -> Self {
        let mut palette = Box::new([[0, 0, 0, 255]; 256]);
        palette.iter_mut().zip(colours).for_each(|(entry, colour)| *entry = colour);
        Self { palette: Some(palette), ..Self::new(width, height, 1, Samples::Narrow(indices)) }
    }

    pub fn has_alpha(&self) -> bool {
        let sees_through = |palette: &Palette| palette.iter().any(|colour| colour[3] < 255);
        self.channels.is_multiple_of(2) || self.palette.as_deref().is_some_and(sees_through)
    }

    /// Whether any pixel is clearly not grey.
    pub fn has_colour(&self) -> bool {
        fn any<T: Copy + Into<u16>>(values: &[T], channels: usize, slack: u16) -> bool {
            let mut pixels = values.chunks_exact(channels).map(|p| [p[0], p[1], p[2]].map(T::into));
            pixels.any(|[r, g, b]| r.max(g).max(b) - r.min(g).min(b) > slack)
        }
        let slack = if self.lossy { 24 } else { 0 };
        match (&self.samples, &self.palette) {
            (Samples::Narrow(indices), Some(palette)) => {
                let coloured = palette.map(|colour| any(&colour, 4, 0));
                indices.iter().any(|&index| coloured[usize::from(index)])
            }
            _ if self.channels < 3 => false,
            (Samples::Narrow(values), _) => any(values, self.channels, slack),
            (Samples::Wide(values), _) => any(values, self.channels, slack << 8),
            _ => false,
        }
    }

    /// One value per pixel. Ask for alpha only if there is one.
    pub fn plane(&self, channel: Channel) -> Cow<'_, Samples> {
        Cow::Owned(match (&self.samples, &self.palette) {
            (Samples::Narrow(indices), Some(palette)) => {
                let values = pick(palette.as_flattened(), 4, channel);
                Samples::Narrow(indices.iter().map(|&index| values[usize::from(index)]).collect())
            }
            (Samples::Narrow(values), _) if self.channels > 1 => {
                Samples::Narrow(pick(values, self.channels, channel))
            }
            (Samples::Wide(values), _) if self.channels > 1 => {
                Samples::Wide(pick(values, self.channels, channel))
            }
            _ => return Cow::Borrowed(&self.samples),
        })
    }

    /// Brightness as lossy formats store it, which is at twice the resolution of their colour.
    pub fn luma(&self) -> Samples {
        let luma = |&[r, g, b, _]: &[u8; 4]| {
            (77 * u16::from(r) + 150 * u16::from(g) + 29 * u16::from(b)) >> 8
        };
        Samples::Narrow(self.rgba().as_chunks().0.iter().map(|pixel| luma(pixel) as u8).collect())
    }

    /// Four bytes per pixel.
    pub fn rgba(&self) -> Cow<'_, [u8]> {
        let bytes = match &self.samples {
            Samples::Narrow(values) => Cow::Borrowed(&values[..]),
            Samples::Wide(values) => values.iter().map(|value| (value >> 8) as u8).collect(),
            Samples::Long(values) => values.iter().map(|&value| value.min(255) as u8).collect(),
            Samples::Floats(values) => values.iter().map(|value| (255.0 * value) as u8).collect(),
        };
        let pixels: Vec<[u8; 4]> = match (self.channels, &self.palette) {
            (_, Some(palette)) => bytes.iter().map(|&index| palette[usize::from(index)]).collect(),
            (1, _) => bytes.iter().map(|&grey| [grey, grey, grey, 255]).collect(),
            (2, _) => bytes.as_chunks().0.iter().map(|&[v, alpha]| [v, v, v, alpha]).collect(),
            (3, _) => bytes.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 255]).collect(),
            _ => return bytes,
        };
        pixels.into_flattened().into()
    }
}

fn pick<T: Copy + Ord>(values: &[T], channels: usize, channel: Channel) -> Vec<T> {
    let offset = match (channel, channels) {
        (Channel::Alpha, _) => channels - 1,
        (Channel::Red, _) | (_, ..=2) => 0,
        (Channel::Green, _) => 1,
        (Channel::Blue, _) => 2,
        (_, 3) => return values.as_chunks().0.iter().map(|&[r, g, b]| r.max(g).max(b)).collect(),
        _ => return values.as_chunks().0.iter().map(|&[r, g, b, _]| r.max(g).max(b)).collect(),
    };
    values.chunks_exact(channels).map(|pixel| pixel[offset]).collect()
}
