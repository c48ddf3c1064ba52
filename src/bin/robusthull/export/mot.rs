//! MOTChallenge: one box per line, with frames and pixels counted from 1.

use std::io::{self, Write};

use super::{Export, FrameName};
use gstrobusthull::FrameHulls;

pub struct Mot<W>(pub W);

impl<W: Write> Export for Mot<W> {
    fn add(&mut self, hulls: &FrameHulls, _: &FrameName) -> io::Result<()> {
        hulls.objects.iter().try_for_each(|object| {
            let [x, y, width, height] = object.bbox;
            let (frame, id, left, top) = (hulls.frame + 1, object.id, x + 1, y + 1);
            // In true tracks, 0 marks a box that does not count.
            let score = if object.filled { 0.0 } else { object.score.unwrap_or(1.0) };
            writeln!(self.0, "{frame},{id},{left},{top},{width},{height},{score},-1,-1,-1")
        })
    }

    fn finish(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
