//! Settings by name, from which the element makes its properties and the CLI its flags.

use std::str::FromStr;

use super::{Line, Region, Zone, places, region};
use crate::error::Error;

/// The declaration of one of the settings in a `Root`.
pub struct Declaration<Root> {
    pub(super) field: &'static str,
    pub(super) doc: &'static str,
    pub kind: Kind,
    pub(super) get: fn(&Root) -> Value,
    pub(super) set: fn(&mut Root, Value) -> Option<()>,
}

/// The values that a setting takes. With `auto`, it also takes [`Value::Auto`].
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Flag,
    Integer {
        least: u32,
        most: u32,
        auto: bool,
    },
    Real {
        least: f64,
        most: f64,
        auto: bool,
    },
    /// The Rust type's name, and each choice's name and description.
    Choice {
        name: &'static str,
        choices: &'static [(&'static str, &'static str)],
    },
    /// Pixels, written `x,y;x,y`.
    Points,
    /// [`Region`]s, parted by `;`.
    Regions,
    /// [`Zone`]s, parted by `;`.
    Zones,
    /// [`Line`]s, parted by `;`.
    Lines,
    /// Whole numbers, parted by commas.
    List,
}

impl Kind {
    /// Only a setting whose default is "auto" takes that.
    pub(super) fn with_default(mut self, default: &Value) -> Self {
        if let Self::Integer { auto, .. } | Self::Real { auto, .. } = &mut self {
            *auto = *default == Value::Auto;
        }
        self
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Auto,
    Flag(bool),
    Integer(u32),
    Real(f64),
    /// An index into the choices.
    Choice(usize),
    Points(Vec<[u32; 2]>),
    Regions(Vec<Region>),
    Zones(Vec<Zone>),
    Lines(Vec<Line>),
    List(Vec<u32>),
}

impl<Root> Declaration<Root> {
    /// The name of the property and of the flag.
    pub fn name(&self) -> String {
        self.field.replace('_', "-")
    }

    pub fn description(&self) -> &'static str {
        self.doc.trim()
    }

    pub fn get(&self, settings: &Root) -> Value {
        (self.get)(settings)
    }

    /// Leaves `settings` as they were if the value is refused.
    pub fn set(&self, settings: &mut Root, value: Value) -> Result<(), Error> {
        self.check(&value)?;
        let shown = self.format(&value);
        (self.set)(settings, value).ok_or_else(|| self.refusal(&shown))
    }

    /// Reads a value as a user types it.
    pub fn parse(&self, text: &str) -> Result<Value, Error> {
        let text = text.trim();
        let value = match self.kind {
            Kind::Integer { auto: true, .. } | Kind::Real { auto: true, .. } if text == "auto" => {
                Some(Value::Auto)
            }
            Kind::Flag => text.parse().ok().map(Value::Flag),
            Kind::Integer { .. } => text.parse().ok().map(Value::Integer),
            Kind::Real { .. } => text.parse().ok().map(Value::Real),
            Kind::Choice { choices, .. } => {
                choices.iter().position(|&(name, _)| name == text).map(Value::Choice)
            }
            Kind::List => {
                let words = text.split(',').map(str::trim).filter(|word| !word.is_empty());
                words.map(|word| word.parse().ok()).collect::<Option<_>>().map(Value::List)
            }
            Kind::Points => parse_points(text).map(Value::Points),
            Kind::Regions => Some(Value::Regions(parse_all(text)?)),
            Kind::Zones => Some(Value::Zones(parse_all(text)?)),
            Kind::Lines => Some(Value::Lines(parse_all(text)?)),
        };
        let value = value.ok_or_else(|| self.refusal(text))?;
        self.check(&value).map(|()| value)
    }

    /// Writes a value as [`parse`](Self::parse) reads it.
    pub fn format(&self, value: &Value) -> String {
        match value {
            Value::Auto => "auto".into(),
            Value::Flag(flag) => flag.to_string(),
            Value::Integer(number) => number.to_string(),
            Value::Real(number) => number.to_string(),
            Value::Choice(index) => match self.kind {
                Kind::Choice { choices, .. } if *index < choices.len() => choices[*index].0.into(),
                _ => index.to_string(),
            },
            Value::Regions(regions) => joined(regions, ";"),
            Value::Zones(zones) => joined(zones, ";"),
            Value::Lines(lines) => joined(lines, ";"),
            Value::List(numbers) => joined(numbers, ","),
            Value::Points(points) => {
                points.iter().map(|[x, y]| format!("{x},{y}")).collect::<Vec<_>>().join(";")
            }
        }
    }

    pub(super) fn check(&self, value: &Value) -> Result<(), Error> {
        let in_range = match (self.kind, value) {
            (Kind::Integer { least, most, .. }, Value::Integer(n)) => (least..=most).contains(n),
            (Kind::Real { least, most, .. }, Value::Real(n)) => (least..=most).contains(n),
            (Kind::Integer { auto, .. }, Value::Auto) => auto,
            (_, Value::Zones(all)) => {
                return places::check_names(self.field, all.iter().map(|zone| &zone.name));
            }
            (_, Value::Lines(all)) => {
                return places::check_names(self.field, all.iter().map(|line| &line.name));
            }
            _ => true,
        };
        if in_range { Ok(()) } else { Err(self.refusal(&self.format(value))) }
    }

    fn refusal(&self, given: &str) -> Error {
        let or_auto = |auto| if auto { ", or auto" } else { "" };
        let wanted = match self.kind {
            Kind::Flag => "true or false".into(),
            Kind::Integer { least, most, auto } => {
                format!("a whole number from {least} to {most}{}", or_auto(auto))
            }
            Kind::Real { least, most, auto } => {
                format!("a number from {least} to {most}{}", or_auto(auto))
            }
            Kind::Choice { choices, .. } => {
                let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
                format!("one of {}", names.join(", "))
            }
            Kind::Regions => region::WRITTEN_AS.into(),
            Kind::Zones | Kind::Lines => "names with their coordinates".into(),
            Kind::List => "whole numbers from 0, parted by commas".into(),
            Kind::Points => "pixels written as x,y;x,y".into(),
        };
        Error::Setting { name: self.name(), problem: format!("must be {wanted}, not \"{given}\"") }
    }
}

fn parts(text: &str) -> impl Iterator<Item = &str> {
    text.split(';').filter(|part| !part.trim().is_empty())
}

fn parse_all<T: FromStr<Err = Error>>(text: &str) -> Result<Vec<T>, Error> {
    parts(text).map(str::parse).collect()
}

fn joined(items: &[impl ToString], separator: &str) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}

fn parse_points(text: &str) -> Option<Vec<[u32; 2]>> {
    parts(text)
        .map(|pair| {
            let (x, y) = pair.split_once(',')?;
            Some([x.trim().parse().ok()?, y.trim().parse().ok()?])
        })
        .collect()
}
