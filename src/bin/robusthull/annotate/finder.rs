//! Runs the engine on a clip, and keeps each frame until its hulls are final.

use std::collections::VecDeque;

use anyhow::{Context, Result};
use gstrobusthull::internal::mask::BitMask;
use gstrobusthull::{
    Channel, Engine, Frame, FrameHulls, LookAhead, Object, PixelFormat, Polygon, Settings, Warning,
};
use ndarray::Array2;

use super::Args;
use super::feed::Pair;
use super::output::{Format, Scene};
use crate::notes::Notes;

pub struct Finder<'a> {
    engine: LookAhead,
    /// Kept in step with how each frame is read.
    settings: Settings,
    args: &'a Args,
    shows_level_set: bool,
    waiting: VecDeque<(Pair<'a>, BitMask, Array2<f32>)>,
    notes: &'a Notes,
}

impl<'a> Finder<'a> {
    pub fn new(
        args: &'a Args,
        mut formats: impl Iterator<Item = Format>,
        notes: &'a Notes,
    ) -> Result<Self> {
        let mut settings = args.settings.0.clone();
        settings.channel = Channel::Auto;
        let engine = LookAhead::new(Engine::new(settings.clone())?, args.look_ahead)?;
        let shows_level_set = formats.any(|format| format == Format::PhiPngs);
        Ok(Self { engine, settings, args, shows_level_set, waiting: VecDeque::new(), notes })
    }

    /// Takes a frame, and returns the one whose hulls have become final.
    pub fn add(&mut self, mut pair: Pair<'a>) -> Result<Option<Scene<'a>>> {
        let hulls = self.process(&pair)?;
        let engine = self.engine.engine();
        let level_set = if self.shows_level_set {
            engine.level_set(&hulls.objects)
        } else {
            Array2::default((0, 0))
        };
        pair.mask = None;
        self.waiting.push_back((pair, engine.mask().clone(), level_set));
        Ok(self.engine.hold(hulls).and_then(|hulls| self.scene(hulls)))
    }

    /// The frames that are still waiting.
    pub fn finish(mut self) -> impl Iterator<Item = Scene<'a>> {
        self.engine.finish().into_iter().filter_map(move |hulls| self.scene(hulls))
    }

    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.engine.engine().take_warnings()
    }

    fn process(&mut self, pair: &Pair) -> Result<FrameHulls> {
        let engine = self.engine.engine();
        if self.args.stills {
            engine.reset();
        }
        if let Some(mask) = &pair.mask {
            if self.settings.threshold != Some(mask.threshold.into()) {
                self.settings.threshold = Some(mask.threshold.into());
                engine.configure(self.settings.clone())?;
            }
            return Ok(engine.process(&mask.frame()?.with_pts(pair.pts))?);
        }
        let picture = pair.picture.as_ref().context("the frame has no picture")?;
        let (pixels, stride) = (picture.rgba(), 4 * picture.width as usize);
        let frame = Frame::new(&pixels, PixelFormat::Rgba, picture.width, picture.height, stride)?;
        Ok(engine.process(&frame.with_pts(pair.pts))?)
    }

    fn scene(&mut self, mut hulls: FrameHulls) -> Option<Scene<'a>> {
        let (pair, mask, level_set) = self.waiting.pop_front()?;
        hulls.frame = pair.index;
        if let Some(picture) = &pair.picture {
            stretch(&mut hulls, [picture.width, picture.height], self.notes);
        }
        Some(Scene { pair, hulls, mask, level_set })
    }
}

/// Annotations belong to the picture, while a network's masks are often smaller.
fn stretch(hulls: &mut FrameHulls, [width, height]: [u32; 2], notes: &Notes) {
    if [hulls.width, hulls.height] == [width, height] {
        return;
    }
    let across = f64::from(width) / f64::from(hulls.width);
    let down = f64::from(height) / f64::from(hulls.height);
    if (across / down).ln().abs() > 0.05 {
        notes.warn(format_args!(
            "a mask of {}x{} is stretched over a picture of another shape, {width}x{height}",
            hulls.width, hulls.height
        ));
    }
    (hulls.width, hulls.height) = (width, height);
    for object in &mut hulls.objects {
        let scaled = || {
            let vertices = object.polygon.vertices().iter();
            vertices.map(|&[x, y]| [f64::from(x) * across, f64::from(y) * down])
        };
        let nearest = scaled().map(|point| point.map(|value| value.round() as i32));
        // A hull that shrinks to a line becomes the pixels that it touches.
        let touched = scaled().flat_map(|[x, y]| {
            let (x, y) = ((x as i32).min(width as i32 - 1), (y as i32).min(height as i32 - 1));
            [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]]
        });
        if let Some(polygon) = Polygon::around(nearest).or_else(|| Polygon::around(touched)) {
            let Object { polygon, bbox, area, .. } = Object::new(object.id, polygon);
            (object.polygon, object.bbox, object.area) = (polygon, bbox, area);
        }
    }
}
