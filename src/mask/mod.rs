//! From pixels to bits, and from bits to connected pieces.

mod bits;
mod coarsen;
mod components;
mod frame;
mod pack;
mod pieces;
mod reading;
mod sets;
mod stripe;
#[cfg(test)]
pub mod tests;

pub use bits::BitMask;
pub(crate) use bits::{STRIPE_ROWS, fill_bits, stride_for};
pub(crate) use components::{Component, Components};
pub use frame::{Channel, Frame, FrameError, MAX_SIDE, PixelFormat, check_size};
pub(crate) use pieces::{Piece, Pieces};
pub use reading::Reading;
pub(crate) use stripe::{Connector, Stripe};
