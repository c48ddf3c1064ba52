//! The engine's errors as the bus takes them.

use crate::error::Error;
use crate::plugin::pictures::bad_format;

pub fn engine_failure(error: Error) -> gst::ErrorMessage {
    match error {
        Error::Setting { .. } => gst::error_msg!(gst::LibraryError::Settings, ("{error}")),
        Error::Frame(_) => bad_format(error),
        _ => gst::error_msg!(gst::LibraryError::Failed, ("{error}")),
    }
}
