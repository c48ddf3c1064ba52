//! One property for each row of the settings table.

use std::ffi::CString;
use std::ptr;

use gst::glib::translate::{IntoGlib, ToGlibPtr, from_glib, from_glib_none};
use gst::glib::{self, gobject_ffi};
use gst::prelude::*;

use crate::error::Error;
use crate::plugin::typed;
use crate::settings::Settings;
use crate::settings::{Kind, Setting, Value};

const AUTO: i32 = -1;

/// Numbers get their type's whole range, and the real one in their description. GObject would only
/// log a value outside a spec's range, and the pipeline would run on with another one.
pub fn spec(setting: &Setting) -> glib::ParamSpec {
    let (name, blurb) = (setting.name(), blurb(setting));
    let nick = name[..1].to_uppercase() + &name[1..].replace('-', " ");
    let flags = glib::ParamFlags::READWRITE | gst::PARAM_FLAG_MUTABLE_PLAYING;
    let default = get(setting, &Settings::default());
    macro_rules! build {
        ($spec:ty, $default:expr) => {
            <$spec>::builder(&name)
                .nick(&nick)
                .blurb(&blurb)
                .flags(flags)
                .default_value($default)
                .build()
        };
    }
    match setting.kind {
        Kind::Flag => build!(glib::ParamSpecBoolean, typed(&default)),
        Kind::Integer { .. } => build!(glib::ParamSpecInt, typed(&default)),
        Kind::Real { .. } => build!(glib::ParamSpecDouble, typed(&default)),
        Kind::Points | Kind::Regions | Kind::Zones | Kind::Lines | Kind::List => {
            build!(glib::ParamSpecString, typed::<Option<&str>>(&default))
        }
        // SAFETY: GLib copies the strings, and `default` is a member of its own enum type.
        Kind::Choice { .. } => unsafe {
            from_glib_none(gobject_ffi::g_param_spec_enum(
                name.to_glib_none().0,
                nick.to_glib_none().0,
                blurb.to_glib_none().0,
                default.type_().into_glib(),
                member(&default).value(),
                flags.into_glib(),
            ))
        },
    }
}

fn blurb(setting: &Setting) -> String {
    let (least, most, auto) = match setting.kind {
        Kind::Integer { least, most, auto } => (least.into(), most.into(), auto),
        Kind::Real { least, most, auto } => (least, most, auto),
        _ => return setting.description().into(),
    };
    let or_auto = if auto { ", or -1 for auto" } else { "" };
    format!("{}. From {least} to {most}{or_auto}", setting.description())
}

pub fn get(setting: &Setting, settings: &Settings) -> glib::Value {
    match (setting.get(settings), setting.kind) {
        (Value::Flag(flag), _) => flag.to_value(),
        (Value::Integer(number), _) => (number as i32).to_value(),
        (Value::Real(number), _) => number.to_value(),
        (Value::Auto, Kind::Real { .. }) => f64::from(AUTO).to_value(),
        (Value::Auto, _) => AUTO.to_value(),
        (Value::Choice(index), Kind::Choice { name, choices }) => {
            let class = glib::EnumClass::with_type(enum_type(name, choices));
            class.and_then(|class| class.to_value(index as i32)).expect("each choice is a member")
        }
        (text, _) => setting.format(&text).to_value(),
    }
}

/// Leaves `settings` as they were if the value is refused.
pub fn set(setting: &Setting, settings: &mut Settings, value: &glib::Value) -> Result<(), Error> {
    let number = |number: f64, auto: bool| {
        if auto && number == f64::from(AUTO) { "auto".into() } else { number.to_string() }
    };
    let text = match setting.kind {
        Kind::Flag => typed::<bool>(value).to_string(),
        Kind::Integer { auto, .. } => number(typed::<i32>(value).into(), auto),
        Kind::Real { auto, .. } => number(typed(value), auto),
        Kind::Choice { .. } => member(value).nick().into(),
        Kind::Points | Kind::Regions | Kind::Zones | Kind::Lines | Kind::List => {
            typed::<Option<String>>(value).unwrap_or_default()
        }
    };
    setting.set(settings, setting.parse(&text)?)
}

fn member(value: &glib::Value) -> &glib::EnumValue {
    typed(value)
}

/// Registers a choice's enum type on first use, which is while the element's class is set up.
fn enum_type(name: &str, choices: &[(&str, &str)]) -> glib::Type {
    let name = format!("GstRobustHull{name}");
    glib::Type::from_name(&name).unwrap_or_else(|| {
        let leak = |text: &str| CString::new(text).expect("no NUL in a literal").into_raw();
        let members = (0..).zip(choices).map(|(value, (nick, description))| {
            gobject_ffi::GEnumValue { value, value_name: leak(description), value_nick: leak(nick) }
        });
        let end =
            gobject_ffi::GEnumValue { value: 0, value_name: ptr::null(), value_nick: ptr::null() };
        let members = members.chain([end]).collect::<Vec<_>>().leak();
        // SAFETY: the array ends with a zeroed member, and it and its strings are never freed.
        unsafe { from_glib(gobject_ffi::g_enum_register_static(leak(&name), members.as_ptr())) }
    })
}
