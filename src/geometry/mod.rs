//! Convex polygons on the pixel-corner lattice: hulls, rasterising, distances and overlaps.

mod distance;
mod hull;
mod index;
mod octagon;
mod overlap;
mod polygon;
mod raster;
mod rect;
mod reshape;
#[cfg(test)]
mod tests;

pub use hull::RowExtents;
pub use index::RectIndex;
pub use octagon::Octagon;
pub use polygon::{Point, Polygon};
pub use raster::Span;
pub use rect::Rect;
