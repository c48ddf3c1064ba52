//! Decides which pieces make an object, and which object of the last frames it is.

mod clock;
mod group;
mod many;
mod matching;
mod single;
mod strays;
mod track;
mod tracker;

pub use group::Group;
pub use strays::Strays;
pub use track::Track;
pub use tracker::{Scene, Tracker};
