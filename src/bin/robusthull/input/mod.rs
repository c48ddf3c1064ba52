//! From files to masks: a [`Source`] gives rasters, and a [`MaskReader`] makes masks of them.

pub mod folder;
mod points;
mod raster;
mod reading;
mod source;
pub mod still;
mod video;

pub use raster::{Raster, Samples};
pub use reading::{Mask, MaskReader};
pub use source::{Frames, Shot, Source};
