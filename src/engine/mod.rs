//! From a frame to its tracked hulls and events. Each stage has a folder, and `stream` runs them:
//!
//! ```text
//! picture ─► background ─┐
//! mask ──────────────────┴► evidence ─► objects ─► fit ─► tracks ─► look_ahead ─► events
//! ```
//!
//! `network` is what `background` and `evidence` run their weights on. `model` is the paper's solver,
//! which `fit` runs around each object and `full` on the whole frame.

pub mod background;
mod clock;
mod decide;
mod events;
mod evidence;
mod fit;
pub mod full;
pub mod look_ahead;
pub mod model;
mod network;
mod objects;
pub mod pool;
pub mod stream;
mod tracks;
