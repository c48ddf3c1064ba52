//! What each streaming thread keeps to itself.

use gst_video::VideoInfo;

use super::backlog::Backlog;
use crate::draw::Painter;
use crate::plugin::pictures::Spares;

#[derive(Default)]
pub struct VideoStream {
    pub segment: Option<gst::Segment>,
    pub backlog: Backlog,
    pub waiting: Waiting,
    pub drawing: Drawing,
    /// What downstream said while the pad's own thread was away.
    pub refusal: Option<gst::FlowError>,
}

#[derive(Default)]
pub struct Waiting {
    pub bare_in_a_row: u64,
    pub has_warned: bool,
}

#[derive(Default)]
pub struct Drawing {
    pub format: Option<(VideoInfo, Spares)>,
    pub painter: Painter,
    pub has_warned_of_shape: bool,
}

#[derive(Default)]
pub struct HullsStream {
    pub segment: Option<gst::Segment>,
    pub has_warned_of_no_meta: bool,
}
