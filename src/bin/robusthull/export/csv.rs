//! CSV: one row per object and frame.

use std::borrow::Cow;
use std::io::{self, Write};

use super::{Categories, Export, FrameName};
use gstrobusthull::FrameHulls;

const HEADER: &str = "frame,pts,file,label,id,x,y,width,height,area,inliers,outliers,age,polygon";

pub struct Csv<W: Write> {
    out: csv::Writer<W>,
    categories: Categories,
}

impl<W: Write> Csv<W> {
    pub fn new(out: W, categories: Categories) -> io::Result<Self> {
        let mut out = csv::WriterBuilder::new().has_headers(false).from_writer(out);
        out.write_record(HEADER.split(',')).map_err(into_io)?;
        Ok(Self { out, categories })
    }
}

impl<W: Write> Export for Csv<W> {
    fn add(&mut self, hulls: &FrameHulls, name: &FrameName) -> io::Result<()> {
        for object in &hulls.objects {
            let label = self.categories.name(object.class);
            let place = (hulls.frame, hulls.pts, as_text(&name.file), as_text(&label));
            let vertices = object.polygon.vertices();
            let ring = vertices.iter().chain(&vertices[..1]).map(|[x, y]| format!("{x} {y}"));
            let polygon = format!("POLYGON (({}))", ring.collect::<Vec<_>>().join(", "));
            let counts = [object.inliers, object.outliers, object.age];
            let row = (&place, object.id, object.bbox, object.area, counts, polygon);
            self.out.serialize(row).map_err(into_io)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Keeps a spreadsheet from running text as a formula.
pub(super) fn as_text(text: &str) -> Cow<'_, str> {
    if text.trim_start().starts_with(['=', '+', '-', '@']) {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// Unlike `From`, this keeps the kind, by which a closed pipe is known.
pub(super) fn into_io(error: csv::Error) -> io::Error {
    match error.kind() {
        csv::ErrorKind::Io(cause) => io::Error::new(cause.kind(), error),
        _ => error.into(),
    }
}
