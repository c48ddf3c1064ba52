//! Runs the engine on a clip, and keeps each frame until its hulls are final.

use std::collections::VecDeque;

use anyhow::{Context, Result};
use gstrobusthull::internal::mask::BitMask;
use gstrobusthull::{
    Channel, Engine, Event, Frame, FrameHulls, LookAhead, Objects, Settings, Warning,
};
use ndarray::Array2;

use super::Args;
use super::feed::Pair;
use super::output::{Format, Scene};
use crate::input::{Picture, Raster};

/// Past this many pixels in all masks of a frame, overlaps go to the smaller object.
const MOST_LAYERED: usize = 1 << 31;

pub struct Finder<'a> {
    engine: LookAhead,
    /// Kept in step with how each frame is read.
    settings: Settings,
    args: &'a Args,
    shows_level_set: bool,
    waiting: VecDeque<(Pair<'a>, BitMask, Array2<f32>)>,
}

impl<'a> Finder<'a> {
    pub fn new(args: &'a Args, mut formats: impl Iterator<Item = Format>) -> Result<Self> {
        let mut settings = args.settings.0.clone();
        (settings.channel, settings.threads) = (Channel::Auto, settings.threads.or(args.worker));
        let engine = LookAhead::new(Engine::new(settings.clone())?, args.look_ahead)?;
        let shows_level_set = formats.any(|format| format == Format::PhiPngs);
        Ok(Self { engine, settings, args, shows_level_set, waiting: VecDeque::new() })
    }

    /// Learns the background from one of the first frames, before any is added.
    pub fn preview(&mut self, pair: &Pair) -> Result<()> {
        let pts = self.time_of(pair);
        Ok(self.engine.engine().preview(&picture_of(pair)?.frame()?.with_pts(pts))?)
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
        // Annotations belong to the picture, while a network's masks are often smaller.
        let size = pair.picture.as_ref().map(Raster::size);
        self.waiting.push_back((pair, engine.mask().clone(), level_set));
        Ok(self.engine.hold(hulls, size).and_then(|hulls| self.scene(hulls)))
    }

    /// The frames that are still waiting.
    pub fn drain(&mut self) -> impl Iterator<Item = Scene<'a>> {
        self.engine.finish().into_iter().filter_map(move |hulls| self.scene(hulls))
    }

    /// The events that the end of the clip causes.
    pub fn finish(&mut self) -> Vec<Event> {
        self.engine.engine().finish()
    }

    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.engine.engine().take_warnings()
    }

    fn time_of(&self, pair: &Pair) -> Option<f64> {
        pair.pts.map(|own| self.args.settings.time_of(pair.index, own))
    }

    fn process(&mut self, pair: &Pair) -> Result<FrameHulls> {
        let (pts, engine) = (self.time_of(pair), self.engine.engine());
        if self.args.stills {
            engine.reset();
        }
        let Some(mask) = &pair.mask else {
            return Ok(engine.find(&picture_of(pair)?.frame()?.with_pts(pts))?);
        };
        if mask.suit(&mut self.settings) {
            engine.configure(self.settings.clone())?;
        }
        let mut hulls = match layers_of(&mask.raster, &self.settings) {
            Some(layers) => {
                let [width, height] = mask.raster.size();
                let frames = (1..).zip(&layers).map(|(value, layer)| {
                    Frame::bools(layer, width, height).map(|frame| (value, frame))
                });
                engine.process_stack(
                    &frames.collect::<Result<Vec<_>, _>>()?,
                    [width, height],
                    pts,
                )?
            }
            None => engine.find(&mask.frame()?.with_pts(pts))?,
        };
        hulls.explain(self.settings.objects, &mask.raster.legend);
        if !self.args.has_classes() {
            hulls.objects.iter_mut().for_each(|object| object.class = None);
        }
        Ok(hulls)
    }

    fn scene(&mut self, mut hulls: FrameHulls) -> Option<Scene<'a>> {
        let (pair, mask, level_set) = self.waiting.pop_front()?;
        hulls.frame = pair.index;
        if self.args.stills {
            hulls.events.clear();
        }
        Some(Scene { pair, hulls, mask, level_set })
    }
}

fn picture_of<'a>(pair: &'a Pair) -> Result<Picture<'a>> {
    pair.picture.as_ref().map(Picture::of).context("the frame has no picture")
}

/// A mask for each value from 1 on, if objects overlap and each is to be found whole.
fn layers_of(raster: &Raster, settings: &Settings) -> Option<Vec<Vec<bool>>> {
    let count = raster.layers.iter().map(|layer| layer.0 as usize).max()?;
    let is_plain =
        matches!(settings.objects, Objects::Instances | Objects::Labels) && !settings.invert;
    if !is_plain || count.saturating_mul(raster.samples.len()) > MOST_LAYERED {
        return None;
    }
    let is_chosen = |value| {
        (settings.values.is_empty() || settings.values.contains(value))
            && !settings.ignore_values.contains(value)
    };
    let mut layers = vec![vec![false; raster.samples.len()]; count];
    for (value, pixels) in raster.layers.iter().filter(|layer| is_chosen(&layer.0)) {
        pixels.iter().for_each(|&pixel| layers[*value as usize - 1][pixel as usize] = true);
    }
    Some(layers)
}
