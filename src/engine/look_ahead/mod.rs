//! `--look-ahead`: a frame's hulls, corrected by the frames that follow it.

mod brief;
mod fill;
mod lives;
mod parting;
mod steady;
mod window;

use self::lives::Lives;
use self::steady::Steadier;
use self::window::{Held, Window};
use crate::engine::stream::Engine;
use crate::error::Error;
use crate::mask::Frame;
use crate::results::{FrameHulls, MaskFit};

/// The longest look-ahead, in frames.
const MAX_LOOK_AHEAD: u32 = 1000;

/// An [`Engine`] whose results come some frames late, and are better for it.
///
/// It drops what never became an object, reports an object from its first frame, fills short gaps,
/// joins broken tracks, divides objects that part later, and steadies wobbling outlines. It holds a bit per pixel of each frame that
/// is waiting.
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
}

impl LookAhead {
    /// Delays the results of `engine` by `frames`, up to 1000. With 0, they are its own.
    pub fn new(engine: Engine, frames: u32) -> Result<Self, Error> {
        if frames > MAX_LOOK_AHEAD {
            let problem = format!("must be from 0 to {MAX_LOOK_AHEAD}, not {frames}");
            return Err(Error::Setting { name: "look-ahead".into(), problem });
        }
        let (window, lives, steadier) = Default::default();
        Ok(Self { engine, frames: frames as usize, window, settled: 0, lives, steadier })
    }

    /// Takes the next frame, and returns the hulls of the one that has waited long enough.
    pub fn process(&mut self, frame: &Frame) -> Result<Option<FrameHulls>, Error> {
        let hulls = self.engine.find(frame)?;
        Ok(self.hold(hulls, None))
    }

    /// The second half of [`process`](Self::process), given what [`Engine::find`] has just found.
    /// The result is stretched to `size`, if there is one, before it meets zones and lines.
    #[doc(hidden)]
    pub fn hold(&mut self, mut hulls: FrameHulls, size: Option<[u32; 2]>) -> Option<FrameHulls> {
        let size = size.unwrap_or([hulls.width, hulls.height]);
        if self.frames == 0 {
            hulls.place_on(size, MaskFit::Stretch, 1.0);
            self.engine.conclude(&mut hulls, None);
            return Some(hulls);
        }
        self.window.push_back(Held { hulls, mask: self.engine.mask().clone(), size });
        // Half of the window shows what became of an object, and the other half can still be mended.
        self.settle(self.frames.div_ceil(2));
        if self.window.len() > self.frames { self.release() } else { None }
    }

    /// Returns the hulls of all frames that are waiting, at the end of a clip.
    pub fn finish(&mut self) -> Vec<FrameHulls> {
        self.settle(0);
        std::iter::from_fn(|| self.release()).collect()
    }

    /// The engine, for its warnings, and for the events that [`Engine::finish`] gives at the end.
    pub fn engine(&mut self) -> &mut Engine {
        &mut self.engine
    }

    /// Settles each frame that has `ahead` more after it.
    fn settle(&mut self, ahead: usize) {
        while self.settled + ahead < self.window.len() {
            self.lives.settle(&mut self.window, self.settled, self.engine.settings());
            self.steadier.measure(&self.window, self.settled);
            self.settled += 1;
        }
    }

    fn release(&mut self) -> Option<FrameHulls> {
        let Held { hulls, size, .. } = self.window.pop_front()?;
        self.settled -= 1;
        let ahead: Vec<_> = self.window.iter().take(self.settled).map(|held| &held.hulls).collect();
        let mut hulls = self.steadier.steady(hulls, &ahead);
        hulls.objects.sort_unstable_by_key(|object| object.id);
        hulls.place_on(size, MaskFit::Stretch, 1.0);
        let settled = ahead.last().map_or(hulls.frame, |last| last.frame);
        let coming = ahead.iter().flat_map(|hulls| &hulls.objects).map(|object| object.id);
        let ids = coming.chain(self.lives.ids(settled, self.engine.settings())).collect();
        self.engine.conclude(&mut hulls, Some(ids));
        Some(hulls)
    }
}
