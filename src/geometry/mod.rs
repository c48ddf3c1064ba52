//! Shapes on the pixel-corner lattice: hulls, outlines, rasterising, distances and overlaps.

mod contour;
mod distance;
mod extents;
mod index;
mod moments;
mod octagon;
mod overlap;
mod polygon;
mod raster;
mod rect;
mod reshape;
pub mod rings;
mod span;
#[cfg(test)]
mod tests;

pub use contour::outline;
pub use extents::RowExtents;
pub use index::RectIndex;
pub use moments::Moments;
pub use octagon::Octagon;
pub use polygon::{Point, Polygon};
pub use rect::Rect;
pub use span::Span;
