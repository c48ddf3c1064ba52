//! Pictures of the results: outlines, label rasters, outliers and φ.

mod canvas;
mod labels;
mod level_set;
mod outliers;
mod painter;
mod stencil;
mod tags;
#[cfg(test)]
mod tests;

pub use canvas::{Canvas, Component, Encoding};
pub use labels::label_spans;
pub use level_set::draw_level_set;
pub use outliers::draw_outliers;
pub use painter::{Painter, Style, track_colour};
