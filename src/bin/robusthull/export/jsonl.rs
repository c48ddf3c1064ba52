//! JSON lines: one record per frame.

use std::io::{self, Write};

use serde::Serialize;

use super::{Export, FrameName};
use gstrobusthull::FrameHulls;

pub struct JsonLines<W> {
    out: W,
    with_files: bool,
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    hulls: &'a FrameHulls,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
}

impl<W> JsonLines<W> {
    /// With `with_files`, each line names its image.
    pub fn new(out: W, with_files: bool) -> Self {
        Self { out, with_files }
    }
}

impl<W: Write> Export for JsonLines<W> {
    fn add(&mut self, hulls: &FrameHulls, name: &FrameName) -> io::Result<()> {
        let line = Line { hulls, file: self.with_files.then_some(&name.file) };
        serde_json::to_writer(&mut self.out, &line)?;
        self.out.write_all(b"\n")
    }

    fn finish(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
