//! Runs a clip, for the command, Rust and Python alike: a frame's hulls, corrected by the frames
//! that follow it.

mod hindsight;
mod lives;
mod parting;
mod steady;
mod window;

use std::collections::{BTreeMap, BTreeSet};

use self::lives::Lives;
use self::steady::Steadier;
pub use self::window::Held;
use self::window::Window;
use crate::engine::stream::Engine;
use crate::error::Error;
use crate::mask::{Frame, FrameCopy};
use crate::results::{FrameHulls, MaskFit, Meaning};

/// The longest look-ahead, in frames.
const MAX_LOOK_AHEAD: u32 = 1000;

/// An [`Engine`] whose results come some frames late, and are better for it.
///
/// It drops what never became an object, reports an object from its first frame, fills short gaps,
/// joins broken tracks, mends labels that jump, divides objects that part later, and steadies
/// wobbling outlines. It holds a bit per pixel of each frame that is waiting. With
/// `subtract_background`, it holds the first pictures whole, to learn the background from them.
///
/// ```
/// use gstrobusthull::{Engine, Frame, LookAhead, Settings};
///
/// let mut engine = LookAhead::new(Engine::new(Settings::default())?, 25)?;
/// let mut results = Vec::new();
/// for index in 0..12 {
///     // The object is missing from one frame.
///     let is_set = |at: usize| index != 6 && at % 64 < 20 && at / 64 < 20;
///     let pixels: Vec<bool> = (0..64 * 64).map(is_set).collect();
///     results.extend(engine.process(&Frame::bools(&pixels, 64, 64)?)?);
/// }
/// results.extend(engine.finish());
/// assert!(results[6].objects[0].filled);
/// # Ok::<(), gstrobusthull::Error>(())
/// ```
pub struct LookAhead {
    engine: Engine,
    frames: usize,
    window: Window,
    /// How many of the window's frames have their ids settled.
    settled: usize,
    lives: Lives,
    steadier: Steadier,
    /// The first pictures, until the background has been learned from them.
    first: Option<Vec<(FrameCopy, Extras<'static>)>>,
    /// By id, the frame in which each object was first reported.
    births: BTreeMap<u64, u64>,
}

/// What may come with a frame.
#[derive(Default)]
pub struct Extras<'a> {
    /// A mask for each value above 0, so that objects may overlap. The frame itself is then blank.
    pub stack: Option<&'a [(u32, Frame<'a>)]>,
    pub legend: Option<&'a BTreeMap<u32, Meaning>>,
    /// The hulls are stretched to this size, before they meet zones and lines.
    pub size: Option<[u32; 2]>,
    /// Whether the result is to have the frame's mask, and its φ.
    pub keeps: [bool; 2],
}

impl LookAhead {
    /// Delays the results of `engine` by `frames`, up to 1000. With 0, they are its own.
    pub fn new(engine: Engine, frames: u32) -> Result<Self, Error> {
        if frames > MAX_LOOK_AHEAD {
            let problem = format!("must be from 0 to {MAX_LOOK_AHEAD}, not {frames}");
            return Err(Error::Setting { name: "look-ahead".into(), problem });
        }
        let (window, lives, steadier, births) = Default::default();
        let first = (frames > 0 && engine.mask().width() == 0).then(Vec::new);
        Ok(Self {
            engine,
            frames: frames as usize,
            window,
            settled: 0,
            lives,
            steadier,
            first,
            births,
        })
    }

    /// Takes the next frame, and returns the hulls of the one that has waited long enough.
    pub fn process(&mut self, frame: &Frame) -> Result<Option<FrameHulls>, Error> {
        Ok(self.add(frame, &Extras::default())?.map(|held| held.hulls))
    }

    /// As [`process`](Self::process), with all that the command and Python know and need.
    #[doc(hidden)]
    pub fn add(&mut self, frame: &Frame, extras: &Extras) -> Result<Option<Held>, Error> {
        let learns = self.engine.settings().subtract_background && extras.stack.is_none();
        match self.first.as_mut().filter(|_| learns) {
            Some(first) => {
                self.engine.preview(frame)?;
                first.push((
                    frame.copy(),
                    Extras { size: extras.size, keeps: extras.keeps, ..Extras::default() },
                ));
                if first.len() > self.frames {
                    self.catch_up()?;
                }
            }
            None => self.catch_up().and_then(|()| self.hold(frame, extras))?,
        }
        Ok(if self.window.len() > self.frames { self.release() } else { None })
    }

    /// Returns the hulls of all frames that are waiting, at the end of a clip. If the engine fails on
    /// one of a short clip's pictures, they end there.
    pub fn finish(&mut self) -> Vec<FrameHulls> {
        self.drain().0.into_iter().map(|held| held.hulls).collect()
    }

    /// As [`finish`](Self::finish), and whether the engine failed.
    #[doc(hidden)]
    pub fn drain(&mut self) -> (Vec<Held>, Result<(), Error>) {
        let outcome = self.catch_up();
        self.settle(0);
        (std::iter::from_fn(|| self.release()).collect(), outcome)
    }

    /// The engine, for its warnings, and for the events that [`Engine::finish`] gives at the end.
    pub fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    fn catch_up(&mut self) -> Result<(), Error> {
        let mut first = self.first.take().into_iter().flatten();
        first.try_for_each(|(copy, extras)| self.hold(&copy.frame(), &extras))
    }

    fn hold(&mut self, frame: &Frame, extras: &Extras) -> Result<(), Error> {
        let (mut hulls, engine) = (self.engine.find(frame, extras.stack)?, &self.engine);
        extras.legend.inspect(|legend| hulls.interpret(engine.settings().objects, legend));
        let is_open = engine.settings().objects.is_matched() && engine.settings().count.is_none();
        self.window.push_back(Held {
            mask: if extras.keeps[0] || self.frames > 0 {
                engine.mask().clone()
            } else {
                Default::default()
            },
            level_set: if extras.keeps[1] {
                engine.level_set(&hulls.objects)
            } else {
                Default::default()
            },
            size: extras.size.unwrap_or([hulls.width, hulls.height]),
            seconds: engine.warnings.now,
            candidates: if is_open && self.frames > 0 {
                hindsight::candidates(engine)
            } else {
                Vec::new()
            },
            hulls,
        });
        // Half of the window shows what became of an object, and the other half can still be mended.
        self.settle(self.frames.div_ceil(2));
        Ok(())
    }

    /// Settles each frame that has `ahead` more after it.
    fn settle(&mut self, ahead: usize) {
        while self.frames > 0 && self.settled + ahead < self.window.len() {
            hindsight::judge(&mut self.window, self.settled);
            self.lives.settle(&mut self.window, self.settled, &self.engine);
            self.steadier.measure(&self.window, self.settled);
            self.settled += 1;
        }
    }

    fn release(&mut self) -> Option<Held> {
        let (mut held, mut ids) = (self.window.pop_front()?, Vec::new());
        if self.frames > 0 {
            self.settled -= 1;
            let ahead: Vec<_> = self.window.iter().map(|held| &held.hulls).collect();
            held.hulls = self.steadier.steady(held.hulls, &ahead[..self.settled]);
            held.hulls.objects.sort_unstable_by_key(|object| object.id);
            let coming = ahead.iter().flat_map(|hulls| &hulls.objects).map(|object| object.id);
            let tracks: BTreeSet<_> = coming.chain(self.engine.tracker.ids()).collect();
            let seconds = self.window.get(self.settled).map_or(held.seconds, |next| next.seconds);
            ids.extend(
                self.lives.ids(seconds, |id| tracks.contains(&id)).chain(tracks.iter().copied()),
            );
            ids.sort_unstable();
            for object in &mut held.hulls.objects {
                object.age =
                    held.hulls.frame - *self.births.entry(object.id).or_insert(held.hulls.frame);
            }
            self.births.retain(|id, _| ids.binary_search(id).is_ok());
        }
        held.hulls.place_on(held.size, MaskFit::Stretch, 1.0);
        self.engine.conclude(&mut held.hulls, ids.into_iter());
        Some(held)
    }
}
