//! Writes results out of sight, moves them into place, and records what they were made from.

mod claim;
mod flags;
mod format;
mod ledger;
mod paths;
mod publish;
mod scene;
mod set;
mod splits;
mod stamp;
mod target;
mod trails;
mod video;
mod writer;

pub use claim::Claim;
pub use flags::Outputs;
pub use format::Format;
pub use ledger::{Ledger, SPLITS};
pub use paths::{has_stamp, resolve};
pub use publish::Kept;
pub use scene::Scene;
pub use set::{DataSet, SPLIT, prepare_colours};
pub use splits::Splits;
pub use stamp::Recipe;
pub use target::Target;
pub use writer::Writer;
