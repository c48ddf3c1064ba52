//! Runs the engine on a clip, and keeps each frame until its hulls are final.

use std::collections::VecDeque;

use anyhow::{Context, Result};
use gstrobusthull::internal::{Extras, Held};
use gstrobusthull::{Channel, Engine, Event, Frame, LookAhead, Objects, Settings, Warning};

use super::Args;
use super::feed::Pair;
use super::output::{Format, Scene};
use crate::input::{Picture, Raster};
use crate::notes::Notes;

/// Past this many pixels in all masks of a frame, overlaps go to the smaller object.
const MOST_LAYERED: usize = 1 << 31;

pub struct Finder<'a> {
    engine: LookAhead,
    /// Kept in step with how each frame is read.
    settings: Settings,
    args: &'a Args,
    shows_level_set: bool,
    waiting: VecDeque<Pair<'a>>,
}

impl<'a> Finder<'a> {
    pub fn new(args: &'a Args, mut formats: impl Iterator<Item = Format>) -> Result<Self> {
        let mut settings = args.settings.0.clone();
        (settings.channel, settings.threads) = (Channel::Auto, settings.threads.or(args.worker));
        let engine = LookAhead::new(Engine::new(settings.clone())?, args.look_ahead)?;
        let shows_level_set = formats.any(|format| format == Format::PhiPngs);
        Ok(Self { engine, settings, args, shows_level_set, waiting: VecDeque::new() })
    }

    /// Takes a frame, and returns the one whose hulls have become final.
    pub fn add(&mut self, mut pair: Pair<'a>) -> Result<Option<Scene<'a>>> {
        let held = self.process(&pair)?;
        pair.mask = None;
        self.waiting.push_back(pair);
        Ok(held.and_then(|held| self.scene(held)))
    }

    /// The frames that are still waiting.
    pub fn drain(&mut self, notes: &Notes) -> impl Iterator<Item = Scene<'a>> {
        let (rest, outcome) = self.engine.drain();
        outcome.unwrap_or_else(|error| notes.fault(&error.into()));
        rest.into_iter().filter_map(move |held| self.scene(held))
    }

    /// The events that the end of the clip causes.
    pub fn finish(&mut self) -> Vec<Event> {
        self.engine.engine().finish()
    }

    pub fn take_warnings(&mut self) -> Vec<Warning> {
        self.engine.engine().take_warnings()
    }

    fn process(&mut self, pair: &Pair) -> Result<Option<Held>> {
        let pts = pair.pts.map(|own| self.args.settings.time_of(pair.index, own));
        if self.args.stills {
            self.engine.engine().reset();
        }
        // Annotations belong to the picture, while a network's masks are often smaller.
        let size = pair.picture.as_ref().map(Raster::size);
        let mut extras = Extras { size, keeps: [true, self.shows_level_set], ..Extras::default() };
        let Some(mask) = &pair.mask else {
            let picture =
                pair.picture.as_ref().map(Picture::of).context("the frame has no picture")?;
            return Ok(self.engine.add(&picture.frame()?.with_pts(pts), &extras)?);
        };
        if mask.suit(&mut self.settings) {
            self.engine.engine().configure(self.settings.clone())?;
        }
        extras.legend = Some(&mask.raster.legend);
        let Some(layers) = layers_of(&mask.raster, &self.settings) else {
            return Ok(self.engine.add(&mask.frame()?.with_pts(pts), &extras)?);
        };
        let [width, height] = mask.raster.size();
        let stack = (1..)
            .zip(&layers)
            .map(|(value, layer)| Ok((value, Frame::bools(layer, width, height)?)));
        let stack = stack.collect::<Result<Vec<_>>>()?;
        let extras = Extras { stack: Some(&stack), ..extras };
        Ok(self.engine.add(&Frame::blank(width, height)?.with_pts(pts), &extras)?)
    }

    fn scene(&mut self, Held { mut hulls, mask, level_set, .. }: Held) -> Option<Scene<'a>> {
        let pair = self.waiting.pop_front()?;
        if !self.args.has_classes() {
            hulls.objects.iter_mut().for_each(|object| object.class = None);
        }
        hulls.frame = pair.index;
        if self.args.stills {
            hulls.events.clear();
        }
        Some(Scene { pair, hulls, mask, level_set })
    }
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
