//! `robusthull annotate`: masks in, hull annotations out.

mod args;
mod batch;
mod feed;
mod job;
mod output;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::Result;
pub use args::Args;
use gstrobusthull::Engine;

use crate::notes;

const WRONG_USAGE: u8 = 2;

pub fn run(args: &Args) -> Result<ExitCode> {
    let checked = Engine::new(args.settings.0.clone()).map_err(anyhow::Error::from);
    let clips = match checked.and_then(|_| batch::plan(args)) {
        Ok(clips) => clips,
        Err(error) => {
            notes::say(format_args!("error: {}", notes::describe(&error)));
            return Ok(WRONG_USAGE.into());
        }
    };
    if args.list {
        for clip in &clips {
            writeln!(io::stdout(), "{}", serde_json::to_string(&clip.name)?)?;
        }
        return Ok(ExitCode::SUCCESS);
    }
    Ok(batch::run(&clips, args))
}
