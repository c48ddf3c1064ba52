//! What the declarations of both elements share.

use gst::glib;

pub const AUTHORS: &str = "The robusthull developers";

/// The content of a value that is being set as a property.
pub fn typed<'a, T: glib::value::FromValue<'a>>(value: &'a glib::Value) -> T {
    value.get().expect("GObject has checked the type")
}

pub fn always_template(
    name: &str,
    direction: gst::PadDirection,
    caps: &gst::Caps,
) -> gst::PadTemplate {
    gst::PadTemplate::new(name, direction, gst::PadPresence::Always, caps).expect("a plain name")
}
