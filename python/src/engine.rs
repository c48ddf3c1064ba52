//! The engine, with settings by name.

use std::collections::HashMap;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, UNIX_EPOCH};

use gstrobusthull::internal::stream::settings;
use gstrobusthull::internal::{Extras, Meaning, rfc3339};
use gstrobusthull::{Error, Frame, FrameHulls, LookAhead, Settings};
use numpy::{IntoPyArray, PyArray2, PyUntypedArray};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::results::{Hulls, events};
use crate::{arrays, signals};

/// A frame's hulls unless they are still held, and the warnings that came up.
type Processed = (Option<Hulls>, Vec<String>);

/// A frame's time of day, and some of its values, each with its class and its score.
type More = (Option<f64>, Vec<(u32, Option<u32>, Option<f64>)>);

/// Every method lets go of the GIL before it takes the lock, so threads may share an engine.
#[pyclass(frozen, module = "robusthull._native")]
pub struct Engine(Mutex<LookAhead>);

#[pymethods]
impl Engine {
    /// Each setting is given as the command takes it.
    #[new]
    fn new(settings: HashMap<String, String>, look_ahead: u32) -> PyResult<Self> {
        let engine = parse(&settings).and_then(gstrobusthull::Engine::new);
        Ok(Self(
            engine.and_then(|engine| LookAhead::new(engine, look_ahead)).map_err(raise)?.into(),
        ))
    }

    fn configure(&self, py: Python, settings: HashMap<String, String>) -> PyResult<()> {
        py.detach(|| self.lock().engine().configure(parse(&settings)?)).map_err(raise)
    }

    fn process(
        &self,
        py: Python,
        array: &Bound<PyUntypedArray>,
        pts: Option<f64>,
        more: More,
    ) -> PyResult<Processed> {
        self.run(py, arrays::frame(array)?.with_pts(pts), None, more)
    }

    fn process_stack(
        &self,
        py: Python,
        masks: Vec<(u32, Bound<PyUntypedArray>)>,
        size: [u32; 2],
        pts: Option<f64>,
        more: More,
    ) -> PyResult<Processed> {
        let frames = masks.iter().map(|(value, mask)| Ok((*value, arrays::frame(mask)?)));
        let frames = frames.collect::<PyResult<Vec<_>>>()?;
        let blank = Frame::blank(size[0], size[1]).map_err(|error| raise(error.into()))?;
        self.run(py, blank.with_pts(pts), Some(&frames), more)
    }

    /// The frames that are still held, after `last`, which was returned before; and the warnings.
    fn drain(&self, py: Python, last: Option<&Hulls>) -> PyResult<(Vec<Hulls>, Vec<String>)> {
        let mut frames = Vec::from_iter(last.map(|last| FrameHulls::clone(&last.0)));
        let drain = || {
            let mut clip = self.lock();
            let ((rest, outcome), engine) = (clip.drain(), clip.engine());
            frames.extend(rest.into_iter().map(|held| held.hulls));
            if let Some(last) = frames.last_mut().filter(|_| engine.settings().asks_for_events()) {
                last.events.extend(engine.finish());
            }
            outcome.map(|()| engine.take_warnings().iter().map(in_python).collect())
        };
        let warnings = py.detach(drain).map_err(raise)?;
        Ok((frames.into_iter().map(Hulls::from).collect(), warnings))
    }

    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        events(py, &py.detach(|| self.lock().engine().finish()))
    }

    fn reset(&self, py: Python) {
        py.detach(|| self.lock().engine().reset());
    }

    fn level_set<'py>(&self, py: Python<'py>, hulls: &Hulls) -> Bound<'py, PyArray2<f32>> {
        py.detach(|| self.lock().engine().level_set(&hulls.0.objects)).into_pyarray(py)
    }
}

impl Engine {
    fn lock(&self) -> MutexGuard<'_, LookAhead> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run(
        &self,
        py: Python,
        frame: Frame,
        stack: Option<&[(u32, Frame)]>,
        (time, meanings): More,
    ) -> PyResult<Processed> {
        let read = |seconds| {
            let time = Duration::try_from_secs_f64(seconds)
                .ok()
                .and_then(|since| UNIX_EPOCH.checked_add(since));
            time.filter(|&time| rfc3339(time).is_some())
                .ok_or_else(|| PyValueError::new_err("`time` must lie between 1970 and 9999"))
        };
        let time = time.map(read).transpose()?;
        let legend = meanings
            .into_iter()
            .map(|(value, class, score)| (value, Meaning { class, score }))
            .collect();
        let run = || {
            let mut engine = self.lock();
            let extras = Extras { stack, legend: Some(&legend), ..Extras::default() };
            let ready = engine.add(&frame.with_time(time), &extras)?.map(|held| held.hulls.into());
            Ok((ready, engine.engine().take_warnings().iter().map(in_python).collect()))
        };
        py.detach(run).map_err(raise)
    }
}

fn parse(given: &HashMap<String, String>) -> Result<Settings, Error> {
    let mut all = Settings::default();
    for setting in settings::all() {
        if let Some(text) = given.get(&setting.name().replace('-', "_")) {
            setting.set(&mut all, setting.parse(text)?)?;
        }
    }
    Ok(all)
}

fn raise(error: Error) -> PyErr {
    if let Some(exception) = signals::take_exception() {
        return exception;
    }
    match error {
        Error::Worker(_) => PyRuntimeError::new_err(in_python(&error)),
        _ => PyValueError::new_err(in_python(&error)),
    }
}

/// A message with its settings, which are in backquotes, spelt as arguments.
fn in_python(message: &impl ToString) -> String {
    let spell = |(index, part): (usize, &str)| {
        if index % 2 == 1 { part.replace('-', "_") } else { part.into() }
    };
    let text = message.to_string().replace("annotate them with --stills", "call hulls() on each");
    text.split('`').enumerate().map(spell).collect::<Vec<_>>().join("`")
}
