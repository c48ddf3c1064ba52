//! A decoded picture, with its values as the file stores them.

use std::borrow::Cow;

use gstrobusthull::Channel;

pub type Palette = [[u8; 4]; 256];

/// Rows of values without padding.
#[derive(Clone, Debug, PartialEq)]
pub enum Samples {
    Narrow(Vec<u8>),
    Wide(Vec<u16>),
}

impl Samples {
    pub fn get(&self, index: usize) -> u16 {
        match self {
            Self::Narrow(values) => values[index].into(),
            Self::Wide(values) => values[index],
        }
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
}

impl Raster {
    pub fn new(width: u32, height: u32, channels: usize, samples: Samples) -> Self {
        Self { width, height, samples, channels, palette: None, lossy: false }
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
        }
    }

    /// One value per pixel. Ask for alpha only if there is one.
    pub fn plane(&self, channel: Channel) -> Cow<'_, Samples> {
        Cow::Owned(match (&self.samples, &self.palette) {
            (Samples::Narrow(indices), Some(palette)) => {
                let values = pick(palette.as_flattened(), 4, channel);
                Samples::Narrow(indices.iter().map(|&index| values[usize::from(index)]).collect())
            }
            _ if self.channels == 1 => return Cow::Borrowed(&self.samples),
            (Samples::Narrow(values), _) => Samples::Narrow(pick(values, self.channels, channel)),
            (Samples::Wide(values), _) => Samples::Wide(pick(values, self.channels, channel)),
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
