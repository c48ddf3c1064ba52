//! `robusthull watch`: a camera in; events and clips of what moves out.

mod analyst;
mod args;
mod clip;
mod connection;
mod heap;
mod outbox;
mod packets;
mod recorder;
mod reports;
mod source;
mod store;
mod watcher;
mod window;

use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
pub use args::Args;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::flag;

use self::source::Source;
use self::watcher::Watcher;
use crate::notes;

pub fn run(args: &Args) -> Result<ExitCode> {
    heap::share();
    let is_stopping = Arc::new(AtomicBool::new(false));
    // A second Ctrl-C does not wait for the clip's index.
    flag::register_conditional_default(SIGINT, is_stopping.clone())?;
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        flag::register(signal, is_stopping.clone())?;
    }
    // A limit on the size of files is then an error like a full disk.
    flag::register(SIGXFSZ, Arc::default())?;
    let prepared =
        Source::of(&args.source).and_then(|source| Ok((Watcher::new(args, is_stopping)?, source)));
    match prepared {
        Ok((watcher, source)) => watcher.run(&source).map(|()| ExitCode::SUCCESS),
        Err(error) => Ok(notes::refuse(&error)),
    }
}
