//! COCO files, and lists of a detector's results: which masks belong to which frame, and their classes.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use gstrobusthull::internal::Meaning;
use gstrobusthull::internal::mask::check_size;
use serde_json::Value;

use super::Pages;
use super::Stack;
use super::segmentation::{EXPECTED, Segmentation, size_of};
use crate::input::names::natural_order;
use crate::input::{Raster, text};

/// Ids that lie further apart than this, on average, do not count the frames of a clip.
const SPARSEST: u64 = 100;

/// The frames that are read from a file.
#[derive(Clone, Debug)]
pub struct Selection {
    pub path: PathBuf,
    /// Each frame's image id, and its file's name or else that id again. An id that the file lacks
    /// gives an empty frame.
    pub frames: Vec<(String, PathBuf)>,
    pub has_names: bool,
    /// Whether it lists its images. Otherwise, those without a mask are missing.
    pub is_complete: bool,
    /// The classes that are named or used. Those without a name have an empty one.
    pub classes: BTreeMap<u32, String>,
    pub is_in_a_code_page: bool,
}

impl Selection {
    /// In the order of the ids. Unless they `are_stills`, a list of results has a frame for each
    /// number from its first to its last.
    pub fn of(path: &Path, are_stills: bool) -> Result<Self> {
        let bytes = std::fs::read(path)?;
        let document = parse(&bytes)?;
        let listed = images(&document).map(|(id, image)| (id, image["file_name"].as_str()));
        let mut names: HashMap<_, _> = annotations(&document).map(|(id, _)| (id, None)).collect();
        names.extend(listed);
        ensure!(!names.is_empty(), "the file has no masks, and so no size");
        let is_complete = images(&document).next().is_some();
        let numbers = names.keys().map(|id| id.parse::<u64>().ok()).collect::<Option<Vec<_>>>();
        if let Some((&first, &last)) =
            numbers.as_ref().and_then(|all| all.iter().min().zip(all.iter().max()))
            && !(is_complete || are_stills)
            && (last - first) / SPARSEST < names.len() as u64
        {
            let present: HashSet<_> = numbers.iter().flatten().collect();
            names.extend(
                (first..=last)
                    .filter(|number| !present.contains(number))
                    .map(|number| (number.to_string(), None)),
            );
        }
        let has_names = names.values().all(Option::is_some);
        let named = names
            .into_iter()
            .map(|(id, name)| (name.map_or(id.clone(), |name| name.replace('\\', "/")).into(), id));
        let mut frames: Vec<(String, PathBuf)> = named.map(|(name, id)| (id, name)).collect();
        frames.sort_by(|a, b| natural_order(a.0.as_ref(), b.0.as_ref()));

        let used = annotations(&document)
            .filter_map(|(_, own)| Some((class_of(&own["category_id"])?, String::new())));
        let listed = items(&document["categories"]).iter();
        let listed = listed
            .filter_map(|own| Some((class_of(&own["id"])?, own["name"].as_str()?.to_owned())));
        Ok(Self {
            path: path.into(),
            frames,
            has_names,
            is_complete,
            is_in_a_code_page: text::is_in_a_code_page(&bytes),
            classes: used.chain(listed).collect(),
        })
    }
}

/// A mask's value is its number in its image, or `by_class` its class.
pub fn open(selection: &Selection, by_class: bool) -> Result<Pages> {
    let document = parse(&std::fs::read(&selection.path)?)?;
    let mut all = HashMap::<String, Image>::new();
    for (id, image) in images(&document) {
        all.entry(id).or_default().size = size_of(&image["width"], &image["height"]);
    }
    for ((id, annotation), number) in annotations(&document).zip(1..) {
        all.entry(id).or_default().add(annotation).with_context(|| format!("mask {number}"))?;
    }
    // 0 is the background, so that class goes by a value that no other has.
    let spare = (1..).find(|value| !selection.classes.contains_key(value)).unwrap_or(1);
    let ids: Vec<_> = selection.frames.iter().map(|(id, _)| id.clone()).collect();
    Ok(Box::new(
        ids.into_iter()
            .map(move |id| all.remove(&id).unwrap_or_default().raster(by_class.then_some(spare))),
    ))
}

fn parse(bytes: &[u8]) -> Result<Value> {
    serde_json::from_str(&text::decode(bytes)).context(EXPECTED)
}

fn images(document: &Value) -> impl Iterator<Item = (String, &Value)> {
    let listed = items(&document["images"]).iter().map(|image| (id_of(&image["id"]), image));
    // SAM's files have a single image.
    listed.chain(items(&document["image"]).iter().map(|image| (id_of(&Value::Null), image)))
}

fn annotations(document: &Value) -> impl Iterator<Item = (String, &Value)> {
    let all = items(document.get("annotations").unwrap_or(document)).iter();
    all.map(|own| {
        (id_of(if document["image"].is_null() { &own["image_id"] } else { &Value::Null }), own)
    })
}

/// A list's items, or else the one thing that is there.
fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        _ => std::slice::from_ref(value),
    }
}

/// Writers differ in whether 7 is a number or text, even within a file.
fn id_of(id: &Value) -> String {
    let text = id.as_str().map(String::from).or(id.as_u64().map(|whole| whole.to_string()));
    text.unwrap_or_else(|| id.as_f64().unwrap_or(0.0).to_string())
}

fn class_of(id: &Value) -> Option<u32> {
    id_of(id).parse().ok().filter(|_| !id.is_null())
}

#[derive(Default)]
struct Image {
    size: Option<[u32; 2]>,
    masks: Vec<(Meaning, Segmentation)>,
}

impl Image {
    fn add(&mut self, annotation: &Value) -> Result<()> {
        let (mask, class) =
            (Segmentation::of(annotation, &mut self.size)?, &annotation["category_id"]);
        ensure!(
            class.is_null() || class_of(class).is_some(),
            "its class is {class}, and not a whole number from 0"
        );
        self.masks
            .push((Meaning { class: class_of(class), score: annotation["score"].as_f64() }, mask));
        Ok(())
    }

    /// The values are classes if there is a `spare` one to stand for class 0.
    fn raster(self, spare: Option<u32>) -> Result<Raster> {
        let Some(size @ [width, height]) = self.size else { return Stack::new([0; 2]).finish() };
        check_size(width, height)?;
        let (mut stack, mut legend) = (Stack::new(size), BTreeMap::new());
        for ((meaning, mask), number) in self.masks.into_iter().zip(1..) {
            let class = meaning.class.unwrap_or(1);
            let value = spare.map_or(number, |spare| if class == 0 { spare } else { class });
            legend.insert(
                value,
                spare.map_or(meaning, |_| Meaning { class: Some(class), score: None }),
            );
            stack.add(value, mask.pixels(size))?;
        }
        Ok(Raster { legend, ..stack.finish()? })
    }
}
