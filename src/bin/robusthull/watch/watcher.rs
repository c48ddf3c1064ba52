//! The loop that connects, analyses and records.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, SystemTime};

use anyhow::{Context, Result, anyhow};
use gstrobusthull::internal::{Moment, rfc3339};
use gstrobusthull::{Event, FrameHulls};

use super::analyst::Analyst;
use super::connection::{Connection, Next, Picture};
use super::recorder::Recorder;
use super::reports::{Reports, Status, cause};
use super::source::Source;
use super::store::Store;
use super::window::Window;
use super::{Args, heap};
use crate::export::write_rgba_jpeg;
use crate::media::Unauthorised;

const TICK: Duration = Duration::from_millis(50);
/// Between two tries to connect.
const TICKS_OF_REST: u32 = 20;
/// A frame that is early by this share of the interval of `--analysis-rate` is on time.
const JITTER: f64 = 0.1;

pub struct Watcher<'a> {
    args: &'a Args,
    is_stopping: Arc<AtomicBool>,
    analyst: Analyst,
    recorder: Option<Recorder>,
    window: Option<Window>,
    reports: Reports,
    /// Of all connections, analysed or not.
    frames: u64,
    /// When the next frame is to be analysed, in the stream's seconds.
    due: f64,
}

impl<'a> Watcher<'a> {
    pub fn new(args: &'a Args, is_stopping: Arc<AtomicBool>) -> Result<Self> {
        let analyst = Analyst::new(&args.settings.0, args.drawing.style())?;
        let store =
            args.record.as_ref().map(|folder| Store::open(folder, args.max_size)).transpose()?;
        let recorder = store.map(|store| Recorder::new(store, args.settings.0.min_duration));
        let window = args.window.then(Window::open).transpose().context("cannot open a window")?;
        Ok(Self {
            args,
            is_stopping,
            analyst,
            recorder,
            window,
            reports: Reports::new()?,
            frames: 0,
            due: 0.0,
        })
    }

    pub fn run(mut self, source: &Source) -> Result<()> {
        let outcome = self.reconnect_for_ever(source);
        self.reports.close(|| self.is_stopping.load(Relaxed));
        match source {
            Source::File(path, _) => outcome.with_context(|| path.display().to_string()),
            _ => outcome,
        }
    }

    /// Without a recording, there is no point in going on for nobody.
    fn goes_on(&self) -> bool {
        !self.is_stopping.load(Relaxed)
            && (self.recorder.is_some() || self.reports.events.has_reader())
    }

    fn reconnect_for_ever(&mut self, source: &Source) -> Result<()> {
        let mut last_cause = None;
        while self.goes_on() {
            let mut connection = Connection::new(source, self.recorder.is_some())?;
            let outcome = connection.start().and_then(|()| self.follow(&mut connection));
            self.end(&connection);
            let error = match outcome {
                _ if !connection.is_live || !self.goes_on() => return outcome,
                // A camera that has let us in before may only be starting up.
                Err(error) if error.is::<Unauthorised>() && self.frames == 0 => return Err(error),
                Err(error) if error.is::<gstrobusthull::Error>() => return Err(error),
                Err(error) => error,
                Ok(()) => anyhow!("the stream has ended"),
            };
            let cause = cause(&error);
            if last_cause.replace(cause.clone()).as_ref() != Some(&cause) || connection.frames > 0 {
                self.reports.moment =
                    Moment { frame: self.frames, pts: None, time: rfc3339(SystemTime::now()) };
                self.reports.say(&Status::Disconnected { cause });
            }
            drop(connection);
            heap::trim();
            (0..TICKS_OF_REST)
                .take_while(|_| self.goes_on())
                .for_each(|_| std::thread::sleep(TICK));
        }
        Ok(())
    }

    fn follow(&mut self, connection: &mut Connection) -> Result<()> {
        self.due = f64::MIN;
        while self.goes_on() {
            let next = connection.next(|warning| self.reports.notes.warn(warning))?;
            self.take_packets(connection);
            let mut picture = match next {
                Next::Frame(picture) => picture,
                Next::NotYet => continue,
                Next::End => break,
            };
            if !connection.is_live {
                picture.pts = self.args.settings.time_of(self.frames, picture.pts);
            }
            let time = picture.time.and_then(rfc3339);
            self.reports.moment = Moment { frame: self.frames, pts: Some(picture.pts), time };
            self.frames += 1;
            if connection.is_live && connection.frames == 1 {
                self.reports.say(&Status::Connected);
            }
            self.recorder.iter_mut().for_each(|recorder| recorder.forget_before(picture.stamp));
            let interval = self.args.analysis_rate.map_or(0.0, f64::recip);
            if picture.pts + JITTER * interval >= self.due {
                self.due = (self.due + interval).max(picture.pts + (1.0 - JITTER) * interval);
                self.analyse(&picture)?;
            }
            // A file can wait for its reader.
            while !connection.is_live
                && self.reports.events.is_filling_up()
                && self.reports.events.has_reader()
                && self.goes_on()
            {
                std::thread::sleep(TICK);
            }
        }
        Ok(())
    }

    fn take_packets(&mut self, connection: &Connection) {
        for packet in connection.packets.try_iter() {
            self.recorder
                .as_mut()
                .and_then(|recorder| self.reports.unless_failed(recorder.add(packet)));
        }
    }

    fn analyse(&mut self, picture: &Picture) -> Result<()> {
        let hulls = self.analyst.find(picture)?;
        let begins = hulls.events.iter().any(|event| matches!(event, Event::MotionBegin { .. }));
        let mut snapshot = None;
        if self.analyst.engine.has_motion() {
            let stem = self.stem();
            if begins {
                let saved = self.save_snapshot(picture, &hulls, &stem);
                snapshot = self.reports.unless_failed(saved).flatten();
            }
            if let Some(recorder) = &mut self.recorder
                && self.reports.unless_failed(recorder.start(&stem)) == Some(true)
                && let Some(path) = recorder.path().filter(|_| !begins)
            {
                self.reports.say(&Status::Clip { clip: path.display().to_string() });
            }
        }
        self.report(&hulls.events, snapshot);
        if let Some(window) = &self.window {
            let (pixels, notes) = (self.analyst.draw(picture, &hulls)?, &self.reports.notes);
            if let Err(error) =
                window.show(pixels, [hulls.width, hulls.height], |warning| notes.warn(warning))
            {
                notes.warn(format_args!("{error}: watching goes on without the window"));
                self.window = None;
            }
        }
        self.analyst.take_warnings().for_each(|warning| self.reports.notes.warn(warning));
        Ok(())
    }

    /// A clip is whole by the time that its `motion-end` is read.
    fn report(&mut self, events: &[Event], snapshot: Option<PathBuf>) {
        let clip = self.recorder.as_ref().and_then(Recorder::path).cloned();
        if let Some(recorder) = self.recorder.as_mut().filter(|_| !self.analyst.engine.has_motion())
        {
            self.reports.unless_failed(recorder.stop());
        }
        self.reports.scene(events, clip.as_deref(), snapshot.as_deref());
    }

    fn end(&mut self, connection: &Connection) {
        self.take_packets(connection);
        let events = self.analyst.engine.finish();
        self.report(&events, None);
        self.recorder.iter_mut().for_each(Recorder::forget);
    }

    fn save_snapshot(
        &mut self,
        picture: &Picture,
        hulls: &FrameHulls,
        stem: &str,
    ) -> Result<Option<PathBuf>> {
        let Some(Recorder { store, .. }) = &mut self.recorder else { return Ok(None) };
        let (path, mut jpeg) = (store.free_path(stem, "jpg"), Vec::new());
        write_rgba_jpeg(
            &mut jpeg,
            [hulls.width, hulls.height],
            &self.analyst.draw(picture, hulls)?,
        )?;
        store
            .save_jpeg(&path, &jpeg)
            .with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Some(path))
    }

    /// What files of this moment are called. Not every file system takes a colon.
    fn stem(&self) -> String {
        let Moment { pts, time, .. } = &self.reports.moment;
        let millis = (1000.0 * pts.unwrap_or(0.0)).round() as u64;
        let (hours, minutes, seconds) =
            (millis / 3_600_000, millis / 60_000 % 60, millis / 1000 % 60);
        let into_file = || format!("{hours:02}h{minutes:02}m{seconds:02}.{:03}s", millis % 1000);
        time.as_ref().map_or_else(into_file, |time| time.replace(':', "-"))
    }
}
