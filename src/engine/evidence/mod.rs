//! Turns a frame into evidence: connected pieces, a belief for each place, and the mass that noise
//! reaches there. The later stages use that without asking how it was made.

mod beliefs;
mod excluded;
mod heaviest;
mod kept;
mod layers;
mod learned;
mod masks;
mod pictures;
mod speckle;

pub use self::beliefs::Beliefs;
use self::excluded::Excluded;
use self::kept::Kept;
pub use self::masks::FromMasks;
pub use self::pictures::FromPictures;
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::mask::{BitMask, Frame, Piece, Pieces, Reading};
use crate::settings::Settings;

/// No lighter piece is an object, unless `min-area` says so. In a scatter, it counts points.
const LEAST_MASS: f32 = 12.0;
/// Noise moves a hull by up to this many pixels, and by more if the object is a scatter.
const SHIMMER: f32 = 2.5;

/// A frame whose values are labels, and how to read them.
pub type Labels<'a> = Option<(&'a Frame<'a>, &'a Reading)>;

#[derive(Default)]
pub struct Evidence {
    /// The set pixels.
    pub mask: BitMask,
    /// The set pixels of each object, if the frame came so.
    pub layers: Vec<(u32, BitMask)>,
    pub pieces: Pieces,
    pub quality: Quality,
    /// `None` where every pixel of a piece is certain.
    pub beliefs: Option<Beliefs>,
    /// The pixels that a hull may rest on, if the pieces have been grown beyond them.
    pub support: Option<BitMask>,
    /// For each piece, if there are beliefs.
    pub credits: Vec<Credit>,
    /// `None` in a first frame.
    last_mask: Option<BitMask>,
    excluded: Excluded,
}

/// How far the pieces can be taken at their word. By default, wholly.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quality {
    /// Lighter pieces are what a filter leaves of noise.
    pub speck_mass: f32,
    /// The least mass that noise alone does not reach, in a typical place.
    pub least_mass: f32,
    /// In a mask that the network reads, the specks' masses go up to this without a break.
    pub debris: f32,
    /// Whether there are stray pixels at all.
    pub has_strays: bool,
    /// Noise moves an outline by up to this many pixels. With 0, the pieces are just the set pixels.
    pub shimmer: f32,
    /// The support falls short of an object's outline by this many pixels.
    pub shortfall: i32,
    /// Whether a waist or a split may as well be a fault as a sign of two objects.
    pub is_ragged: bool,
}

/// What speaks for a piece, besides its mass.
#[derive(Clone, Copy, Debug, Default)]
pub struct Credit {
    /// The network's mean belief in it.
    pub belief: f32,
    /// It counts as if its mass were doubled this many times.
    pub gain: f32,
}

impl Evidence {
    pub fn credit(&self, piece: usize) -> Credit {
        self.credits.get(piece).copied().unwrap_or(Credit { belief: 1.0, gain: 0.0 })
    }

    /// Whether the last frame had next to nothing where a piece is. In a first frame, none is known.
    pub fn is_new(&self, piece: &Piece) -> bool {
        self.last_mask.as_ref().is_some_and(|last| {
            4 * last.count_in_rect(piece.shape.bounds()) < u64::from(piece.mass)
        })
    }

    /// For `explain`: the mask's shapes as they came, and those that `exclude` has hidden.
    pub fn raw_shapes(&mut self, pool: &mut Pool) -> Result<[Vec<Piece>; 2], Error> {
        let hidden = self.excluded.hidden.take().and_then(|hidden| hidden.into_inner().ok());
        let mut shapes = |bits| {
            let (mut kept, mut pieces) = (Kept { bits, ..Kept::default() }, Pieces::default());
            kept.connect(None, &mut pieces, pool, |_, _, _| {}).map(|()| pieces.all().to_vec())
        };
        Ok([shapes(self.mask.clone())?, shapes(hidden.unwrap_or_default())?])
    }

    /// Makes room for the next frame's mask.
    fn begin_frame(&mut self, &Frame { width, height, .. }: &Frame, settings: &Settings) {
        self.excluded.update(settings, width, height);
        if (self.mask.width(), self.mask.height()) == (width, height) {
            std::mem::swap(&mut self.mask, self.last_mask.get_or_insert_default());
        }
        self.mask.resize(width, height);
        self.quality = Quality::default();
        self.credits.clear();
    }
}
