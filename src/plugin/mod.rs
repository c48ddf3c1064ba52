//! The GStreamer plugin: the `robusthull` and `hulloverlay` elements, and their meta.

mod analytics;
mod element;
mod every_frame;
mod hulloverlay;
mod liveness;
mod meta;
mod pictures;
mod regions;
mod removal;
mod robusthull;
mod style;

use gst::glib;

use self::element::{AUTHORS, always_template, typed};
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
