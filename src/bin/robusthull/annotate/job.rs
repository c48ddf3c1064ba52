//! One clip, from its first frame to its finished outputs.

use anyhow::{Context, Result, anyhow};
use gstrobusthull::{Channel, Engine, Frame, FrameHulls, Object, PixelFormat, Polygon, Settings};

use super::Args;
use super::batch::Clip;
use super::feed::{Feed, Pair};
use super::output::{Claim, Recipe, Scene, Writer};
use crate::notes::{Notes, describe};

pub struct Job<'a> {
    pub clip: &'a Clip,
    pub args: &'a Args,
    pub settings: &'a Settings,
    pub notes: &'a Notes,
}

#[derive(Clone, Copy)]
pub enum Outcome {
    Written {
        frames: u64,
    },
    UpToDate,
    /// The only output was a pipe, and it was closed, as by `head`.
    ReaderLeft,
}

impl Job<'_> {
    /// `advance` is told the share of the clip that is done.
    pub fn run(&self, advance: &mut dyn FnMut(f64)) -> Result<Outcome> {
        let Self { clip, args, notes, .. } = *self;
        let sources = clip.sources.as_ref().map_err(|error| anyhow!(describe(error)))?;
        let recipe = Recipe::new(sources, args);
        let is_up_to_date = || !args.force && clip.targets.iter().all(|t| t.is_made_by(&recipe));
        if is_up_to_date() {
            return Ok(Outcome::UpToDate);
        }
        let mut feed = Feed::open(sources, args, notes)?;
        let first = feed.next()?.context("no frame could be read")?;
        let claims = clip.targets.iter().map(|target| Claim::new(target, notes));
        let claims = claims.collect::<Result<Vec<_>>>()?;
        // Another process may have finished the clip while this one waited for its claims.
        if is_up_to_date() {
            return Ok(Outcome::UpToDate);
        }
        let writers = claims.iter().map(|claim| Writer::new(claim, clip, args, feed.rate()));
        let mut writers = writers.collect::<Result<Vec<_>>>()?;

        let mut finder = Finder::new(self.settings)?;
        let (mut next, mut frames) = (Some(first), 0);
        while let Some(pair) = next {
            let hulls = match finder.hulls(&pair, args.stills, notes) {
                Ok(hulls) => hulls,
                Err(error) if frames == 0 => return Err(error),
                Err(error) => {
                    notes.fault(&error.context(format!("stopped at frame {}", pair.index)));
                    break;
                }
            };
            let warnings = finder.engine.take_warnings();
            warnings.iter().filter(|warning| !feed.dispels(warning)).for_each(|w| notes.warn(w));
            let scene = Scene::new(&pair, &hulls, &finder.engine);
            writers.iter_mut().try_for_each(|writer| writer.add(&scene))?;
            frames += 1;
            feed.progress(pair.pts).into_iter().for_each(&mut *advance);
            next = feed.next().unwrap_or_else(|error| {
                notes.fault(&error);
                None
            });
        }
        writers.into_iter().try_for_each(Writer::finish)?;
        let recipe = (!notes.has_faults()).then_some(&recipe);
        claims.into_iter().try_for_each(|claim| claim.publish(recipe, notes))?;
        Ok(Outcome::Written { frames })
    }
}

/// The engine, kept in step with how each frame is read.
struct Finder {
    engine: Engine,
    settings: Settings,
}

impl Finder {
    fn new(settings: &Settings) -> Result<Self> {
        let mut settings = settings.clone();
        settings.channel = Channel::Auto;
        Ok(Self { engine: Engine::new(settings.clone())?, settings })
    }

    fn hulls(&mut self, pair: &Pair, stills: bool, notes: &Notes) -> Result<FrameHulls> {
        if stills {
            self.engine.reset();
        }
        let mut hulls = match (&pair.mask, &pair.picture) {
            (Some(mask), _) => {
                if self.settings.threshold != Some(mask.threshold.into()) {
                    self.settings.threshold = Some(mask.threshold.into());
                    self.engine.configure(self.settings.clone())?;
                }
                self.engine.process(&mask.frame()?.with_pts(pair.pts))?
            }
            (None, picture) => {
                let picture = picture.as_ref().context("the frame has no picture")?;
                let (pixels, stride) = (picture.rgba(), 4 * picture.width as usize);
                let frame =
                    Frame::new(&pixels, PixelFormat::Rgba, picture.width, picture.height, stride)?;
                self.engine.process(&frame.with_pts(pair.pts))?
            }
        };

        hulls.frame = pair.index;
        if let Some(picture) = &pair.picture {
            stretch(&mut hulls, [picture.width, picture.height], notes);
        }
        Ok(hulls)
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
