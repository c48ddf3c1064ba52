//! Runs clips side by side, shows their progress, and puts their data sets together.

mod clashes;
mod discover;
mod plan;
mod summary;
mod worker;

use std::cell::Cell;
use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::rc::Rc;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Instant;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
pub use plan::{Plan, plan};
use summary::Summary;
pub use worker::serve;
use worker::{Report, Worker};

use super::Args;
use super::clip::Clip;
use super::job::Outcome;
use super::set::{DataSet, Input};
use super::sources::Sources;
use crate::input::Source;
use crate::notes::{Notes, say};

/// A clip's outcome, which is `None` if it failed, and whether some of it was lost.
type Ending = (Option<Outcome>, bool);

pub fn run(Plan { clips, set }: &Plan, args: &Args) -> Result<ExitCode> {
    let (started, notes) = (Instant::now(), Notes::to_stderr());
    let set = (!set.is_empty()).then(|| DataSet::claim(set, args, &notes)).transpose()?;
    let (endings, mut summary) = (run_clips(clips, args), Summary::default());
    if let Some(set) = set {
        let inputs = clips.iter().zip(&endings).map(|(clip, (outcome, has_faults))| Input {
            clip,
            part: outcome.and(clip.share.as_ref()).map(|share| &share.part),
            is_whole: outcome.is_some() && !has_faults,
        });
        summary.tally += set.grow(&inputs.collect::<Vec<_>>(), args, &notes)?;
    }
    clips
        .iter()
        .zip(endings)
        .for_each(|(clip, (outcome, has_faults))| summary.add(clip, outcome, has_faults));
    // A lone input's error has said it all.
    if !args.quiet && (clips.len() > 1 || !summary.has_failures()) {
        summary.print(started.elapsed().as_secs_f64(), args.prune);
    }
    Ok(ExitCode::from(u8::from(!summary.is_flawless())))
}

fn run_clips(clips: &[Clip], args: &Args) -> Vec<Ending> {
    let cores = thread::available_parallelism().map_or(1, NonZeroUsize::get);
    let jobs = args.jobs.map_or(cores, NonZeroUsize::get).min(clips.len());
    let weights: Vec<u64> = clips.iter().map(weight).collect();
    let bar = progress_bar(clips, args, weights.iter().sum());
    let (next, endings) = (AtomicUsize::new(0), vec![OnceLock::new(); clips.len()]);
    let work = || {
        let mut worker = Worker::new((cores / jobs).clamp(1, 256));
        let places = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for place in places.take_while(|&place| place < clips.len()) {
            let clip = &clips[place];
            let (ending, report) = listen(clip.path.clone(), weights[place], bar.clone());
            match needs_a_process(clip, clips.len()) {
                true => worker.work_on(clip, report),
                false => worker::work_on(clip, args, report),
            }
            endings[place].get_or_init(|| ending.get());
            let ended = endings.iter().filter_map(OnceLock::get).count();
            bar.set_message(format!("{ended}/{} inputs", clips.len()));
        }
    };
    thread::scope(|scope| {
        // If no more threads can be had, those that did start take the rest.
        (1..jobs).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
    bar.finish_and_clear();
    endings.into_iter().map(|ending| ending.into_inner().unwrap_or_default()).collect()
}

/// A lone input that no C library decodes has nothing to fear. Standard input stays with this process.
fn needs_a_process(clip: &Clip, clips: usize) -> bool {
    let sources = || clip.sources.iter().flat_map(Sources::all);
    !sources().any(Source::is_stdin)
        && (clips > 1 || sources().any(|source| matches!(source, Source::Video(_))))
}

/// What shows a clip's reports, and where its ending will be.
fn listen(path: PathBuf, weight: u64, bar: ProgressBar) -> (Rc<Cell<Ending>>, impl Fn(Report)) {
    let (ending, shown) = (Rc::new(Cell::new((None, false))), Cell::new(0));
    (ending.clone(), move |report| match report {
        Report::Note(level, message) => {
            ending.set((None, ending.get().1 || level == "error"));
            bar.suspend(|| say(format_args!("{level}: {}: {message}", path.display())));
        }
        Report::Progress(share) => {
            let reached = ((share * weight as f64) as u64).clamp(shown.get(), weight);
            bar.inc(reached - shown.replace(reached));
        }
        Report::End(outcome) => {
            // Work that was never done would make the rest look quicker than it is.
            bar.dec_length(weight - shown.get());
            ending.set((outcome, ending.get().1));
        }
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
