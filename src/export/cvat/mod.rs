//! CVAT for video 1.1.

mod tracks;

use std::fs::File;
use std::io::{self, Write};

use tracks::Tracks;

use super::{Export, FrameName};
use crate::record::FrameHulls;

pub struct Cvat<W> {
    out: W,
    tracks: Tracks,
    /// Both escaped.
    clip: String,
    label: String,
    /// The first frame's.
    size: Option<[u32; 2]>,
    frames: u64,
}

impl<W: Write> Cvat<W> {
    /// `spools` are empty scratch files.
    pub fn new(out: W, spools: [File; 2], clip: &str, label: &str) -> Self {
        let (tracks, clip, label) = (Tracks::new(spools), escaped(clip), escaped(label));
        Self { out, tracks, clip, label, size: None, frames: 0 }
    }

    fn write_head(&mut self) -> io::Result<()> {
        let Self { out, clip, label, frames, .. } = self;
        let ([width, height], last) = (self.size.unwrap_or_default(), frames.saturating_sub(1));
        writeln!(
            out,
            r#"<?xml version="1.0" encoding="utf-8"?>
<annotations>
  <version>1.1</version>
  <meta>
    <task>
      <name>{clip}</name>
      <size>{frames}</size>
      <mode>interpolation</mode>
      <overlap>0</overlap>
      <start_frame>0</start_frame>
      <stop_frame>{last}</stop_frame>
      <labels>
        <label>
          <name>{label}</name>
          <attributes/>
        </label>
      </labels>
      <original_size>
        <width>{width}</width>
        <height>{height}</height>
      </original_size>
    </task>
  </meta>"#
        )
    }

    fn write_track(&mut self, id: u64) -> io::Result<()> {
        let mut shapes = self.tracks.shapes_of(id)?.peekable();
        if shapes.peek().is_none() {
            return Ok(());
        }
        writeln!(self.out, r#"  <track id="{id}" label="{}" source="auto">"#, self.label)?;
        while let Some(shape) = shapes.next() {
            let (frame, points) = shape?;
            write_polygon(&mut self.out, frame, false, &points)?;
            // Without this, CVAT would carry the shape on through the frames that lack it.
            let goes_on = matches!(shapes.peek(), Some(Ok((next, _))) if *next == frame + 1);
            if !goes_on && frame + 1 < self.frames {
                write_polygon(&mut self.out, frame + 1, true, &points)?;
            }
        }
        writeln!(self.out, "  </track>")
    }
}

impl<W: Write> Export for Cvat<W> {
    fn add(&mut self, hulls: &FrameHulls, _: &FrameName) -> io::Result<()> {
        self.size.get_or_insert([hulls.width, hulls.height]);
        self.frames = hulls.frame + 1;
        hulls.objects.iter().try_for_each(|object| {
            let points = object.polygon.vertices().iter().map(|[x, y]| format!("{x},{y}"));
            self.tracks.add(object.id, hulls.frame, &points.collect::<Vec<_>>().join(";"))
        })
    }

    fn finish(&mut self) -> io::Result<()> {
        self.write_head()?;
        (0..=self.tracks.highest_id()).try_for_each(|id| self.write_track(id))?;
        writeln!(self.out, "</annotations>")?;
        self.out.flush()
    }
}

fn write_polygon(out: &mut impl Write, frame: u64, outside: bool, points: &str) -> io::Result<()> {
    let outside = u8::from(outside);
    write!(out, r#"    <polygon frame="{frame}" keyframe="1" outside="{outside}" occluded="0""#)?;
    writeln!(out, r#" points="{points}" z_order="0"/>"#)
}

/// XML cannot hold most control characters, even escaped.
fn escaped(text: &str) -> String {
    let is_forbidden = |letter: char| letter < ' ' || matches!(letter, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(is_forbidden, "\u{fffd}")).into_owned()
}
