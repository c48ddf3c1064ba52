//! Frame in, tracked hulls out.

mod engine;
mod error;
mod full;
mod pool;
mod record;
pub mod settings;

pub use engine::{Engine, MAX_OBJECTS};
pub use error::{Error, Warning};
pub use record::{FrameHulls, Object};
pub use settings::{Model, Objects, PaperSettings, Settings, Solver};
