//! The properties that say how hulls look, which both elements have.

use gst::glib;
use gst::prelude::*;

use super::typed;
use crate::draw::Style;
use crate::error::Error;

const AUTO: f64 = -1.0;

pub fn specs() -> [glib::ParamSpec; 6] {
    let default = Style::default();
    [
        glib::ParamSpecDouble::builder("line-width")
            .nick("Line width")
            .blurb("Width of the drawn outlines in pixels (-1: by the picture's size)")
            .minimum(AUTO)
            .maximum(64.0)
            .default_value(default.line_width.unwrap_or(AUTO))
            .mutable_playing()
            .build(),
        glib::ParamSpecDouble::builder("fill-opacity")
            .nick("Fill opacity")
            .blurb("Opacity of the colour drawn inside each hull (0: none)")
            .minimum(0.0)
            .maximum(1.0)
            .default_value(default.fill_opacity)
            .mutable_playing()
            .build(),
        glib::ParamSpecBoolean::builder("show-ids")
            .nick("Show ids")
            .blurb("Draw each hull's id above it")
            .default_value(default.show_ids)
            .mutable_playing()
            .build(),
        glib::ParamSpecBoolean::builder("show-zones")
            .nick("Show zones")
            .blurb("Draw the zones, and the lines with their counts")
            .default_value(default.show_zones)
            .mutable_playing()
            .build(),
        glib::ParamSpecUInt::builder("trail-length")
            .nick("Trail length")
            .blurb("Draw each object's path over this many frames")
            .maximum(10_000)
            .mutable_playing()
            .build(),
        glib::ParamSpecString::builder("class-names")
            .nick("Class names")
            .blurb("Names for the values of objects=classes, as 1=person,2=car")
            .default_value("")
            .mutable_playing()
            .build(),
    ]
}

pub fn get(style: &Style, name: &str) -> glib::Value {
    match name {
        "line-width" => style.line_width.unwrap_or(AUTO).to_value(),
        "fill-opacity" => style.fill_opacity.to_value(),
        "show-ids" => style.show_ids.to_value(),
        "show-zones" => style.show_zones.to_value(),
        "trail-length" => style.trail_length.to_value(),
        "class-names" => style.class_names.to_string().to_value(),
        _ => unreachable!("GObject has checked that `{name}` exists"),
    }
}

pub fn set(style: &mut Style, name: &str, value: &glib::Value) -> Result<(), Error> {
    match name {
        "line-width" => style.line_width = Some(typed(value)).filter(|&width| width >= 0.0),
        "fill-opacity" => style.fill_opacity = typed(value),
        "show-ids" => style.show_ids = typed(value),
        "show-zones" => style.show_zones = typed(value),
        "trail-length" => style.trail_length = typed(value),
        "class-names" => {
            let names = typed::<Option<&str>>(value).unwrap_or_default().parse();
            style.class_names =
                names.map_err(|problem| Error::Setting { name: name.into(), problem })?;
        }
        _ => unreachable!("GObject has checked that `{name}` exists"),
    }
    Ok(())
}
