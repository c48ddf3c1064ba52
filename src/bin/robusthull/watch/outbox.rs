//! Prints lines on a thread of its own, so that a reader that stalls holds nothing else up.

use std::io::Write;
use std::thread::{self, JoinHandle};

use anyhow::Result;
use crossbeam_channel::{Sender, bounded};

/// About ten megabytes.
const MOST_WAITING: usize = 65_536;

pub struct Outbox {
    lines: Sender<String>,
    printer: JoinHandle<()>,
}

impl Outbox {
    pub fn to(mut out: impl Write + Send + 'static) -> Result<Self> {
        let (lines, waiting) = bounded::<String>(MOST_WAITING);
        let print = move || {
            let _ = waiting.iter().try_for_each(|line| out.write_all((line + "\n").as_bytes()));
        };
        Ok(Self { lines, printer: thread::Builder::new().spawn(print)? })
    }

    /// Returns false if the line is lost, as too many are waiting or the reader has gone.
    pub fn send(&self, line: String) -> bool {
        self.lines.try_send(line).is_ok()
    }

    pub fn is_filling_up(&self) -> bool {
        self.lines.len() > MOST_WAITING / 2
    }

    pub fn has_reader(&self) -> bool {
        !self.printer.is_finished()
    }

    /// Waits until all lines are printed, or until it is time to `give_up`.
    pub fn close(self, mut give_up: impl FnMut() -> bool) {
        drop(self.lines);
        while !self.printer.is_finished() && !give_up() {
            thread::sleep(std::time::Duration::from_millis(5));
        }
    }
}
