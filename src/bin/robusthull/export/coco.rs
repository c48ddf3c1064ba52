//! COCO instance segmentation.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use gstrobusthull::FrameHulls;
use gstrobusthull::internal::geometry::rings::{self, Ring};
use gstrobusthull::internal::rounded;
use serde::Serialize;
use serde_json::{Value, json};

use super::joining::joined;
use super::{Categories, Document, Export, FrameName};

/// Writes a document, with more frames after those that it has.
pub struct Coco<W> {
    images: List<W>,
    /// The annotations wait here until the list of images is closed.
    annotations: List<BufWriter<File>>,
    image_ids: BTreeSet<u64>,
    last_annotation_id: u64,
    categories: Vec<Value>,
}

struct List<W> {
    out: W,
    is_empty: bool,
}

impl<W: Write> List<W> {
    fn push(&mut self, item: &impl Serialize) -> io::Result<()> {
        self.out.write_all(if std::mem::take(&mut self.is_empty) { b"\n" } else { b",\n" })?;
        Ok(serde_json::to_writer(&mut self.out, item)?)
    }
}

impl<W: Write> Coco<W> {
    /// `spool` is an empty scratch file.
    pub fn new(mut out: W, spool: File, document: Document) -> io::Result<Self> {
        write!(out, "{{")?;
        for (name, value) in &document.rest {
            writeln!(out, "{}:{value},", json!(name))?;
        }
        write!(out, "\"images\":[")?;
        let mut own = Self {
            images: List { out, is_empty: true },
            annotations: List { out: BufWriter::new(spool), is_empty: true },
            image_ids: document.images.iter().filter_map(|image| image.id.parse().ok()).collect(),
            last_annotation_id: document
                .annotations
                .iter()
                .filter_map(|own| own.id.parse().ok())
                .max()
                .unwrap_or(0),
            categories: document.categories,
        };
        document.images.iter().try_for_each(|image| own.images.push(&image.text))?;
        document
            .annotations
            .iter()
            .try_for_each(|annotation| own.annotations.push(&annotation.text))?;
        Ok(own)
    }

    /// The image gets the id that it `wants`, if that is free, and otherwise the next.
    pub fn add(&mut self, hulls: &FrameHulls, file: &str, wants: Option<u64>) -> io::Result<()> {
        let next = self.image_ids.last().map_or(1, |last| last.saturating_add(1));
        let image_id = wants.filter(|id| !self.image_ids.contains(id)).unwrap_or(next);
        self.image_ids.insert(image_id);
        self.images.push(&json!({
            "id": image_id, "file_name": file, "width": hulls.width, "height": hulls.height,
        }))?;
        for object in &hulls.objects {
            let pieces = object.pieces();
            let inside = |ring| rings::area_within(ring, hulls.width, hulls.height);
            let area: f64 = pieces.iter().flatten().cloned().map(inside).sum();
            self.last_annotation_id = self.last_annotation_id.saturating_add(1);
            let mut annotation = json!({
                "id": self.last_annotation_id,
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
            self.annotations.push(&annotation)?;
        }
        Ok(())
    }

    /// Adds those of `classes` whose ids the document lacks.
    pub fn finish(&mut self, classes: &BTreeMap<u32, String>) -> io::Result<()> {
        let (out, spool) = (&mut self.images.out, &mut self.annotations.out);
        write!(out, "\n],\n\"annotations\":[")?;
        spool.rewind()?;
        io::copy(spool.get_mut(), out)?;
        let listed = Document::classes_in(&self.categories);
        let new = classes.iter().filter(|(id, _)| !listed.contains_key(id));
        self.categories
            .extend(new.map(|(id, name)| json!({"id": id, "name": name, "supercategory": ""})));
        writeln!(out, "\n],\n\"categories\":{}}}", json!(self.categories))?;
        out.flush()
    }
}

/// Each piece, with its holes cut in. Whole numbers are written as such.
fn segmentation(pieces: Vec<Vec<Ring>>) -> Value {
    let number = |at: f64| if at.fract() == 0.0 { Value::from(at as i64) } else { at.into() };
    pieces
        .into_iter()
        .map(|piece| joined(piece).into_iter().flatten().map(number).collect::<Value>())
        .collect()
}

/// One clip's file, for a pipe.
pub struct CocoStream<W>(Coco<W>, Categories);

impl<W: Write> CocoStream<W> {
    pub fn new(out: W, spool: File, clip: &str, categories: Categories) -> io::Result<Self> {
        Ok(Self(Coco::new(out, spool, Document::new(clip))?, categories))
    }
}

impl<W: Write> Export for CocoStream<W> {
    fn add(&mut self, hulls: &FrameHulls, name: &FrameName) -> io::Result<()> {
        hulls.objects.iter().for_each(|object| self.1.note(object.class));
        self.0.add(hulls, &name.file, Some(hulls.frame + 1))
    }

    fn finish(&mut self) -> io::Result<()> {
        let named = |class: Option<u32>| (class.unwrap_or(1), self.1.name(class).into());
        self.0.finish(&self.1.known().map(named).collect())
    }
}
