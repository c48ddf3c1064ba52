//! Lets Python hear of Ctrl-C during a long solve.

use std::sync::OnceLock;

use crate::error::Error;

/// Once it has said true, it must do so until the error has been returned.
pub static INTERRUPT: OnceLock<fn() -> bool> = OnceLock::new();

pub(super) fn must_stop() -> bool {
    INTERRUPT.get().is_some_and(|has_come| has_come())
}

pub(super) fn check() -> Result<(), Error> {
    if must_stop() { Err(Error::Interrupted) } else { Ok(()) }
}
