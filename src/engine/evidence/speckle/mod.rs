//! Noise that sets each pixel on its own: its measure, and the statistical tests that remove it.

mod filter;
mod neighbours;
mod noise;
mod scatter;
#[cfg(test)]
mod tests;
mod tiles;

pub use filter::{Filter, dilate};
pub use noise::Noise;
pub use scatter::DensityTest;
pub use tiles::{Tiles, count_tiles};
