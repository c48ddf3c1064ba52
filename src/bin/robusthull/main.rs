//! The `robusthull` command.

mod annotate;
mod flags;
mod input;
mod media;
mod notes;

use std::process::ExitCode;

use clap::Parser;

/// Clean, tracked convex hulls from noisy masks
#[derive(Parser)]
#[command(name = "robusthull", version, max_term_width = 100)]
enum Command {
    /// Find the hulls in videos, images or point sets, and write them as annotations
    Annotate(annotate::Args),
}

fn main() -> ExitCode {
    let outcome = match Command::parse_from(flags::join_switch_values(std::env::args_os())) {
        Command::Annotate(args) => annotate::run(args),
    };
    outcome.map(|()| ExitCode::SUCCESS).unwrap_or_else(|error| {
        notes::say(format_args!("error: {}", notes::describe(&error)));
        ExitCode::FAILURE
    })
}
