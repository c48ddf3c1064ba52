//! COCO instance segmentation.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use serde_json::json;

use super::{Export, FrameName};
use crate::record::FrameHulls;

pub struct Coco<W> {
    out: W,
    /// The annotations wait here until the list of images is closed.
    spool: BufWriter<File>,
    images: u64,
    annotations: u64,
}

impl<W: Write> Coco<W> {
    /// `spool` is an empty scratch file.
    pub fn new(mut out: W, spool: File, clip: &str, label: &str) -> io::Result<Self> {
        let info = json!({"description": clip, "contributor": "robusthull"});
        let categories = json!([{"id": 1, "name": label, "supercategory": ""}]);
        writeln!(out, "{{\"info\":{info},\n\"licenses\":[],\n\"categories\":{categories},")?;
        write!(out, "\"images\":[")?;
        Ok(Self { out, spool: BufWriter::new(spool), images: 0, annotations: 0 })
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
            let annotation = json!({
                "id": self.annotations + 1,
                "image_id": image_id,
                "category_id": 1,
                "segmentation": [object.polygon.vertices().as_flattened()],
                "area": object.area,
                "bbox": object.bbox,
                "iscrowd": 0,
                "attributes": {"track_id": object.id},
            });
            append(&mut self.spool, &mut self.annotations, &annotation)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        write!(self.out, "\n],\n\"annotations\":[")?;
        self.spool.rewind()?;
        io::copy(self.spool.get_mut(), &mut self.out)?;
        writeln!(self.out, "\n]}}")?;
        self.out.flush()
    }
}

fn append(list: &mut impl Write, length: &mut u64, item: &serde_json::Value) -> io::Result<()> {
    list.write_all(if *length == 0 { b"\n" } else { b",\n" })?;
    *length += 1;
    Ok(serde_json::to_writer(list, item)?)
}
