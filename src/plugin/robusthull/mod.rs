//! `robusthull`: masks in; hull pictures, metas, messages and JSON lines out.

mod caps;
mod events;
mod failure;
mod imp;
mod lines;
mod properties;
mod render;
mod setting_specs;
mod shallow;
mod stats;
mod stream;

use gst::glib;
use gst::prelude::*;

/// What the source pad carries. The numbers are the property's: only append.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstRobustHullOutput")]
enum Output {
    #[default]
    #[enum_value(name = "GRAY8, with 255 in the hulls and 0 elsewhere", nick = "mask")]
    Mask,
    #[enum_value(name = "GRAY16_LE, with each hull's id in it and 0 elsewhere", nick = "labels")]
    Labels,
    #[enum_value(name = "The input, with the hulls drawn on it", nick = "overlay")]
    Overlay,
    #[enum_value(name = "RGBA, showing the level set and its curves", nick = "distance")]
    Distance,
    #[enum_value(name = "The input, with only the metas added", nick = "passthrough")]
    Passthrough,
    #[enum_value(
        name = "GRAY8, the mask before any hull: 255 if set, and 127 in shadows",
        nick = "foreground"
    )]
    Foreground,
}

glib::wrapper! {
    pub struct RobustHull(ObjectSubclass<imp::RobustHull>)
        @extends gst_video::VideoFilter, gst_base::BaseTransform, gst::Element, gst::Object;
}

pub fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    gst::Element::register(Some(plugin), "robusthull", gst::Rank::NONE, RobustHull::static_type())
}
