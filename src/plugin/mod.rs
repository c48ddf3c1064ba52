//! The GStreamer plugin: the `robusthull` and `hulloverlay` elements, and their meta.

mod analytics;
mod every_frame;
mod hulloverlay;
mod liveness;
mod meta;
mod pictures;
mod regions;
mod robusthull;
mod style;

use gst::glib;

use crate::engine::pool::lock;

fn plugin_init(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    meta::register();
    robusthull::register(plugin)?;
    hulloverlay::register(plugin)
}

gst::plugin_define!(
    robusthull,
    env!("CARGO_PKG_DESCRIPTION"),
    plugin_init,
    env!("CARGO_PKG_VERSION"),
    "MIT/X11",
    env!("CARGO_PKG_NAME"),
    env!("CARGO_PKG_NAME"),
    "Unknown package origin"
);

const AUTHORS: &str = "The robusthull developers";

/// The content of a value that is being set as a property.
fn typed<'a, T: glib::value::FromValue<'a>>(value: &'a glib::Value) -> T {
    value.get().expect("GObject has checked the type")
}

fn always_template(name: &str, direction: gst::PadDirection, caps: &gst::Caps) -> gst::PadTemplate {
    gst::PadTemplate::new(name, direction, gst::PadPresence::Always, caps).expect("a plain name")
}
