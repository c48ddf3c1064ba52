//! `hulloverlay`: draws the hulls from one pad on the pictures from another.
//!
//! Like `textoverlay`, it is a filter with a side input and not an aggregator. The video's
//! segments, tags, gaps and allocation then pass straight through, and the video can flush or end
//! without the other pad.

mod backlog;
mod drawing;
mod element;
mod hulls_pad;
mod imp;
mod pairing;
mod properties;
mod src_pad;
mod stale;
mod state;
mod streams;
mod video_pad;
mod waiting;

use gst::glib;
use gst::prelude::*;

glib::wrapper! {
    pub struct HullOverlay(ObjectSubclass<element::HullOverlay>) @extends gst::Element, gst::Object;
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    gst::Element::register(Some(plugin), "hulloverlay", gst::Rank::NONE, HullOverlay::static_type())
}
