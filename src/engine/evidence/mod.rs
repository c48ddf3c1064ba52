//! Turns a frame into evidence: connected pieces, a belief for each place, and the mass that noise
//! reaches there. The later stages use that without asking how it was made.

mod audit;
mod beliefs;
mod blobs;
mod excluded;
mod kept;
mod layers;
mod learned;
mod masks;
mod pictures;
mod speckle;

pub use self::beliefs::Beliefs;
pub use self::masks::FromMasks;
pub use self::pictures::FromPictures;
use crate::geometry::Rect;
use crate::mask::{BitMask, Frame, Piece, Pieces, Reading};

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
    /// `None` in a first frame.
    last_mask: Option<BitMask>,
}

/// How far the pieces can be taken at their word. By default, wholly.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quality {
    /// Lighter pieces are what a filter leaves of noise.
    pub speck_mass: f32,
    /// The least mass that noise alone does not reach, in a typical place.
    pub least_mass: f32,
    /// A pixel counts for as much as the belief in it exceeds this.
    pub neutral_belief: f32,
    /// Whether a shape that is too unsure to count is an object all the same, once it travels.
    pub trusts_travel: bool,
    /// Whether there are stray pixels at all.
    pub has_strays: bool,
    /// Noise moves an outline by up to this many pixels. With 0, the pieces are just the set pixels.
    pub shimmer: f32,
    /// The support falls short of an object's outline by this many pixels.
    pub shortfall: i32,
    /// Whether a waist or a split may as well be a fault as a sign of two objects.
    pub is_ragged: bool,
}

impl Evidence {
    /// The least mass that noise alone does not reach, for a shape that spans `area`.
    pub fn least_mass_at(&self, area: Rect) -> f32 {
        self.quality.least_mass
            * self.beliefs.as_ref().map_or(1.0, |beliefs| beliefs.noise_at(area))
    }

    /// Whether the last frame had next to nothing where a piece is. In a first frame, none is known.
    pub fn is_new(&self, piece: &Piece) -> bool {
        self.last_mask.as_ref().is_some_and(|last| is_absent(piece, last))
    }

    /// Makes room for the next frame's mask.
    fn begin_frame(&mut self, width: u32, height: u32) {
        if (self.mask.width(), self.mask.height()) == (width, height) {
            std::mem::swap(&mut self.mask, self.last_mask.get_or_insert_default());
        }
        self.mask.resize(width, height);
        self.quality = Quality::default();
    }
}

/// Whether another frame's `mask` has next to nothing where a piece is.
fn is_absent(piece: &Piece, mask: &BitMask) -> bool {
    4 * mask.count_in_rect(piece.shape.bounds()) < u64::from(piece.mass)
}
