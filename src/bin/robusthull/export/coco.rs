//! COCO instance segmentation.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};

use gstrobusthull::internal::geometry::rings::{self, Ring};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::joining::joined;
use super::{Categories, Export, FrameName};
use gstrobusthull::FrameHulls;
use gstrobusthull::internal::rounded;

pub struct Coco<W> {
    out: W,
    /// The annotations wait here until the list of images is closed.
    spool: BufWriter<File>,
    categories: Categories,
    images: u64,
    annotations: u64,
}

impl<W: Write> Coco<W> {
    /// `spool` is an empty scratch file.
    pub fn new(mut out: W, spool: File, clip: &str, categories: Categories) -> io::Result<Self> {
        let info = json!({"description": clip, "contributor": "robusthull"});
        writeln!(out, "{{\"info\":{info},\n\"licenses\":[],")?;
        write!(out, "\"images\":[")?;
        Ok(Self { out, spool: BufWriter::new(spool), categories, images: 0, annotations: 0 })
    }

    /// Adds the images of another such file that are `wanted` by their names, and their annotations,
    /// under new ids.
    pub fn merge(&mut self, file: impl Read, wanted: impl Fn(&str) -> bool) -> io::Result<()> {
        let (other, mut image_ids): (Document, _) =
            (serde_json::from_reader(file)?, HashMap::new());
        for mut image in other.images.into_iter().filter(|image| wanted(name_of(image))) {
            image_ids.insert(image["id"].as_u64(), self.images + 1);
            image["id"] = (self.images + 1).into();
            append(&mut self.out, &mut self.images, &image)?;
        }
        let has_label =
            other.categories.iter().any(|own| own["name"] == *self.categories.name(None));
        for mut annotation in other.annotations {
            let class = annotation["category_id"].as_u64().map(|id| id as u32);
            self.categories.note(class.filter(|&class| class != 1 || !has_label));
            let Some(&image_id) = image_ids.get(&annotation["image_id"].as_u64()) else { continue };
            (annotation["id"], annotation["image_id"]) =
                ((self.annotations + 1).into(), image_id.into());
            append(&mut self.spool, &mut self.annotations, &annotation)?;
        }
        Ok(())
    }
}

/// A whole file, in memory.
#[derive(Serialize, Deserialize)]
pub struct Document {
    images: Vec<Value>,
    annotations: Vec<Value>,
    categories: Vec<Value>,
    #[serde(flatten)]
    rest: Map<String, Value>,
}

impl Document {
    /// The names of the images, without holding the annotations.
    pub fn names(file: impl Read) -> io::Result<Vec<String>> {
        #[derive(Deserialize)]
        struct Images {
            images: Vec<Value>,
        }
        let Images { images } = serde_json::from_reader(file)?;
        Ok(images.iter().map(|image| name_of(image).into()).collect())
    }

    /// Appends the images of `other` that this lacks and that are `wanted`. Nothing else changes, but
    /// for their categories. Returns whether there were any.
    pub fn grow(&mut self, other: Self, wanted: impl Fn(&str) -> bool) -> bool {
        let next_id = |list: &[Value]| {
            list.iter().filter_map(|own| own["id"].as_u64()).max().unwrap_or(0).saturating_add(1)
        };
        // Some tools put a folder before each name.
        let present: HashSet<_> = self
            .images
            .iter()
            .map(|own| name_of(own).rsplit('/').next().map(String::from))
            .collect();
        let is_new = |image: &Value| {
            wanted(name_of(image)) && !present.contains(&Some(name_of(image).into()))
        };
        let (mut image_ids, mut classes) = (HashMap::new(), HashMap::new());
        for (mut image, id) in
            other.images.into_iter().filter(is_new).zip(next_id(&self.images)..=u64::MAX)
        {
            image_ids.insert(std::mem::replace(&mut image["id"], id.into()), id);
            self.images.push(image);
        }
        for category in other.categories {
            // A class may have been given another number, or else another name.
            let same =
                |field: &str| self.categories.iter().find(|own| own[field] == category[field]);
            let own = same("name").or(same("id")).map(|own| own["id"].clone());
            classes.insert(category["id"].clone(), own.clone().unwrap_or(category["id"].clone()));
            self.categories.extend(own.is_none().then_some(category));
        }
        let added =
            other.annotations.into_iter().filter(|own| image_ids.contains_key(&own["image_id"]));
        for (mut own, id) in added.zip(next_id(&self.annotations)..=u64::MAX) {
            (own["id"], own["image_id"]) = (id.into(), image_ids[&own["image_id"]].into());
            own["category_id"] = classes.get(&own["category_id"]).cloned().unwrap_or_default();
            self.annotations.push(own);
        }
        !image_ids.is_empty()
    }
}

fn name_of(image: &Value) -> &str {
    image["file_name"].as_str().unwrap_or_default()
}

/// Each piece, with its holes cut in. Whole numbers are written as such.
fn segmentation(pieces: Vec<Vec<Ring>>) -> Value {
    let number = |at: f64| if at.fract() == 0.0 { Value::from(at as i64) } else { at.into() };
    pieces
        .into_iter()
        .map(|piece| joined(piece).into_iter().flatten().map(number).collect::<Value>())
        .collect()
}

impl<W: Write> Export for Coco<W> {
    fn add(&mut self, hulls: &FrameHulls, name: &FrameName) -> io::Result<()> {
        let image_id = hulls.frame + 1;
        let image = json!({
            "id": image_id, "file_name": name.file, "width": hulls.width, "height": hulls.height,
        });
        append(&mut self.out, &mut self.images, &image)?;
        for object in &hulls.objects {
            self.categories.note(object.class);
            let pieces = object.pieces();
            let inside = |ring| rings::area_within(ring, hulls.width, hulls.height);
            let area: f64 = pieces.iter().flatten().cloned().map(inside).sum();
            let mut annotation = json!({
                "id": self.annotations + 1,
                "image_id": image_id,
                "category_id": object.class.unwrap_or(1),
                "segmentation": segmentation(pieces),
                "area": rounded(area, 2),
                "bbox": object.bbox,
                "iscrowd": 0,
                "score": object.score.unwrap_or(object.confidence),
                "attributes": {"track_id": object.id},
            });
            if object.filled {
                annotation["attributes"]["filled"] = true.into();
            }
            append(&mut self.spool, &mut self.annotations, &annotation)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        write!(self.out, "\n],\n\"annotations\":[")?;
        self.spool.rewind()?;
        io::copy(self.spool.get_mut(), &mut self.out)?;
        let category = |class: Option<u32>| json!({"id": class.unwrap_or(1), "name": self.categories.name(class), "supercategory": ""});
        let categories: Value = self.categories.known().map(category).collect();
        writeln!(self.out, "\n],\n\"categories\":{categories}}}")?;
        self.out.flush()
    }
}

fn append(list: &mut impl Write, length: &mut u64, item: &Value) -> io::Result<()> {
    list.write_all(if *length == 0 { b"\n" } else { b",\n" })?;
    *length += 1;
    Ok(serde_json::to_writer(list, item)?)
}
