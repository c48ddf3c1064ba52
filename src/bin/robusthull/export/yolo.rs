//! YOLO segmentation, detection or oriented boxes: a text file per image, and `data.yaml`.

use std::collections::BTreeMap;
use std::io;

use anyhow::{Context, Result, ensure};
use gstrobusthull::internal::ClassNames;
use gstrobusthull::{FrameHulls, Shape};
use yaml_rust2::{Yaml, YamlLoader};

use super::Categories;
use super::joining::joined;

pub const IMAGES: &str = "images";
pub const LABELS: &str = "labels";
pub const DESCRIPTION: &str = "data.yaml";
/// `data.yaml` lists every class up to the highest.
const HIGHEST_UNNAMED_CLASS: u32 = 9999;
/// Ultralytics checks only the upright box around a line's points: its centre, and that its sides are
/// within 1.01 of the picture's.
const WIDEST: f64 = 1.0099;

/// A class's place among the named ones. If none is named, its value.
pub fn number(categories: &Categories, class: Option<u32>) -> io::Result<u32> {
    let (names, class) = (&categories.names, class.unwrap_or(0));
    let named = (0..).zip(names.values()).find(|&(_, value)| value == class);
    let unnamed = (names.is_empty() && class <= HIGHEST_UNNAMED_CLASS).then_some(class);
    named.map(|(place, _)| place).or(unnamed).ok_or_else(|| {
        io::Error::other(format!(
            "the class {class} has no name: add it to --class-names, or to --ignore-values"
        ))
    })
}

/// The text of a frame's file. Each object's class must be its number in the set.
pub fn label(hulls: &FrameHulls, shape: Shape) -> String {
    let mut text = String::new();
    // A line cannot say that it is a guess.
    for object in hulls.objects.iter().filter(|object| !object.filled) {
        text += &object.class.unwrap_or(0).to_string();
        let [left, top, width, height] = object.bbox.map(f64::from);
        let size = [hulls.width, hulls.height].map(f64::from);
        let pairs = match shape {
            Shape::Box => [[left + width / 2.0, top + height / 2.0], [width, height]]
                .map(|[x, y]| [x / size[0], y / size[1]])
                .into(),
            _ => shares(joined(object.pieces().concat()), size),
        };
        text.extend(pairs.iter().map(|[x, y]| format!(" {x:.6} {y:.6}")));
        text.push('\n');
    }
    text
}

/// Whether a label's first line is a box, unless it has none.
pub fn is_of_boxes(label: &str) -> Option<bool> {
    label
        .lines()
        .map(|line| line.split_whitespace().count())
        .find(|&words| words > 0)
        .map(|words| words <= 6)
}

/// The points as shares of the picture's `size`. A rotated box may reach out of the picture, and keeps
/// its corners unless Ultralytics would then pass over the image.
fn shares(mut points: Vec<[f64; 2]>, size: [f64; 2]) -> Vec<[f64; 2]> {
    for (axis, side) in size.into_iter().enumerate() {
        points.iter_mut().for_each(|point| point[axis] /= side);
        let places = || points.iter().map(|point| point[axis]);
        let (least, most) = (places().fold(f64::MAX, f64::min), places().fold(f64::MIN, f64::max));
        if most - least > WIDEST || !(0.0..=1.0).contains(&least.midpoint(most)) {
            points.iter_mut().for_each(|point| point[axis] = point[axis].clamp(0.0, 1.0));
        }
    }
    points
}

/// The classes that a `data.yaml` names, in a list or by their numbers.
pub fn classes(description: &str) -> Result<BTreeMap<u32, String>> {
    let documents = YamlLoader::load_from_str(description)?;
    let text = |value: &Yaml| match value {
        Yaml::String(text) | Yaml::Real(text) => Some(text.clone()),
        Yaml::Integer(number) => Some(number.to_string()),
        Yaml::Boolean(truth) => Some(truth.to_string()),
        _ => None,
    };
    let number =
        |key| text(key)?.parse().ok().filter(|&number: &u16| number < u16::MAX).map(u32::from);
    let names = match documents.first().map(|document| &document["names"]) {
        Some(Yaml::Array(names)) => {
            (0..).zip(names).map(|(place, name)| Some((place, text(name)?))).collect()
        }
        Some(Yaml::Hash(names)) => {
            names.iter().map(|(key, name)| number(key).zip(text(name))).collect()
        }
        _ => None,
    };
    names.context("its `names` are no list of classes")
}

/// `description` with these `folders` of images for training and validation, and these `names` of classes,
/// where they are given. Its other lines stay as they are.
pub fn describe(
    description: &str,
    folders: Option<[String; 2]>,
    names: Option<&BTreeMap<u32, String>>,
) -> Result<String> {
    let mut fields =
        Vec::from_iter(folders.into_iter().flat_map(|both| ["train", "val"].into_iter().zip(both)));
    if let Some(names) = names {
        let count = names.keys().next_back().map_or(0, |highest| highest + 1);
        let name = |number| {
            quoted(
                &names
                    .get(&number)
                    .cloned()
                    .unwrap_or_else(|| ClassNames::default().name(number).into()),
            )
        };
        let list = Vec::from_iter((0..count).map(name)).join(", ");
        fields.extend([("nc", count.to_string()), ("names", format!("[{list}]"))]);
    }
    let mut is_replaced = false;
    let kept = description.lines().filter(|line| {
        if !line.is_empty() && !line.starts_with([' ', '\t', '-', ']', '}', '#']) {
            let name = line.split(':').next().unwrap_or_default().trim_matches([' ', '"', '\'']);
            is_replaced = fields.iter().any(|field| field.0 == name);
        }
        !is_replaced || line.starts_with('#')
    });
    let new = fields.iter().map(|(name, value)| format!("{name}: {value}\n"));
    let text: String = kept.map(|line| format!("{line}\n")).chain(new).collect();
    let is_read =
        classes(&text).is_ok_and(|read| names.is_none_or(|names| names.len() <= read.len()));
    ensure!(
        is_read,
        "its {DESCRIPTION} cannot be added to: give each of its fields a line of its own"
    );
    Ok(text)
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
