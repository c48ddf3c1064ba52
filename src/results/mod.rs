//! What the engine reports, and the forms that it can be put in.

#[cfg(any(feature = "plugin", feature = "cli"))]
mod class_names;
mod event;
mod labels;
mod placing;
mod record;

#[cfg(any(feature = "plugin", feature = "cli"))]
pub use class_names::ClassNames;
pub use event::{Direction, Event, Moment, rfc3339};
pub use labels::{label_spans, spans_by_id};
#[cfg(any(feature = "plugin", feature = "cli"))]
pub use placing::Placement;
pub use placing::{MaskFit, is_same_shape};
pub use record::{FrameHulls, MAX_OBJECTS, Meaning, Object, rounded};
