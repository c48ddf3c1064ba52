//! Writes results out of sight, moves them into place, and records what they were made from.

mod claim;
mod flags;
mod format;
pub mod ledger;
pub mod part;
mod paths;
mod publish;
mod scene;
mod stamp;
mod target;
mod trails;
mod video;
mod writer;

pub use claim::{Claim, make_folders_of, move_file, remove};
pub use flags::Outputs;
pub use format::Format;
pub use paths::{has_stamp, resolve, state_path};
pub use publish::{Tally, publish};
pub use scene::Scene;
pub use stamp::{RELEASE, Recipe, Stamp, stable_hash};
pub use target::Target;
pub use writer::Writer;
