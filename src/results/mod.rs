//! What the engine reports, and the forms that it can be put in.

#[cfg(any(feature = "plugin", feature = "cli"))]
mod class_names;
mod event;
mod labels;
mod moment;
mod placing;
mod record;
mod withheld;

#[cfg(any(feature = "plugin", feature = "cli"))]
pub use class_names::ClassNames;
pub use event::{Direction, Event};
pub use labels::{label_spans, spans_by_id};
pub use moment::{Moment, rfc3339};
#[cfg(any(feature = "plugin", feature = "cli"))]
pub use placing::Placement;
pub use placing::{MaskFit, is_same_shape};
pub use record::{FrameHulls, Meaning, Object, rounded};
pub use withheld::{Reason, Withheld};
