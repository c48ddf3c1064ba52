//! What happens to objects, and in the scene.

use serde::{Deserialize, Serialize};

/// Something that happened in a frame. In JSON, the field `event` has the variant's name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Event {
    /// An object is reported for the first time.
    #[non_exhaustive]
    Appear { id: u64 },
    /// An object's track has ended.
    #[non_exhaustive]
    Leave { id: u64 },
    /// An object has come into a zone.
    #[non_exhaustive]
    Enter { id: u64, zone: String },
    /// An object has left a zone, after `dwell` seconds in it.
    #[non_exhaustive]
    Exit { id: u64, zone: String, dwell: f64 },
    /// An object has crossed a line.
    #[non_exhaustive]
    Cross { id: u64, line: String, direction: Direction },
    /// An object has lasted `min-duration`: in this zone, if there are zones.
    #[non_exhaustive]
    MotionBegin {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        zone: Option<String>,
    },
    /// There has been no such object for `linger` seconds.
    #[non_exhaustive]
    MotionEnd {
        #[serde(default, skip_serializing_if = "Option::is_none")]
        zone: Option<String>,
    },
}

/// The side of a line that an object ends on, as seen on the screen from the line's first point
/// towards its second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Direction {
    Left,
    Right,
}
