//! Shapes on the pixel-corner lattice: hulls, outlines, rasterising, distances and overlaps.

mod contour;
mod distance;
mod hull;
mod index;
mod moments;
mod octagon;
mod overlap;
mod polygon;
mod raster;
mod rect;
mod reshape;
pub mod rings;
#[cfg(test)]
mod tests;

pub use contour::outline;
pub use hull::RowExtents;
pub use index::RectIndex;
pub use moments::Moments;
pub use octagon::Octagon;
pub use polygon::{Point, Polygon};
pub use raster::Span;
pub use rect::Rect;
