//! From pixels to bits, and from bits to connected pieces.

mod axes;
mod bits;
mod coarsen;
mod colours;
mod components;
mod frame;
mod levels;
mod pack;
mod piece;
mod pieces;
mod reading;
mod sets;
mod stripe;
#[cfg(test)]
pub mod tests;
mod threshold;

pub use axes::{Axis, axes_of, seems_to_end_in_objects};
pub use bits::BitMask;
pub(crate) use bits::{STRIPE_ROWS, fill_bits, stride_for};
pub(crate) use components::{Component, Components};
pub use frame::{
    Channel, Frame, FrameCopy, FrameError, MAX_OBJECTS, MAX_SIDE, PixelFormat, check_size,
};
pub use levels::Levels;
pub(crate) use piece::Piece;
pub(crate) use pieces::Pieces;
pub use reading::Reading;
pub(crate) use stripe::{Connector, Stripe};
pub(crate) use threshold::AutoThreshold;
