//! CVAT for video 1.1.

mod interpolation;
mod keyframes;
mod tracks;

use std::fs::File;
use std::io::{self, Write};

use gstrobusthull::internal::rounded;
use interpolation::TurnedBox;
use keyframes::Keyframes;
use tracks::{Shape, Tracks};

use super::{Categories, Export, FrameName};
use gstrobusthull::FrameHulls;

pub struct Cvat<W> {
    out: W,
    tracks: Tracks,
    /// Escaped.
    clip: String,
    categories: Categories,
    /// The first frame's.
    size: Option<[u32; 2]>,
    frames: u64,
    tolerance: Option<f64>,
    are_boxes: bool,
}

impl<W: Write> Cvat<W> {
    /// `spool` is an empty scratch file. With a `tolerance` in pixels, there are keyframes only where
    /// interpolation would be off by more.
    pub fn new(
        out: W,
        spool: File,
        clip: &str,
        categories: Categories,
        (tolerance, shape): (Option<f64>, gstrobusthull::Shape),
    ) -> Self {
        let are_boxes =
            matches!(shape, gstrobusthull::Shape::Box | gstrobusthull::Shape::RotatedBox);
        let (tracks, clip) = (Tracks::new(spool), escaped(clip));
        Self { out, tracks, clip, categories, size: None, frames: 0, tolerance, are_boxes }
    }

    fn write_head(&mut self) -> io::Result<()> {
        let Self { out, clip, categories, frames, .. } = self;
        let label = |class| {
            let name = escaped(&categories.name(class));
            format!(
                "\n        <label>\n          <name>{name}</name>\n          <attributes/>\n        </label>"
            )
        };
        let labels: String = categories.known().map(label).collect();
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
      <labels>{labels}
      </labels>
      <original_size>
        <width>{width}</width>
        <height>{height}</height>
      </original_size>
    </task>
  </meta>"#
        )
    }

    fn write_tracks(&mut self) -> io::Result<()> {
        let Self { out, tracks, categories, frames, tolerance, are_boxes, .. } = self;
        for (id, track) in &tracks.by_id {
            let label = escaped(&categories.name(track.class));
            writeln!(out, r#"  <track id="{id}" label="{label}" source="auto">"#)?;
            let mut shapes = tracks.shapes_of(track).peekable();
            let mut keyframes = Keyframes::new(*tolerance, *are_boxes);
            while let Some(shape) = shapes.next().transpose()? {
                let frame = shape.frame + 1;
                let goes_on = matches!(shapes.peek(), Some(Ok(next)) if next.frame == frame);
                // Only a keyframe can say that a shape is occluded, or no longer so.
                let changes =
                    matches!(shapes.peek(), Some(Ok(next)) if next.is_filled != shape.is_filled);
                for keyframe in keyframes.add(shape.clone(), !goes_on || changes) {
                    write_shape(out, &keyframe, *are_boxes, false)?;
                }
                // Without this, CVAT would carry the shape on through the frames that lack it.
                if !goes_on && frame < *frames {
                    write_shape(out, &Shape { frame, ..shape }, *are_boxes, true)?;
                }
            }
            writeln!(out, "  </track>")?;
        }
        Ok(())
    }
}

impl<W: Write> Export for Cvat<W> {
    fn add(&mut self, hulls: &FrameHulls, _: &FrameName) -> io::Result<()> {
        self.size.get_or_insert([hulls.width, hulls.height]);
        self.frames = hulls.frame + 1;
        hulls.objects.iter().try_for_each(|object| {
            self.categories.note(object.class);
            self.tracks.add(hulls.frame, object)
        })
    }

    fn finish(&mut self) -> io::Result<()> {
        self.write_head()?;
        self.write_tracks()?;
        writeln!(self.out, "</annotations>")?;
        self.out.flush()
    }
}

fn write_shape(out: &mut impl Write, shape: &Shape, is_box: bool, outside: bool) -> io::Result<()> {
    let (kind, place) = if is_box {
        let TurnedBox { sides, rotation } = TurnedBox::of(&shape.vertices);
        let ([left, top, right, bottom], rotation) =
            (sides.map(|at| rounded(at, 2)), rounded(rotation, 2) % 360.0);
        let turn =
            if rotation == 0.0 { String::new() } else { format!(r#" rotation="{rotation}""#) };
        ("box", format!(r#"xtl="{left}" ytl="{top}" xbr="{right}" ybr="{bottom}"{turn}"#))
    } else {
        let points: Vec<_> = shape.vertices.iter().map(|[x, y]| format!("{x},{y}")).collect();
        ("polygon", format!(r#"points="{}""#, points.join(";")))
    };
    let (frame, [outside, occluded]) = (shape.frame, [outside, shape.is_filled].map(u8::from));
    writeln!(
        out,
        r#"    <{kind} frame="{frame}" keyframe="1" outside="{outside}" occluded="{occluded}" {place} z_order="0"/>"#
    )
}

/// XML cannot hold most control characters, even escaped.
fn escaped(text: &str) -> String {
    let is_forbidden = |letter: char| letter < ' ' || matches!(letter, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(is_forbidden, "\u{fffd}")).into_owned()
}
