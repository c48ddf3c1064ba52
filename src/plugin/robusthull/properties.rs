//! What the user has set, and the one place where a change is checked and put to use.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use gst::glib;
use gst::prelude::*;
use gst_video::VideoFormat;

use super::failure::engine_failure;
use super::lines::{Lines, is_same_file};
use super::{Output, caps, setting_specs};
use crate::draw::Style;
use crate::error::Error;
use crate::mask::Channel;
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
    /// The properties whose latest value was refused. The element does not start with any.
    pub refused: BTreeMap<String, Error>,
    /// From start to stop.
    pub running: Option<Running>,
}

/// What the properties have been put to use for.
#[derive(Clone)]
pub struct Running {
    /// The one that the caps are for.
    pub output: Output,
    pub format: Option<VideoFormat>,
    pub lines: Option<Arc<Mutex<Lines>>>,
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

    /// Sets a property. While the element runs, a value that it cannot use changes nothing, and
    /// gives the reason. Before that, the reason is kept for [`start`](Self::start).
    pub fn change(
        &mut self,
        name: &str,
        value: &glib::Value,
        has_lines: bool,
    ) -> Result<(), String> {
        let mut changed = self.clone();
        changed.refused.remove(name);
        if let Err(refusal) = changed.set(name, value) {
            changed.refused.insert(name.into(), refusal);
        }
        if self.running.is_some() {
            changed.check().map_err(|refusal| refusal.to_string())?;
            let files = self.location.as_ref().zip(changed.location.as_ref());
            let is_same =
                files.is_some_and(|(old, new)| is_same_file(old.metadata(), new.metadata()));
            if changed.location != self.location && !is_same {
                // It may hold this run's own earlier lines.
                changed.open_lines(has_lines)?;
            }
        }
        *self = changed;
        Ok(())
    }

    pub fn start(&mut self) -> Result<(), gst::ErrorMessage> {
        self.check().map_err(engine_failure)?;
        self.running = Some(Running { output: self.output, format: None, lines: None });
        self.open_lines(false).map_err(|cause| {
            self.running = None;
            gst::error_msg!(gst::ResourceError::OpenWrite, ("{cause}"))
        })
    }

    /// Whether the properties are in range, and suit each other and the input's format. The engine
    /// cannot tell the last: it sees YUV as grey, and padding as alpha.
    pub fn check(&self) -> Result<(), Error> {
        self.refused.values().next().cloned().map_or(Ok(()), Err)?;
        self.settings.validate()?;
        let (channel, format) =
            (self.settings.channel, self.running.as_ref().and_then(|running| running.format));
        let Some(format) = format.filter(|&format| !caps::has_channel(format, channel)) else {
            return Ok(());
        };
        let name = format!("{channel:?}").to_lowercase();
        let remedy = match channel {
            Channel::Alpha => "keep the mask in a format with alpha, such as RGBA",
            _ => "convert the mask to RGB",
        };
        let problem = format!("is {name}, but {format} has no {name} channel: {remedy}");
        Err(Error::Setting { name: "channel".into(), problem })
    }

    pub fn lines(&self) -> Option<&Mutex<Lines>> {
        self.running.as_ref()?.lines.as_deref()
    }

    fn open_lines(&mut self, must_append: bool) -> Result<(), String> {
        let lines =
            self.location.as_ref().map(|path| Lines::open(path, self.append || must_append));
        if let Some(running) = &mut self.running {
            running.lines = lines.transpose()?.map(|lines| Arc::new(Mutex::new(lines)));
        }
        Ok(())
    }

    fn set(&mut self, name: &str, value: &glib::Value) -> Result<(), Error> {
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
