//! What the engine reports, and the forms that it can be put in.

#[cfg(any(feature = "plugin", feature = "cli"))]
mod class_names;
mod labels;
mod placing;
mod record;

#[cfg(any(feature = "plugin", feature = "cli"))]
pub use class_names::ClassNames;
pub use labels::{label_spans, spans_by_id};
pub use placing::{MaskFit, is_same_shape};
pub(crate) use record::rounded;
pub use record::{FrameHulls, MAX_OBJECTS, Object};
