//! From pixels to bits, from bits to evidence, and from evidence to connected pieces.

mod bits;
mod coarsen;
mod filter;
mod frame;
mod neighbours;
mod noise;
mod pack;
mod pieces;
mod scatter;
mod sets;
mod stripe;
#[cfg(test)]
mod tests;
mod tiles;
mod waist;

pub use bits::BitMask;
pub(crate) use bits::STRIPE_ROWS;
pub(crate) use filter::{Filter, dilate};
pub use frame::{Channel, Frame, FrameError, MAX_SIDE, PixelFormat, check_size};
pub(crate) use noise::Noise;
pub use pack::Reading;
pub(crate) use pieces::{Piece, Pieces};
pub(crate) use scatter::DensityTest;
pub(crate) use stripe::{Connector, Stripe};
pub(crate) use tiles::{Tiles, count_tiles};
