//! From pixels to bits, from bits to evidence, and from evidence to connected pieces.

mod bits;
mod frame;
mod pack;

pub use bits::BitMask;
pub use frame::{Channel, Frame, FrameError, MAX_PIXELS, MAX_SIDE, PixelFormat, check_size};
pub use pack::Reading;
