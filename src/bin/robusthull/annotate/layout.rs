//! Brings a picture and its mask into the same orientation and shape.

use gstrobusthull::internal::is_same_shape;

use super::Args;
use super::args::Fit;
use crate::input::{Raster, Turn, is_sideways, undone};
use crate::notes::Notes;

/// A picture's size as it is worked on, and the turn that its file asks for.
#[derive(Clone, Copy)]
pub struct Layout {
    size: [u32; 2],
    pub turn: Turn,
    is_stored: bool,
    fit: Option<Fit>,
}

impl Layout {
    /// Also returns the picture as it is worked on.
    pub fn of(picture: Raster, args: &Args) -> (Self, Raster) {
        let (turn, is_stored) = (picture.turn, args.stored_orientation);
        let picture = if is_stored { picture } else { picture.upright() };
        (Self { size: picture.size(), turn, is_stored, fit: args.mask_fit }, picture)
    }

    /// The mask turned like the picture, and without a letterbox's bars.
    pub fn fit(self, mask: Raster, notes: &Notes) -> Raster {
        let mut mask = if self.is_stored { mask } else { mask.upright() };
        let [width, height] = self.size;
        let fits = |mask: &Raster, size| is_same_shape(aspect(mask.size()), aspect(size));
        if is_sideways(self.turn) && !fits(&mask, self.size) && fits(&mask, [height, width]) {
            mask = mask.turned(if self.is_stored { undone(self.turn) } else { self.turn });
        }
        if self.fit.is_none() && !fits(&mask, self.size) {
            notes.warn(format_args!(
                "a mask of {}x{} is stretched over a picture of another shape, {width}x{height}: \
                 use --mask-fit letterbox if it has bars, or else --mask-fit stretch",
                mask.width, mask.height
            ));
        }
        if self.fit != Some(Fit::Letterbox) {
            return mask;
        }
        let (outer, wanted) = (mask.size(), aspect(self.size));
        let inner = [f64::from(outer[1]) * wanted, f64::from(outer[0]) / wanted];
        let inner = [0, 1].map(|axis| (inner[axis].round() as u32).clamp(1, outer[axis]));
        let [left, top] = [0, 1].map(|axis| (outer[axis] - inner[axis]) / 2);
        mask.remapped(inner, |x, y| [x + left, y + top])
    }
}

fn aspect([width, height]: [u32; 2]) -> f64 {
    f64::from(width) / f64::from(height)
}
