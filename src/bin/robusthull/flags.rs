//! The flags that commands share: one for each of the engine's settings, and those for drawing.

use std::ffi::OsString;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Command};
use gstrobusthull::internal::draw::Style;
use gstrobusthull::internal::stream::settings::{self, Kind, Setting, Value};
use gstrobusthull::{Error, Settings};

pub const COMMON: &str = "Common";
const FULL_SOLVER: &str = "Full solver";
const COMMON_SETTINGS: [&str; 4] = ["objects", "subtract-background", "min-area", "shape"];
const EVENT_SETTINGS: [&str; 6] =
    ["zones", "lines", "anchor", "min-duration", "linger", FRAME_RATE];
const FRAME_RATE: &str = "frame-rate";
/// `--threshold` takes this setting's values too.
const FLOAT_THRESHOLD: &str = "float-threshold";

/// The settings, for `#[command(flatten)]`, and whether `--frame-rate` was among them.
#[derive(Clone, Debug, Default)]
pub struct SettingFlags(pub Settings, bool);

impl SettingFlags {
    pub fn given_frame_rate(&self) -> Option<f64> {
        self.1.then_some(self.0.frame_rate)
    }

    /// The time of a video's frame. A rate that is given wins, since a time-lapse has a wrong one.
    pub fn time_of(&self, frame: u64, own: f64) -> f64 {
        self.given_frame_rate().map_or(own, |rate| frame as f64 / rate)
    }
}

/// How hulls are drawn.
#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Drawing")]
pub struct StyleFlags {
    /// Width of the drawn outlines in pixels [default: by the picture's size]
    #[arg(long, value_name = "X", value_parser = between(0.0, 64.0))]
    pub line_width: Option<f64>,
    /// Opacity of the colour drawn inside each hull [default: 0]
    #[arg(long, value_name = "X", value_parser = between(0.0, 1.0))]
    pub fill_opacity: Option<f64>,
    /// Draw each hull's id above it [default: true]
    #[arg(long, value_name = "BOOL")]
    pub show_ids: Option<bool>,
    /// Draw the zones, and the lines with their counts [default: true]
    #[arg(long, value_name = "BOOL")]
    pub show_zones: Option<bool>,
    /// Draw each object's path over this many frames [default: 0]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=10_000))]
    pub trail_length: Option<u32>,
}

impl StyleFlags {
    pub fn style(&self) -> Style {
        let usual = Style::default();
        Style {
            line_width: self.line_width,
            fill_opacity: self.fill_opacity.unwrap_or(usual.fill_opacity),
            show_ids: self.show_ids.unwrap_or(usual.show_ids),
            show_zones: self.show_zones.unwrap_or(usual.show_zones),
            trail_length: self.trail_length.unwrap_or(usual.trail_length),
            ..usual
        }
    }
}

impl clap::Args for SettingFlags {
    fn augment_args(command: Command) -> Command {
        command.args(settings::all().iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for SettingFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut flags = Self::default();
        flags.update_from_arg_matches(matches).map(|()| flags)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.1 = matches.value_source(FRAME_RATE) == Some(ValueSource::CommandLine);
        for setting in settings::all() {
            if let Some(value) = matches.get_one::<Value>(&setting.name()) {
                let setting = match value {
                    Value::Real(_) if setting.name() == "threshold" => float_threshold(),
                    // Its default must not undo that.
                    Value::Auto if setting.name() == FLOAT_THRESHOLD => continue,
                    _ => setting,
                };
                let outcome = setting.set(&mut self.0, value.clone());
                outcome.map_err(|error| clap::Error::raw(ErrorKind::ValueValidation, error))?;
            }
        }
        Ok(())
    }
}

fn float_threshold() -> &'static Setting {
    settings::all()
        .iter()
        .find(|setting| setting.name() == FLOAT_THRESHOLD)
        .expect("it is declared")
}

fn flag(setting: &'static Setting) -> Arg {
    let parse = move |text: &str| {
        let is_float = setting.name() == "threshold" && text.contains(['.', '-']);
        if is_float { float_threshold() } else { setting }.parse(text).map_err(
            |error| match error {
                Error::Setting { problem, .. } => format!("it {problem}"),
                other => other.to_string(),
            },
        )
    };
    let arg = Arg::new(setting.name()).long(setting.name()).value_parser(parse);
    let arg = match setting.description().strip_prefix(&format!("{FULL_SOLVER}: ")) {
        Some(rest) => arg.help(capitalised(rest)).help_heading(FULL_SOLVER).hide_short_help(true),
        None if COMMON_SETTINGS.contains(&&*setting.name()) => {
            arg.help(setting.description()).help_heading(COMMON)
        }
        None if setting.name() == FRAME_RATE => {
            let videos = ". If it is given, it also replaces a video file's own";
            arg.help(format!("{}{videos}", setting.description())).help_heading("Events")
        }
        None if EVENT_SETTINGS.contains(&&*setting.name()) => {
            arg.help(setting.description()).help_heading("Events")
        }
        None if setting.name() == "threshold" => {
            let floats = "; for floats it may be a fraction or negative";
            arg.help(format!("{}{floats}", setting.description())).help_heading("Hulls")
        }
        None => arg.help(setting.description()).help_heading("Hulls"),
    };
    let default = setting.format(&setting.get(&Settings::default()));
    let arg = if default.is_empty() { arg } else { arg.default_value(default) };
    match setting.kind {
        Kind::Flag => arg
            .value_name("BOOL")
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("true"),
        Kind::Integer { .. } => arg.value_name("N").allow_negative_numbers(true),
        Kind::Real { .. } => arg.value_name("X").allow_negative_numbers(true),
        Kind::List => arg.value_name("LIST"),
        Kind::Points => arg.value_name("POINTS"),
        Kind::Zones => arg.value_name("ZONES").allow_hyphen_values(true),
        Kind::Lines => arg.value_name("LINES").allow_hyphen_values(true),
        Kind::Regions => arg.value_name("REGIONS").allow_hyphen_values(true),
        Kind::Choice { choices, .. } => {
            let names = choices.iter().map(|&(name, help)| PossibleValue::new(name).help(help));
            let parser = PossibleValuesParser::new(names).try_map(move |name| parse(&name));
            arg.value_name("CHOICE").value_parser(parser)
        }
    }
}

/// Reads a number in a range.
pub fn between(least: f64, most: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let number = text.parse().ok().filter(|number| (least..=most).contains(number));
        number.ok_or_else(|| format!("it must be a number from {least} to {most}"))
    }
}

/// Leaves the paper's symbols as they are.
fn capitalised(text: &str) -> String {
    let mut text = text.to_owned();
    text.get_mut(..1).map(str::make_ascii_uppercase);
    text
}

/// Joins `--warm-start false` into `--warm-start=false`. A switch takes no other separate word,
/// so a bare `--invert` cannot swallow the input that follows it.
pub fn join_switch_values(words: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let switches = settings::all().iter().filter(|setting| matches!(setting.kind, Kind::Flag));
    let switches: Vec<OsString> = switches.map(|s| format!("--{}", s.name()).into()).collect();
    let mut joined: Vec<OsString> = Vec::new();
    let mut past_flags = false;
    for word in words {
        past_flags |= word == "--";
        let is_value = !past_flags && (word == "true" || word == "false");
        match joined.last_mut() {
            Some(flag) if is_value && switches.contains(flag) => flag.extend(["=".into(), word]),
            _ => joined.push(word),
        }
    }
    joined
}
