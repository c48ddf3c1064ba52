//! Frame in, tracked hulls out: one stream's state, and the order of the stages.

mod engine;
mod misreading;
mod reading;
mod render;
mod whole;
mod windowed;

pub use engine::Engine;
pub use reading::set_values;
