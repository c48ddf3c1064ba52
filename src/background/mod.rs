//! `subtract-background`: masks from a fixed camera's pictures.
//!
//! The model is told where the hulls are, and does not learn what is under them. So an object
//! that rests stays an object.

mod align;
mod outline;
mod picture;
mod reduce;
mod row;
mod samples;
#[cfg(test)]
mod tests;

use fearless_simd::{Level, dispatch};

use self::align::Alignment;
use self::picture::Picture;
use self::row::Row;
pub use self::samples::SHADOW;
use self::samples::{BACKGROUND, Lesson};
use crate::error::Error;
use crate::geometry::{Polygon, Span};
use crate::mask::{Frame, PixelFormat};
use crate::pool::Pool;

/// If this share of the picture changes at once, the camera has moved or the light has switched.
const UPHEAVAL: f32 = 0.4;
/// A hull shields this many of the model's pixels around it, as an object's rim is faint.
const RIM: u32 = 2;
/// Resting is timed in steps of this many seconds.
const TICK: f64 = 0.1;
/// Frames without times are taken to be this many seconds apart.
const USUAL_INTERVAL: f64 = 0.04;

/// A hull under which the background should not be learned, if its outline is an object's.
pub struct Shield<'a> {
    pub hull: &'a Polygon,
    /// Whether it has left the place where it appeared.
    pub has_travelled: bool,
}

/// One camera's background.
pub struct Background {
    level: Level,
    /// A pixel of the model is this many of the frame's along each side.
    pub factor: usize,
    /// The last frame as it came, and as it was compared.
    reduced: Picture,
    seen: Picture,
    alignment: Alignment,
    /// The background's usual look.
    usual: Picture,
    rows: Vec<Row>,
    /// The mask in the background's place, and in the frame's.
    mask: Vec<u8>,
    shifted_mask: Vec<u8>,
    lessons: Vec<Lesson>,
    /// Frames since the model started afresh.
    age: u32,
    last_pts: Option<f64>,
    /// Seconds that have not been counted as ticks yet.
    untimed: f64,
    sums: Vec<Vec<u16>>,
    spans: Vec<Span>,
}

impl Background {
    pub fn new(level: Level, [width, height]: [u32; 2]) -> Self {
        let factor = reduce::factor_for(width, height);
        let blank =
            Picture::new((width as usize).div_ceil(factor), (height as usize).div_ceil(factor));
        let pixels = blank.stride() * blank.height;
        Self {
            level,
            factor,
            rows: vec![Row::default(); blank.height],
            reduced: blank.clone(),
            seen: blank.clone(),
            usual: blank,
            alignment: Alignment::default(),
            mask: vec![BACKGROUND; pixels],
            shifted_mask: vec![BACKGROUND; pixels],
            lessons: vec![Lesson::Usual; pixels],
            age: 0,
            last_pts: None,
            untimed: 0.0,
            sums: Vec::new(),
            spans: Vec::new(),
        }
    }

    /// The last frame's mask at the model's size: 255 for objects, 127 for shadows, and 0 elsewhere.
    pub fn mask(&self) -> Frame<'_> {
        let (width, height) = (self.usual.width as u32, self.usual.height as u32);
        Frame::new(&self.shifted_mask, PixelFormat::Gray8, width, height, self.usual.stride())
            .expect("it is no larger than the frame")
    }

    /// Makes the [`mask`](Self::mask) of the next frame, which must have the model's size.
    pub fn subtract(&mut self, frame: &Frame, pool: &mut Pool) -> Result<(), Error> {
        let (level, factor, components) = (self.level, self.factor, frame.components());
        self.sums.resize_with(pool.threads(), Vec::new);
        pool.for_each_with(
            &mut self.sums,
            self.reduced.rows_mut().enumerate(),
            |sums, (y, out)| {
                reduce::reduce_row(level, &components, factor, y, sums, out);
            },
        )?;
        let elapsed = frame
            .pts
            .zip(std::mem::replace(&mut self.last_pts, frame.pts))
            .map(|(now, last)| now - last);
        self.untimed +=
            elapsed.filter(|&seconds| seconds > 0.0).unwrap_or(USUAL_INTERVAL).min(3600.0);

        if self.age > 0 {
            self.classify(pool)?;
        }
        let surprises: u32 = self.rows.iter().map(|row| row.surprises).sum();
        if self.age == 0
            || surprises as f32 > UPHEAVAL * (self.usual.width * self.usual.height) as f32
        {
            self.start_afresh();
        }
        self.shift_mask();
        Ok(())
    }

    /// Learns the last frame, given its hulls. What has rested for `absorb_after` seconds becomes
    /// background.
    pub fn learn<'a>(
        &mut self,
        shields: impl Iterator<Item = Shield<'a>>,
        absorb_after: f64,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        self.lessons.fill(Lesson::Usual);
        shields.for_each(|shield| self.mark(shield));
        let ticks = (self.untimed / TICK) as u16;
        self.untimed -= f64::from(ticks) * TICK;
        let (level, slot, patience) =
            (self.level, samples::slot_for(self.age), (absorb_after / TICK).round() as u16);
        let (stride, seen) = (self.seen.stride(), &self.seen);
        let rows = self
            .rows
            .iter_mut()
            .zip(self.usual.rows_mut())
            .zip(self.lessons.chunks_exact_mut(stride));
        pool.for_each(rows.enumerate(), |(y, ((row, usual), lessons))| {
            dispatch!(level, _ => {
                row.time_rest(&self.mask[y * stride..], ticks, patience, lessons);
                row.learn(seen.row(y), lessons, slot, usual);
            });
        })?;
        self.age = self.age.checked_add(1).unwrap_or(u32::MAX / 2);
        Ok(())
    }

    fn classify(&mut self, pool: &mut Pool) -> Result<(), Error> {
        let (level, reduced, usual, stride) =
            (self.level, &self.reduced, &self.usual, self.usual.stride());
        let alignment = dispatch!(level, _ => Alignment::measure(reduced, usual));
        self.alignment = alignment;
        let rows =
            self.rows.iter_mut().zip(self.seen.rows_mut()).zip(self.mask.chunks_exact_mut(stride));
        pool.for_each(rows.enumerate(), |(y, ((row, [luma, blue, red]), mask))| {
            dispatch!(level, simd => {
                alignment.apply(reduced, usual, y, [luma, blue, red]);
                row.classify(simd, [luma, blue, red], (usual, y), &self.lessons[y * stride..], mask);
            });
        })
    }

    fn start_afresh(&mut self) {
        self.seen.clone_from(&self.reduced);
        self.usual.clone_from(&self.reduced);
        self.mask.fill(BACKGROUND);
        (self.age, self.alignment) = (0, Alignment::default());
        self.rows.iter_mut().enumerate().for_each(|(y, row)| row.start_afresh(self.reduced.row(y)));
    }

    fn shift_mask(&mut self) {
        let ([dx, dy], stride, width) =
            (self.alignment.shift, self.usual.stride(), self.usual.width);
        let [from, to] = [-dx, dx].map(|shift| shift.max(0) as usize);
        for (y, out) in self.shifted_mask.chunks_exact_mut(stride).enumerate() {
            out.fill(BACKGROUND);
            if let Some(row) =
                y.checked_add_signed(-dy).and_then(|y| self.mask.chunks_exact(stride).nth(y))
            {
                out[to..width - from].copy_from_slice(&row[from..width - to]);
            }
        }
    }

    /// Sets the lessons under a hull and its rim.
    fn mark(&mut self, Shield { hull, has_travelled }: Shield) {
        let (factor, [dx, dy], rim) =
            (self.factor as i32, self.alignment.shift.map(|shift| shift as i32), RIM as i32);
        let corners = hull.vertices().iter().flat_map(|&[x, y]| {
            let [x, y] = [(x + factor / 2) / factor - dx, (y + factor / 2) / factor - dy];
            [[x - rim, y - rim], [x + rim, y - rim], [x - rim, y + rim], [x + rim, y + rim]]
        });
        let Some(with_rim) = Polygon::around(corners) else { return };
        self.spans.clear();
        self.spans.extend(with_rim.spans(self.seen.width as u32, self.seen.height as u32));
        let pictures = [&self.seen, &self.usual];
        let lesson =
            outline::lesson_for(&self.spans, has_travelled, &self.mask, pictures, &self.rows);
        for span in &self.spans {
            let lessons = &mut self.lessons[span.y as usize * self.seen.stride()..][span.columns()];
            // Where hulls overlap, an object comes first.
            lessons
                .iter_mut()
                .for_each(|own| *own = if *own == Lesson::Withheld { *own } else { lesson });
        }
    }
}
