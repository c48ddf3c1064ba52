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

/// The properties that name a file: that of the frames, and that of the events.
const LOCATIONS: [&str; 2] = ["location", "events-location"];

#[derive(Clone, Default)]
pub struct Properties {
    pub settings: Settings,
    pub output: Output,
    pub locations: [Option<PathBuf>; 2],
    pub append: bool,
    pub post_messages: bool,
    /// The opposite of `post-events`, which is true by default.
    pub withholds_events: bool,
    pub motion_only: bool,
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
    pub lines: [Option<Arc<Mutex<Lines>>>; 2],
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
            glib::ParamSpecString::builder("events-location")
                .nick("Events location")
                .blurb("File to write one line of JSON to for each event")
                .mutable_playing()
                .build(),
            flag(
                "append",
                "Append",
                "Add to the files at both locations, in place of emptying them",
            ),
            glib::ParamSpecBoolean::builder("post-events")
                .nick("Post events")
                .blurb("Post each event on the bus")
                .default_value(true)
                .mutable_playing()
                .build(),
            flag(
                "motion-only",
                "Motion only",
                "Pass frames on only during motion, and gaps otherwise",
            ),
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
            "location" => self.locations[0].to_value(),
            "events-location" => self.locations[1].to_value(),
            "post-events" => (!self.withholds_events).to_value(),
            "motion-only" => self.motion_only.to_value(),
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
            for which in 0..LOCATIONS.len() {
                let (old, new) = (&self.locations[which], &changed.locations[which]);
                let files = old.as_ref().zip(new.as_ref());
                if old != new
                    && !files.is_some_and(|(a, b)| is_same_file(a.metadata(), b.metadata()))
                {
                    // It may hold this run's own earlier lines.
                    changed.open_lines(which, has_lines)?;
                }
            }
        }
        *self = changed;
        Ok(())
    }

    pub fn start(&mut self) -> Result<(), gst::ErrorMessage> {
        self.check().map_err(engine_failure)?;
        self.running = Some(Running { output: self.output, format: None, lines: [None, None] });
        (0..LOCATIONS.len()).try_for_each(|which| self.open_lines(which, false)).map_err(|cause| {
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
        self.running.as_ref()?.lines[0].as_deref()
    }

    pub fn event_lines(&self) -> Option<&Mutex<Lines>> {
        self.running.as_ref()?.lines[1].as_deref()
    }

    fn open_lines(&mut self, which: usize, must_append: bool) -> Result<(), String> {
        let open = |path| Lines::open(LOCATIONS[which], path, self.append || must_append);
        let lines = self.locations[which].as_deref().map(open);
        if let Some(running) = &mut self.running {
            running.lines[which] = lines.transpose()?.map(|lines| Arc::new(Mutex::new(lines)));
        }
        Ok(())
    }

    fn set(&mut self, name: &str, value: &glib::Value) -> Result<(), Error> {
        match name {
            "output" => self.output = typed(value),
            "location" => self.locations[0] = typed(value),
            "events-location" => self.locations[1] = typed(value),
            "post-events" => self.withholds_events = !typed::<bool>(value),
            "motion-only" => self.motion_only = typed(value),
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
