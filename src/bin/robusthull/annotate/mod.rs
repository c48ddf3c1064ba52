//! `robusthull annotate`: masks in, hull annotations out.

mod args;
mod batch;
mod clip;
mod feed;
mod finder;
mod job;
mod layout;
mod output;
mod pairing;
mod set;
mod sources;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Result, ensure};
pub use args::Args;
use gstrobusthull::{Engine, LookAhead};

use crate::input::STDIN;
use crate::notes;

pub fn run(args: &Args) -> Result<ExitCode> {
    let plan = match check(args).and_then(|()| batch::plan(args)) {
        Ok(plan) => plan,
        Err(error) => {
            return Ok(notes::refuse(&error));
        }
    };
    if args.list {
        for clip in &plan.clips {
            writeln!(io::stdout(), "{}", serde_json::to_string(&clip.name)?)?;
        }
        return Ok(ExitCode::SUCCESS);
    }
    match args.worker {
        Some(_) => batch::serve(&plan.clips, args).map(|()| ExitCode::SUCCESS),
        None => batch::run(&plan, args),
    }
}

fn check(args: &Args) -> Result<()> {
    LookAhead::new(Engine::new(args.settings.0.clone())?, args.look_ahead)?;
    let is_piped = |path: &PathBuf| path == STDIN;
    let readers = args.inputs.iter().filter(|path| is_piped(path)).count()
        + usize::from(args.masks.as_ref().is_some_and(is_piped)) * args.inputs.len();
    ensure!(readers <= 1, "standard input can be read only once");
    ensure!(!args.stills || args.look_ahead == 0, "--look-ahead cannot be used with --stills");
    let follows = args.outputs.wanted()?.iter().any(|(format, _)| format.needs_tracks());
    ensure!(
        !args.stills || !(follows || args.settings.0.asks_for_events()),
        "--stills tracks nothing, so it gives no events, tracks or trails"
    );
    ensure!(
        args.class_names.is_empty() || args.has_classes(),
        "--class-names needs --objects classes, or instances from a COCO file; for one name for all objects, use --label"
    );
    ensure!(
        !args.prune || args.outputs.wanted()?.iter().any(|(format, _)| format.is_data_set()),
        "--prune needs a data set: --yolo, --coco or --frames"
    );
    for (flag, is_given) in [("--masks", args.masks.is_some()), ("--stills", args.stills)] {
        ensure!(
            !(is_given && args.settings.0.subtract_background),
            "--subtract-background cannot be used with {flag}"
        );
    }
    Ok(())
}
