//! `robusthull annotate`: masks in, hull annotations out.

mod args;
mod batch;
mod feed;
mod finder;
mod job;
mod output;

use std::io::{self, Write};
use std::process::ExitCode;

use anyhow::{Result, ensure};
pub use args::Args;
use gstrobusthull::{Engine, LookAhead, Objects};

use crate::notes;

const WRONG_USAGE: u8 = 2;

pub fn run(args: &Args) -> Result<ExitCode> {
    let clips = match check(args).and_then(|()| batch::plan(args)) {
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

fn check(args: &Args) -> Result<()> {
    LookAhead::new(Engine::new(args.settings.0.clone())?, args.look_ahead)?;
    ensure!(!args.stills || args.look_ahead == 0, "--look-ahead cannot be used with --stills");
    ensure!(
        args.class_names.is_empty() || args.settings.0.objects == Objects::Classes,
        "--class-names needs --objects classes; for one name for all objects, use --label"
    );
    for (flag, is_given) in [("--masks", args.masks.is_some()), ("--stills", args.stills)] {
        ensure!(
            !(is_given && args.settings.0.subtract_background),
            "--subtract-background cannot be used with {flag}"
        );
    }
    Ok(())
}
