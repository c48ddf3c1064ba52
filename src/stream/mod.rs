//! Frame in, tracked hulls out.

mod engine;
mod error;
mod evidence;
mod fit;
mod full;
mod misreading;
mod pool;
mod record;
mod render;
pub mod settings;
mod tracking;
mod whole;
mod windowed;

pub use engine::{Engine, MAX_OBJECTS};
pub use error::{Error, Warning};
pub use record::{FrameHulls, Object};
pub use settings::{Model, Objects, PaperSettings, Settings, Solver};
