//! Lets Ctrl-C stop the full solver, which runs for long without the GIL.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use pyo3::prelude::*;

/// Taking the GIL more often would slow other threads down, and be slowed by them.
const INTERVAL: Duration = Duration::from_millis(100);

thread_local! {
    static LAST_LOOK: Cell<Instant> = Cell::new(Instant::now());
    static RAISED: RefCell<Option<PyErr>> = const { RefCell::new(None) };
}

/// Runs Python's signal handlers now and then, and says whether one has raised an exception.
pub fn has_raised() -> bool {
    if RAISED.with_borrow(Option::is_none) && LAST_LOOK.get().elapsed() >= INTERVAL {
        RAISED.set(Python::try_attach(|py| py.check_signals().err()).flatten());
        LAST_LOOK.set(Instant::now());
    }
    RAISED.with_borrow(Option::is_some)
}

pub fn take_exception() -> Option<PyErr> {
    RAISED.take()
}
