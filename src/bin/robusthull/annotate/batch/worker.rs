//! Works on clips in a process of its own, so that a decoder that crashes takes only one with it.
//!
//! The worker is this program with the same arguments. Its standard input is a socket, over which
//! it is told a clip's path, and reports on that clip, in lines of JSON.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::{Child, Command};
use std::rc::Rc;

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Serialize};

use crate::annotate::Args;
use crate::annotate::clip::Clip;
use crate::annotate::job::{Job, Outcome};
use crate::memory;
use crate::notes::{Notes, describe};

#[derive(Serialize, Deserialize)]
pub enum Report {
    /// "warning" or "error", and the message.
    Note(String, String),
    /// The share of the clip that is done.
    Progress(f64),
    /// `None` if it failed.
    End(Option<Outcome>),
}

/// Works on `clip` in this process.
pub fn work_on(clip: &Clip, args: &Args, report: impl Fn(Report) + 'static) {
    memory::blame(&clip.path);
    let report = Rc::new(report);
    let shared = report.clone();
    let notes =
        Notes::new(move |level, message| shared(Report::Note(level.into(), message.into())));
    let job = Job { clip, args, notes: &notes };
    let outcome =
        catch_unwind(AssertUnwindSafe(|| job.run(&mut |share| report(Report::Progress(share)))));
    report(Report::End(
        match outcome.unwrap_or_else(|_| Err(anyhow!("an internal error stopped this input"))) {
            Err(error) if is_closed_pipe(&error) && clip.targets.len() == 1 && !clip.has_set() => {
                Some(Outcome::ReaderLeft)
            }
            outcome => outcome.map_err(|error| notes.fault(&error)).ok(),
        },
    ));
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// The worker's side. It ends the moment that the batch does, even by `kill -9`.
pub fn serve(clips: &[Clip], args: &Args) -> Result<()> {
    let socket = UnixStream::from(io::stdin().as_fd().try_clone_to_owned()?);
    let (sender, paths) = std::sync::mpsc::channel::<OsString>();
    std::thread::Builder::new().spawn(move || {
        let lines = io::stdin().lines().map_while(Result::ok);
        lines
            .filter_map(|line| serde_json::from_str(&line).ok())
            .for_each(|path| _ = sender.send(path));
        // SAFETY: it has no preconditions, and unlike `exit` it is safe beside running decoders.
        unsafe { libc::_exit(0) }
    })?;
    for path in paths {
        let clip = clips.iter().find(|clip| clip.path == path).context("the input has gone")?;
        let socket = socket.try_clone()?;
        work_on(clip, args, move |report| _ = send(&socket, &report));
    }
    Ok(())
}

fn send(mut socket: &UnixStream, message: &impl Serialize) -> Result<()> {
    Ok(socket.write_all((serde_json::to_string(message)? + "\n").as_bytes())?)
}

/// The batch's side. The process is started when it is needed, and again after a crash.
pub struct Worker {
    threads: usize,
    process: Option<(Child, BufReader<UnixStream>)>,
}

impl Worker {
    pub fn new(threads: usize) -> Self {
        Self { threads, process: None }
    }

    pub fn work_on(&mut self, clip: &Clip, report: impl Fn(Report)) {
        if let Err(error) = self.delegate(clip, &report) {
            report(Report::Note("error".into(), describe(&error)));
            report(Report::End(None));
        }
    }

    fn delegate(&mut self, clip: &Clip, report: &impl Fn(Report)) -> Result<()> {
        let (mut child, mut socket) = self.process.take().map_or_else(|| self.start(), Ok)?;
        // If it has died, the next step finds out.
        let _ = send(socket.get_ref(), &clip.path.as_os_str());
        let mut reports =
            (&mut socket).lines().map_while(|line| serde_json::from_str(&line.ok()?).ok());
        let mut pass_on = |next: Report| {
            let is_end = matches!(next, Report::End(_));
            report(next);
            is_end
        };
        if reports.any(&mut pass_on) {
            self.process = Some((child, socket));
            return Ok(());
        }
        drop(socket);
        Err(match child.wait()?.signal() {
            Some(libc::SIGKILL) => {
                anyhow!("its process was killed, as happens when memory runs out")
            }
            Some(signal) => anyhow!(
                "its decoder crashed, with signal {signal}: convert it, or pipe in \
                 `ffmpeg -i VIDEO -pix_fmt gray -f yuv4mpegpipe -`"
            ),
            None => anyhow!("its process stopped"),
        })
    }

    fn start(&self) -> Result<(Child, BufReader<UnixStream>)> {
        let (own, theirs) = UnixStream::pair()?;
        let mut command = Command::new(std::env::current_exe()?);
        command
            .args(["annotate", "--worker", &self.threads.to_string()])
            .args(std::env::args_os().skip(2));
        let child =
            command.stdin(OwnedFd::from(theirs)).spawn().context("cannot start a process")?;
        Ok((child, BufReader::new(own)))
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        if let Some((mut child, socket)) = self.process.take() {
            drop(socket);
            let _ = child.wait();
        }
    }
}
