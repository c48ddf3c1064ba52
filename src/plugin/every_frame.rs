//! The query by which `hulloverlay` learns that a `robusthull` upstream must get every frame.

use gst::prelude::*;

const NAME: &str = "robusthull-needs-every-frame";

pub fn is_needed(sink_pad: &gst::Pad) -> bool {
    sink_pad.peer_query(&mut gst::query::Custom::new(gst::Structure::new_empty(NAME)))
}

/// Whether `query` is that question. To answer it at all is to say yes.
pub fn is_asked(query: &gst::QueryRef) -> bool {
    query.structure().is_some_and(|structure| structure.has_name(NAME))
}
