//! COCO instance segmentation.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};

use serde::Deserialize;
use serde_json::{Value, json};

use super::{Categories, Export, FrameName};
use gstrobusthull::FrameHulls;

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

    /// Adds all that another such file has, under new image and annotation ids.
    pub fn merge(&mut self, file: impl Read) -> io::Result<()> {
        #[derive(Deserialize)]
        struct Other {
            images: Vec<Value>,
            annotations: Vec<Value>,
        }
        let (other, mut image_ids): (Other, _) = (serde_json::from_reader(file)?, HashMap::new());
        for mut image in other.images {
            image_ids.insert(image["id"].as_u64(), self.images + 1);
            image["id"] = (self.images + 1).into();
            append(&mut self.out, &mut self.images, &image)?;
        }
        for mut annotation in other.annotations {
            annotation["id"] = (self.annotations + 1).into();
            annotation["image_id"] =
                image_ids.get(&annotation["image_id"].as_u64()).copied().into();
            let class = annotation["category_id"].as_u64().map(|id| id as u32);
            self.categories.note(class.filter(|_| self.categories.has_classes));
            append(&mut self.spool, &mut self.annotations, &annotation)?;
        }
        Ok(())
    }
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
            let mut annotation = json!({
                "id": self.annotations + 1,
                "image_id": image_id,
                "category_id": object.class.unwrap_or(1),
                "segmentation": [object.polygon.vertices().as_flattened()],
                "area": object.area,
                "bbox": object.bbox,
                "iscrowd": 0,
                "score": object.confidence,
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
