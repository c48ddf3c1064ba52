//! Runs clips side by side, shows their progress and sums them up.

mod discover;
mod plan;

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Instant;

use anyhow::anyhow;
use indicatif::{ProgressBar, ProgressStyle};
pub use plan::{Clip, Sources, plan};

use super::Args;
use super::job::{Job, Outcome};
use crate::input::Source;
use crate::notes::{Notes, say};

/// The most failed inputs that the summary names again.
const MOST_NAMED: usize = 10;

#[derive(Default)]
struct Summary {
    done: usize,
    skipped: usize,
    frames: u64,
    incomplete: Vec<String>,
    failed: Vec<String>,
}

pub fn run(clips: &[Clip], args: &Args) -> ExitCode {
    let started = Instant::now();
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let jobs = args.jobs.map_or(cores, NonZeroUsize::get).min(clips.len());
    let weights: Vec<u64> = clips.iter().map(weight).collect();
    let bar = progress_bar(clips, args, weights.iter().sum());
    let (next, summary) = (AtomicUsize::new(0), Mutex::new(Summary::default()));
    let work = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for (clip, &weight) in indices.map_while(|index| clips.get(index).zip(weights.get(index))) {
            let notes = notes_on(clip, &bar);
            let outcome = run_one(&Job { clip, args, notes: &notes }, weight, &bar);
            let mut summary = summary.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            summary.add(clip, outcome, notes.has_faults());
            bar.set_message(format!("{}/{} inputs", summary.count(), clips.len()));
        }
    };
    thread::scope(|scope| {
        // If no more threads can be had, those that did start take the rest.
        (1..jobs).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
    bar.finish_and_clear();
    let mut summary = summary.into_inner().unwrap_or_else(|poisoned| poisoned.into_inner());
    // A lone input's error has said it all.
    if !args.quiet && (clips.len() > 1 || summary.failed.is_empty()) {
        summary.print(started.elapsed().as_secs_f64());
    }
    ExitCode::from(u8::from(!summary.failed.is_empty() || !summary.incomplete.is_empty()))
}

/// `None` if it failed.
fn run_one(job: &Job, weight: u64, bar: &ProgressBar) -> Option<Outcome> {
    let mut shown = 0;
    let mut advance = |share: f64| {
        let reached = ((share * weight as f64) as u64).clamp(shown, weight);
        bar.inc(reached - std::mem::replace(&mut shown, reached));
    };
    // A decoder that panics on one file must not end the batch.
    let outcome = catch_unwind(AssertUnwindSafe(|| job.run(&mut advance)));
    // Work that was never done would make the rest look quicker than it is.
    bar.dec_length(weight - shown);
    match outcome.unwrap_or_else(|_| Err(anyhow!("an internal error stopped this input"))) {
        Ok(outcome) => Some(outcome),
        Err(error) if is_closed_pipe(&error) && job.clip.targets.len() == 1 => {
            Some(Outcome::ReaderLeft)
        }
        Err(error) => {
            job.notes.fault(&error);
            None
        }
    }
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

fn notes_on(clip: &Clip, bar: &ProgressBar) -> Notes {
    let (path, bar) = (clip.path.clone(), bar.clone());
    Notes::new(move |level, message| {
        bar.suspend(|| say(format_args!("{level}: {}: {message}", path.display())));
    })
}

/// A clip's size in bytes stands for the time that it takes.
fn weight(clip: &Clip) -> u64 {
    let files = clip.sources.iter().flat_map(Sources::all).flat_map(Source::files);
    files.filter_map(|file| file.metadata().ok()).map(|metadata| metadata.len()).sum()
}

fn progress_bar(clips: &[Clip], args: &Args, length: u64) -> ProgressBar {
    let prints = clips.iter().flat_map(|clip| &clip.targets).any(|target| target.is_stdout());
    if args.quiet || prints && io::stdout().is_terminal() {
        return ProgressBar::hidden();
    }
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {eta} left");
    let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length).with_style(style).with_message(format!("0/{} inputs", clips.len()))
}

impl Summary {
    fn add(&mut self, clip: &Clip, outcome: Option<Outcome>, has_faults: bool) {
        match outcome {
            None => self.failed.push(clip.name.clone()),
            Some(Outcome::UpToDate) => self.skipped += 1,
            Some(_) if has_faults => self.incomplete.push(clip.name.clone()),
            Some(_) => self.done += 1,
        }
        if let Some(Outcome::Written { frames }) = outcome {
            self.frames += frames;
        }
    }

    fn count(&self) -> usize {
        self.done + self.skipped + self.incomplete.len() + self.failed.len()
    }

    fn print(&mut self, seconds: f64) {
        let mut parts = vec![format!("{} done", self.done)];
        if self.skipped > 0 {
            parts.push(format!("{} skipped as up to date (--force redoes them)", self.skipped));
        }
        for (names, state) in [(&mut self.incomplete, "incomplete"), (&mut self.failed, "failed")] {
            if !names.is_empty() {
                names.sort();
                let more = if names.len() > MOST_NAMED { ", …" } else { "" };
                let named = names[..names.len().min(MOST_NAMED)].join(", ");
                parts.push(format!("{} {state} ({named}{more})", names.len()));
            }
        }
        let plural = if self.frames == 1 { "" } else { "s" };
        say(format_args!("{}; {} frame{plural} in {seconds:.1} s", parts.join(", "), self.frames));
    }
}
