//! The `robusthull` command.

mod annotate;
mod eval;
mod export;
mod flags;
mod input;
mod manual;
mod media;
mod memory;
mod notes;
mod watch;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser};

const EXAMPLES: &str = "\
Examples:
  robusthull watch /dev/video0 --record clips/
  robusthull annotate masks/ --jsonl hulls.jsonl
  robusthull annotate street.avi --subtract-background --coco street.json --preview street.mp4
  robusthull eval hulls.jsonl true-masks/
  robusthull annotate --help";

/// Clean, tracked convex hulls from noisy masks
#[derive(Parser)]
#[command(name = "robusthull", version, max_term_width = 100, after_help = EXAMPLES)]
enum Command {
    /// Find the hulls in videos, images or point sets, and write them as annotations
    Annotate(Box<annotate::Args>),
    /// Watch a camera or a video: print events, and record what moves
    Watch(Box<watch::Args>),
    /// Score hulls against true masks or true hulls
    Eval(eval::Args),
    /// Print the completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    #[command(hide = true)]
    ManPages { folder: PathBuf },
}

fn main() -> ExitCode {
    let command = Command::try_parse_from(flags::join_switch_values(std::env::args_os()));
    let command = match command {
        Ok(command) => command,
        // It may quote a camera's URL.
        Err(error) if error.use_stderr() && error.to_string().contains("://") => {
            error.to_string().lines().for_each(notes::say);
            return notes::WRONG_USAGE.into();
        }
        Err(error) => error.exit(),
    };
    run(command).unwrap_or_else(|error| {
        notes::say(format_args!("error: {}", notes::describe(&error)));
        ExitCode::FAILURE
    })
}

fn run(command: Command) -> Result<ExitCode> {
    match command {
        Command::Annotate(args) => return annotate::run(&args),
        Command::Watch(args) => return watch::run(&args),
        Command::Eval(args) => eval::run(&args)?,
        Command::Completions { shell } => manual::print_completions(shell, Command::command())?,
        Command::ManPages { folder } => manual::write_man_pages(&folder, Command::command())?,
    }
    Ok(ExitCode::SUCCESS)
}
