//! How a TIFF's pages make frames, by the descriptions that ImageJ, OME and tifffile write.

use quick_xml::events::Event;
use serde_json::Value;

/// An axis along the pages: its letter, if that is known, and its length.
type PageAxis = (char, usize);

#[derive(Default)]
pub struct Description {
    /// From the slowest to the fastest, without those of length 1.
    axes: Vec<PageAxis>,
    /// The images that ImageJ says there are. Past 4 GB, only the first has a directory.
    pub images: Option<usize>,
    pub is_by_tifffile: bool,
}

impl Description {
    /// `samples` is the number of values in a pixel.
    pub fn read(text: &str, samples: usize) -> Self {
        let mut own = if text.starts_with("ImageJ=") {
            let number = |name: &str| {
                text.lines().find_map(|line| line.strip_prefix(name)?.trim().parse().ok())
            };
            let axes = [('T', "frames="), ('Z', "slices="), ('C', "channels=")];
            let axes = axes.map(|(letter, name)| (letter, number(name).unwrap_or(1))).into();
            Self { axes, images: number("images="), is_by_tifffile: false }
        } else if let Some(axes) = of_tifffile(text, samples) {
            Self { axes, images: None, is_by_tifffile: true }
        } else {
            Self { axes: of_ome(text, samples).unwrap_or_default(), ..Self::default() }
        };
        own.axes.retain(|axis| axis.1 != 1);
        own
    }

    /// The letter of the axis along which one page follows another.
    pub fn fastest_axis(&self) -> Option<char> {
        self.axes.last().map(|axis| axis.0)
    }

    /// Whether its pages are the channels of one picture, and nothing else.
    pub fn has_only_channels(&self) -> bool {
        matches!(self.axes[..], [('C', _)])
    }

    /// The pages of each frame, if `count` pages have more than one axis. Time counts the frames, or
    /// else the slowest axis does. With `is_one_frame`, one axis will do, and none counts frames.
    pub fn frames(&self, count: usize, is_one_frame: bool) -> Option<Vec<Vec<usize>>> {
        let product =
            |axes: &[PageAxis]| axes.iter().try_fold(1_usize, |all, axis| all.checked_mul(axis.1));
        if product(&self.axes)? != count || self.axes.len() <= usize::from(!is_one_frame) {
            return None;
        }
        if is_one_frame {
            return Some(vec![(0..count).collect()]);
        }
        let time = self.axes.iter().position(|axis| axis.0 == 'T').unwrap_or(0);
        let (length, step) = (self.axes[time].1, product(&self.axes[time + 1..])?);
        let mut frames = vec![Vec::new(); length];
        (0..count).for_each(|page| frames[page / step % length].push(page));
        Some(frames)
    }
}

fn of_tifffile(text: &str, samples: usize) -> Option<Vec<PageAxis>> {
    let description: Value = serde_json::from_str(text).ok()?;
    let mut shape: Vec<usize> = serde_json::from_value(description["shape"].clone()).ok()?;
    let has_samples = samples > 1 || shape.len() > 2 && shape.last() == Some(&1);
    shape.truncate(shape.len().saturating_sub(2 + usize::from(has_samples)));
    let letters =
        description["axes"].as_str().unwrap_or_default().chars().chain(std::iter::repeat('?'));
    Some(letters.zip(shape).collect())
}

fn of_ome(text: &str, samples: usize) -> Option<Vec<PageAxis>> {
    let mut reader = quick_xml::Reader::from_str(text);
    let pixels = loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) if tag.local_name().as_ref() == "Pixels" => {
                break tag;
            }
            Event::Eof => return None,
            _ => {}
        }
    };
    let value = |name: &str| Some(pixels.try_get_attribute(name).ok()??.value.to_string());
    let axis = |letter: char| {
        let length: usize = value(&format!("Size{letter}"))?.parse().ok()?;
        Some((letter, if letter == 'C' { length / samples.max(1) } else { length }))
    };
    value("DimensionOrder")?.strip_prefix("XY")?.chars().rev().map(axis).collect()
}
