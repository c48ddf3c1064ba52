//! What `watch` prints: events on standard output, and warnings on standard error.

use std::io;
use std::path::Path;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::Result;
use gstrobusthull::Event;
use gstrobusthull::internal::Moment;
use serde::Serialize;

use super::outbox::Outbox;
use crate::notes::{Notes, describe, without_urls};

/// Once told to stop, it waits this long for a reader that has stalled.
const GRACE: Duration = Duration::from_secs(2);

/// What happens to the camera and the recording, and not in the scene.
#[derive(Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum Status {
    Connected,
    Disconnected {
        cause: String,
    },
    /// Motion goes on in another clip than the one that its `motion-begin` named.
    Clip {
        clip: String,
    },
    RecordingFailed {
        cause: String,
    },
    /// The reader had stalled, and has missed this many events.
    EventsLost {
        count: u64,
    },
}

/// An event of the scene, with the files that show it.
#[derive(Serialize)]
struct Filmed<'a> {
    #[serde(flatten)]
    event: &'a Event,
    #[serde(skip_serializing_if = "Option::is_none")]
    clip: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    snapshot: Option<String>,
}

pub struct Reports {
    pub events: Outbox,
    pub notes: Notes,
    warnings: Rc<Outbox>,
    /// The latest frame's.
    pub moment: Moment,
    lost: u64,
}

impl Reports {
    pub fn new() -> Result<Self> {
        let warnings = Rc::new(Outbox::to(io::stderr())?);
        let shared = warnings.clone();
        let notes = Notes::new(move |level, text| {
            _ = shared.send(without_urls(&format!("{level}: {text}")))
        });
        Ok(Self {
            events: Outbox::to(io::stdout())?,
            notes,
            warnings,
            moment: Moment::default(),
            lost: 0,
        })
    }

    pub fn scene(&mut self, events: &[Event], clip: Option<&Path>, snapshot: Option<&Path>) {
        let name = |path: Option<&Path>, applies: bool| {
            Some(path.filter(|_| applies)?.display().to_string())
        };
        for event in events {
            let [begins, ends] = [
                matches!(event, Event::MotionBegin { .. }),
                matches!(event, Event::MotionEnd { .. }),
            ];
            self.say(&Filmed {
                event,
                clip: name(clip, begins || ends),
                snapshot: name(snapshot, begins),
            });
        }
    }

    pub fn say(&mut self, event: &impl Serialize) {
        if self.lost > 0 && !self.events.is_filling_up() {
            let count = std::mem::take(&mut self.lost);
            self.say(&Status::EventsLost { count });
        }
        self.lost += u64::from(self.lost > 0 || !self.events.send(self.moment.line(event)));
    }

    /// Reports a failure to record. Watching goes on.
    pub fn unless_failed<T>(&mut self, outcome: Result<T>) -> Option<T> {
        outcome.map_err(|error| self.say(&Status::RecordingFailed { cause: cause(&error) })).ok()
    }

    pub fn close(self, is_stopping: impl Fn() -> bool) {
        let mut since = None;
        let mut give_up =
            || is_stopping() && since.get_or_insert_with(Instant::now).elapsed() > GRACE;
        drop(self.notes);
        self.events.close(&mut give_up);
        Rc::into_inner(self.warnings).into_iter().for_each(|warnings| warnings.close(&mut give_up));
    }
}

pub fn cause(error: &anyhow::Error) -> String {
    without_urls(&describe(error))
}
