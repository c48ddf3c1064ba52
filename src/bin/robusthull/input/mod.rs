//! From files to masks: a [`Source`] gives rasters, and a [`MaskReader`] makes masks of them.

pub mod folder;
pub mod formats;
mod frames;
mod hints;
pub mod names;
mod objects;
mod picture;
mod raster;
mod reading;
mod source;
pub mod text;
mod turning;
pub mod video;

use anyhow::Result;
pub use frames::{Frames, Shot};
pub use hints::{Content, Hints, parse_axes};
pub use names::STDIN;
pub use objects::ObjectFolders;
pub use picture::Picture;
pub use raster::{Raster, Samples};
pub use reading::{Colour, Colours, Mask, MaskReader, parse_colour};
pub use source::Source;
pub use turning::{Turn, is_sideways, undone};

use crate::notes::Notes;

/// One file's frames, in any format.
trait Reader {
    fn next(&mut self, notes: &Notes) -> Result<Option<Raster>>;

    /// Whether it is known that no frame follows.
    fn is_at_end(&mut self) -> bool {
        false
    }

    /// Frames per second, once a frame has been read.
    fn rate(&self) -> Option<gst::Fraction> {
        None
    }

    /// In seconds, once a frame has been read.
    fn duration(&self) -> Option<f64> {
        None
    }
}
