//! JSON lines: one record per frame.

use std::io::{self, Write};

use serde::Serialize;

use super::{Export, FrameName};
use gstrobusthull::{Event, FrameHulls};

pub struct JsonLines<W> {
    out: W,
    with_files: bool,
    takes_closing_events: bool,
    /// The frame that would take them.
    last: Option<FrameHulls>,
}

#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    hulls: &'a FrameHulls,
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
}

impl<W: Write> JsonLines<W> {
    /// With `with_files`, each line names its image.
    pub fn new(out: W, with_files: bool, takes_closing_events: bool) -> Self {
        Self { out, with_files, takes_closing_events, last: None }
    }

    fn write(&mut self, hulls: &FrameHulls, file: Option<&str>) -> io::Result<()> {
        serde_json::to_writer(&mut self.out, &Line { hulls, file })?;
        self.out.write_all(b"\n")
    }
}

impl<W: Write> Export for JsonLines<W> {
    fn add(&mut self, hulls: &FrameHulls, name: &FrameName) -> io::Result<()> {
        if !self.takes_closing_events {
            return self.write(hulls, self.with_files.then_some(&name.file));
        }
        self.last.replace(hulls.clone()).map_or(Ok(()), |earlier| self.write(&earlier, None))
    }

    fn close(&mut self, events: &[Event]) -> io::Result<()> {
        let Some(mut last) = self.last.take() else { return Ok(()) };
        last.events.extend_from_slice(events);
        self.write(&last, None)
    }

    fn finish(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
