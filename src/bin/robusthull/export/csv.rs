//! CSV: one row per object and frame.

use std::borrow::Cow;
use std::io::{self, Write};

use super::{Categories, Export, FrameName};
use gstrobusthull::FrameHulls;
use gstrobusthull::internal::geometry::rings::Ring;

const HEADER: &str =
    "frame,pts,file,label,id,x,y,width,height,area,inliers,outliers,age,polygon,filled";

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
            let polygon = well_known_text(&object.pieces());
            let counts = [object.inliers, object.outliers, object.age];
            let row = (&place, object.id, object.bbox, object.area, counts, polygon, object.filled);
            self.out.serialize(row).map_err(into_io)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

fn well_known_text(pieces: &[Vec<Ring>]) -> String {
    let list = |items: Vec<String>| format!("({})", items.join(", "));
    let ring = |ring: &Ring| {
        list(ring.iter().chain(ring.first()).map(|[x, y]| format!("{x} {y}")).collect())
    };
    let piece = |piece: &Vec<Ring>| list(piece.iter().map(ring).collect());
    match pieces {
        [only] => format!("POLYGON {}", piece(only)),
        _ => format!("MULTIPOLYGON {}", list(pieces.iter().map(piece).collect())),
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
