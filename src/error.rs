//! What can go wrong, in the user's terms.

use crate::mask::FrameError;
use crate::mask::MAX_OBJECTS;
use crate::results::Reason;

/// Why an engine could not be set up, or a frame not be processed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or does not go with the others or with the frame.
    #[error("`{name}` {problem}")]
    #[non_exhaustive]
    Setting { name: String, problem: String },
    /// The frame cannot be read.
    #[error(transparent)]
    Frame(#[from] FrameError),
    /// The solver's parameters do not lead to a solution.
    #[error("the solver diverged: {0}")]
    Diverged(String),
    /// The program asked the full solver to stop.
    #[error("the solver was interrupted")]
    Interrupted,
    /// A worker could not be started, or panicked.
    #[error("a worker failed: {0}")]
    Worker(String),
}

/// Something that the user should hear of. An engine gives each kind at most once in an hour of its stream.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The frame has content, yet no pixel is set.
    #[error(
        "the mask has values up to {brightest}, but none is past the threshold of {threshold}: \
         lower `threshold`"
    )]
    #[non_exhaustive]
    BelowThreshold { brightest: u16, threshold: u16 },
    /// The colours are blank, and the alpha channel is not.
    #[error("the mask seems to be in the alpha channel: set `channel` to alpha")]
    MaskInAlpha,
    /// Most of the frame is set.
    #[error(
        "{percent}% of the mask is set: if the objects are the other pixels, change `invert`; \
         if the background is not black, raise `threshold`"
    )]
    #[non_exhaustive]
    MostlySet { percent: u8 },
    /// A frame had more objects than are reported.
    #[error(
        "a frame has more than {MAX_OBJECTS} objects, so only the largest are kept: \
         raise `min-area` to drop small ones"
    )]
    TooManyObjects,
    /// Solid shapes are left out because they do not last, in a mask with no other noise.
    #[error(
        "shapes that last a single frame are left out as noise: if they are objects, set `model` \
         to exact; if the masks are unrelated pictures, annotate them with --stills"
    )]
    FleetingShapes,
    /// With `objects=labels` or `instances`, a value has a second large shape that is in no hull.
    #[error(
        "the value {value} has a large separate shape, which is left out: if each shape is an \
         object, set `objects` to classes"
    )]
    #[non_exhaustive]
    SeparateShape { value: u32 },
    /// A large shape lasts, and stays without a hull.
    #[error(
        "a lasting shape at {x},{y} has been left out as {}: `explain` shows all such shapes",
        match reason {
            Reason::Sensitivity => "too faint; if it is an object, raise `sensitivity`",
            Reason::Objects => "no part of the one object; if it is a part, set `model` to exact, and if it is another, set `objects` to many",
            _ => "noise; if it is an object, set `min-area` to half of its area",
        }
    )]
    #[non_exhaustive]
    ShapeLeftOut { x: u32, y: u32, reason: Reason },
    /// With `subtract_background`, an object has lost its hull by resting.
    #[error(
        "an object at {x},{y} has rested until it became background, and has lost its hull: to \
         keep it, raise `absorb-after`"
    )]
    #[non_exhaustive]
    Absorbed { x: u32, y: u32 },
    /// Shapes keep coming and going at one place, and none travels.
    #[error(
        "the place around {x},{y} keeps changing, though nothing goes anywhere: if it is a flag, a \
         screen or the like, put it in `exclude`"
    )]
    #[non_exhaustive]
    Restless { x: u32, y: u32 },
    /// A flat grey beside white is not set.
    #[error(
        "the value {value} is read as background: if it is an object, set `threshold` to 0, or `objects` to labels"
    )]
    #[non_exhaustive]
    ValueLeftOut { value: u32 },
    /// A zone or a line can give no event.
    #[error("{name:?} of `zones` or `lines` lies outside the frame of {width}x{height} pixels")]
    #[non_exhaustive]
    OutsideFrame { name: String, width: u32, height: u32 },
}
