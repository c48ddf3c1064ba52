//! `hulloverlay`: draws the hulls from one pad on the pictures from another.
//!
//! The video, with its events, passes through an inner `queue`. Each picture that leaves the queue
//! waits for the hulls with its running time, until later ones, a gap or the end show that none
//! will come. The queue takes more pictures only while one is waiting, so that a `tee` before it
//! can go on feeding the mask branch.
//!
//! Live, a picture waits until `max-wait` after it came in, whatever its timestamp says, and a mask
//! branch that falls behind skips frames in its own queues. Offline, it waits until the queue can
//! take no more and the hulls have stalled. The element makes no QoS events of its own.

mod drawing;
mod hulls_pad;
mod imp;
mod pairing;
mod properties;
mod src_pad;
mod stale;
mod state;
mod video_pad;

use gst::glib;
use gst::prelude::*;

glib::wrapper! {
    pub struct HullOverlay(ObjectSubclass<state::HullOverlay>) @extends gst::Bin, gst::Element, gst::Object;
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    gst::Element::register(Some(plugin), "hulloverlay", gst::Rank::NONE, HullOverlay::static_type())
}
