//! Pictures of the results: outlines, tags, trails, zones, outliers and φ.

mod canvas;
mod level_set;
mod outliers;
mod painter;
mod places;
mod stencil;
mod tags;
#[cfg(test)]
mod tests;
mod trails;

pub use canvas::Canvas;
#[cfg(any(test, feature = "plugin"))]
pub use canvas::{Component, Encoding};
pub use level_set::draw_level_set;
pub use outliers::{draw_mask, draw_outliers};
pub use painter::{Painter, Style, track_colour};
pub use places::Places;
