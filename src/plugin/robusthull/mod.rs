//! `robusthull`: masks in; hull pictures, metas, messages and JSON lines out.

mod caps;
mod events;
mod failure;
mod imp;
mod lines;
mod output;
mod properties;
mod render;
mod setting_specs;
mod shallow;
mod stats;
mod stream;

use gst::glib;
use gst::prelude::*;

use self::output::Output;

glib::wrapper! {
    pub struct RobustHull(ObjectSubclass<imp::RobustHull>)
        @extends gst_video::VideoFilter, gst_base::BaseTransform, gst::Element, gst::Object;
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    gst::Element::register(Some(plugin), "robusthull", gst::Rank::NONE, RobustHull::static_type())
}
