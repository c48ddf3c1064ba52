//! When something happened.

use serde::Serialize;

use super::FrameHulls;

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
