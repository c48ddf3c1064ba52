//! JSON lines: one record per event.

use std::io::{self, Write};

use gstrobusthull::internal::Moment;
use gstrobusthull::{Event, FrameHulls};

use super::{Export, FrameName};

pub struct Events<W> {
    out: W,
    /// The last frame's.
    moment: Moment,
}

impl<W> Events<W> {
    pub fn new(out: W) -> Self {
        Self { out, moment: Moment::default() }
    }
}

impl<W: Write> Export for Events<W> {
    fn add(&mut self, hulls: &FrameHulls, _: &FrameName) -> io::Result<()> {
        self.moment = Moment::of(hulls);
        self.close(&hulls.events)
    }

    fn close(&mut self, events: &[Event]) -> io::Result<()> {
        events.iter().try_for_each(|event| writeln!(self.out, "{}", self.moment.line(event)))?;
        self.out.flush()
    }
}
