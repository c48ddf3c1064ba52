//! Decides which pieces make an object, and which object of the last frames it is.

mod belief;
mod clock;
mod crossing;
mod gathering;
mod group;
mod grouping;
mod many;
mod matching;
mod singles;
mod strays;
mod track;
mod tracker;

pub use group::Group;
pub use strays::Strays;
pub use track::Track;
pub use tracker::{Scene, Tracker};
