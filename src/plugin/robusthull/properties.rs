//! What the user has set, and the statistics that the user can read.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::time::Duration;

use gst::glib;
use gst::prelude::*;

use super::{Output, setting_specs};
use crate::draw::Style;
use crate::error::Error;
use crate::plugin::{style, typed};
use crate::settings::Settings;
use crate::settings::{self, Setting};

#[derive(Clone, Default)]
pub struct Properties {
    pub settings: Settings,
    pub output: Output,
    pub location: Option<PathBuf>,
    pub append: bool,
    pub post_messages: bool,
    pub show_outliers: bool,
    pub style: Style,
    /// The settings whose latest value was refused. The element does not start with any.
    pub refused: BTreeMap<String, Error>,
}

impl Properties {
    pub fn specs() -> Vec<glib::ParamSpec> {
        let flag = |name, nick, blurb| {
            glib::ParamSpecBoolean::builder(name).nick(nick).blurb(blurb).mutable_playing().build()
        };
        let own = [
            glib::ParamSpecEnum::builder::<Output>("output")
                .nick("Output")
                .blurb("What the source pad carries, besides the hulls as metas")
                .mutable_ready()
                .build(),
            glib::ParamSpecString::builder("location")
                .nick("Location")
                .blurb("File to write one line of JSON to for each frame")
                .mutable_playing()
                .build(),
            flag("append", "Append", "Add to the file at `location`, in place of emptying it"),
            flag("post-messages", "Post messages", "Post each frame's hulls on the bus"),
            flag(
                "show-outliers",
                "Show outliers",
                "With output=overlay, paint the set pixels that are in no hull red",
            ),
            glib::ParamSpecBoxed::builder::<gst::Structure>("stats")
                .nick("Statistics")
                .blurb(
                    "Since the start: frames, objects (summed over frames), current-objects, \
                     iterations, and the mean time-per-frame in nanoseconds",
                )
                .read_only()
                .build(),
        ];
        // No video format has floats.
        let settings = settings::all().iter().filter(|setting| setting.name() != "float-threshold");
        settings.map(setting_specs::spec).chain(own).chain(style::specs()).collect()
    }

    pub fn get(&self, name: &str) -> glib::Value {
        match name {
            "output" => self.output.to_value(),
            "location" => self.location.to_value(),
            "append" => self.append.to_value(),
            "post-messages" => self.post_messages.to_value(),
            "show-outliers" => self.show_outliers.to_value(),
            _ => match setting_named(name) {
                Some(setting) => setting_specs::get(setting, &self.settings),
                None => style::get(&self.style, name),
            },
        }
    }

    pub fn set(&mut self, name: &str, value: &glib::Value) -> Result<(), Error> {
        match name {
            "output" => self.output = typed(value),
            "location" => self.location = typed(value),
            "append" => self.append = typed(value),
            "post-messages" => self.post_messages = typed(value),
            "show-outliers" => self.show_outliers = typed(value),
            _ => match setting_named(name) {
                Some(setting) => setting_specs::set(setting, &mut self.settings, value)?,
                None => style::set(&mut self.style, name, value)?,
            },
        }
        Ok(())
    }
}

fn setting_named(name: &str) -> Option<&'static Setting> {
    settings::all().iter().find(|setting| setting.name() == name)
}

#[derive(Clone, Copy, Default)]
pub struct Stats {
    pub frames: u64,
    pub objects: u64,
    pub current_objects: u64,
    pub iterations: u64,
    pub time: Duration,
}

impl Stats {
    pub fn to_structure(self) -> gst::Structure {
        let time_per_frame = self.time.as_nanos() / u128::from(self.frames.max(1));
        gst::Structure::builder("application/x-robusthull-stats")
            .field("frames", self.frames)
            .field("objects", self.objects)
            .field("current-objects", self.current_objects)
            .field("iterations", self.iterations)
            .field("time-per-frame", time_per_frame as u64)
            .build()
    }
}
