//! YOLO segmentation, detection or oriented boxes: a text file per image, and `data.yaml`.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::joining::joined;
use super::{Categories, Export, FrameName};
use gstrobusthull::{FrameHulls, Shape};

/// `data.yaml` lists every class up to the highest.
const HIGHEST_UNNAMED_CLASS: u32 = 9999;
/// Ultralytics checks only the upright box around a line's points: its centre, and that its sides are
/// within 1.01 of the picture's.
const WIDEST: f64 = 1.0099;

pub struct Yolo {
    folder: PathBuf,
    categories: Categories,
    shape: Shape,
    highest_class: u32,
}

impl Yolo {
    /// The folder, within the data set's, that the caller fills with pictures.
    pub const IMAGES: &str = "images";
    pub const LABELS: &str = "labels";
    pub const DESCRIPTION: &str = "data.yaml";

    pub fn new(folder: &Path, categories: Categories, shape: Shape) -> io::Result<Self> {
        fs::create_dir_all(folder.join(Self::IMAGES))?;
        fs::create_dir_all(folder.join(Self::LABELS))?;
        Ok(Self { folder: folder.into(), categories, shape, highest_class: 0 })
    }

    /// The text of `data.yaml`, for a set with these folders of images and classes up to `highest`.
    pub fn description(categories: &Categories, highest: u32, [train, val]: [&str; 2]) -> String {
        let classes: Vec<Option<u32>> = match categories.names.is_empty() {
            true if highest == 0 && categories.known().all(|class| class.is_none()) => vec![None],
            true => (0..=categories
                .known()
                .flatten()
                .filter(|&own| own <= HIGHEST_UNNAMED_CLASS)
                .fold(highest, u32::max))
                .map(Some)
                .collect(),
            false => categories.names.values().map(Some).collect(),
        };
        let names: Vec<_> = classes.iter().map(|&class| quoted(&categories.name(class))).collect();
        format!("train: {train}\nval: {val}\nnc: {}\nnames: [{}]\n", names.len(), names.join(", "))
    }

    /// A class's place among the named ones. If none is named, its value.
    fn number(&self, class: Option<u32>) -> io::Result<u32> {
        let (names, class) = (&self.categories.names, class.unwrap_or(0));
        let named = (0..).zip(names.values()).find(|&(_, value)| value == class);
        let unnamed = (names.is_empty() && class <= HIGHEST_UNNAMED_CLASS).then_some(class);
        named.map(|(place, _)| place).or(unnamed).ok_or_else(|| {
            io::Error::other(format!(
                "the class {class} has no name: add it to --class-names, or to --ignore-values"
            ))
        })
    }
}

impl Export for Yolo {
    fn add(&mut self, hulls: &FrameHulls, name: &FrameName) -> io::Result<()> {
        let mut text = String::new();
        // A line cannot say that it is a guess.
        for object in hulls.objects.iter().filter(|object| !object.filled) {
            let class = self.number(object.class)?;
            self.highest_class = self.highest_class.max(class);
            self.categories.note(object.class);
            text += &class.to_string();
            let [left, top, width, height] = object.bbox.map(f64::from);
            let pairs = match self.shape {
                Shape::Box => vec![[left + width / 2.0, top + height / 2.0], [width, height]],
                _ => joined(object.pieces().concat()),
            };
            for [x, y] in shares(pairs, [hulls.width, hulls.height]) {
                write!(text, " {x:.6} {y:.6}").map_err(io::Error::other)?;
            }
            text.push('\n');
        }
        fs::write(name.in_folder(&self.folder.join(Self::LABELS), "txt"), text)
    }

    fn finish(&mut self) -> io::Result<()> {
        let yaml = Self::description(&self.categories, self.highest_class, [Self::IMAGES; 2]);
        fs::write(self.folder.join(Self::DESCRIPTION), yaml)
    }
}

/// The points as shares of the picture's `size`. A rotated box may reach out of the picture, and keeps
/// its corners unless Ultralytics would then pass over the image.
fn shares(mut points: Vec<[f64; 2]>, size: [u32; 2]) -> Vec<[f64; 2]> {
    for (axis, side) in size.into_iter().enumerate() {
        points.iter_mut().for_each(|point| point[axis] /= f64::from(side));
        let places = || points.iter().map(|point| point[axis]);
        let (least, most) = (places().fold(f64::MAX, f64::min), places().fold(f64::MIN, f64::max));
        if most - least > WIDEST || !(0.0..=1.0).contains(&least.midpoint(most)) {
            points.iter_mut().for_each(|point| point[axis] = point[axis].clamp(0.0, 1.0));
        }
    }
    points
}

/// A YAML string in plain ASCII, which reads the same in any locale and is never a number or a tag.
fn quoted(text: &str) -> String {
    let escaped = text.chars().map(|letter| match letter {
        '"' | '\\' => format!("\\{letter}"),
        ' '..='~' => letter.to_string(),
        ..='\u{ffff}' => format!("\\u{:04x}", u32::from(letter)),
        _ => format!("\\U{:08x}", u32::from(letter)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}
