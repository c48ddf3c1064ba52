//! One input, and where its results go.

use std::path::PathBuf;

use anyhow::Result;

use super::args::ImageFormat;
use super::output::Target;
use super::sources::Sources;

pub struct Clip {
    pub path: PathBuf,
    pub name: String,
    /// What its frames' names begin with in a data set of several clips. No other clip has it.
    /// It is empty for the one that the set began with, if that was alone then.
    pub prefix: String,
    pub has_company: bool,
    /// The file in which the inputs of its data set agree on the classes of colours.
    pub colours: Option<PathBuf>,
    pub image_format: ImageFormat,
    /// An input that cannot be opened fails in its turn, and the others go on.
    pub sources: Result<Sources>,
    pub targets: Vec<Target>,
}
