//! The property `output`.

use gst::glib;

/// What the source pad carries. The numbers are the property's: only append.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, glib::Enum)]
#[enum_type(name = "GstRobustHullOutput")]
pub enum Output {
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
