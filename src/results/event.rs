//! What happens to objects, and in the scene.

use serde::{Deserialize, Serialize};

use super::FrameHulls;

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

/// When an event happened, for where it stands without its frame.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Moment {
    pub frame: u64,
    pub pts: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
}

impl Moment {
    pub fn of(hulls: &FrameHulls) -> Self {
        Self { frame: hulls.frame, pts: hulls.pts, time: hulls.time.clone() }
    }

    /// The line of JSON for an event at this moment.
    #[cfg(any(feature = "plugin", feature = "cli"))]
    pub fn line(&self, event: &impl Serialize) -> String {
        #[derive(Serialize)]
        struct Both<'a, T> {
            #[serde(flatten)]
            event: T,
            #[serde(flatten)]
            moment: &'a Moment,
        }
        serde_json::to_string(&Both { event, moment: self }).expect("an event is numbers and text")
    }
}

/// UTC in RFC 3339, to the millisecond. `None` before 1970 and after 9999.
pub fn rfc3339(time: std::time::SystemTime) -> Option<String> {
    const YEAR_10000: u64 = 253_402_300_800;
    let since = time.duration_since(std::time::UNIX_EPOCH).ok()?;
    (since.as_secs() < YEAR_10000).then(|| humantime::format_rfc3339_millis(time).to_string())
}
