//! Macros that turn one declaration into a field, a default, a range and a description.

use super::{Kind, Line, Region, Value, Zone};

/// A Rust type that a setting can have.
pub(super) trait Field: Sized {
    fn kind(least: f64, most: f64) -> Kind;
    fn to_value(&self) -> Value;
    fn from_value(value: Value) -> Option<Self>;
}

/// Settings that are a `Part`, or have one nested in them.
pub(crate) trait Holds<Part> {
    fn part(&self) -> &Part;
    fn part_mut(&mut self) -> &mut Part;
}

impl<Part> Holds<Part> for Part {
    fn part(&self) -> &Part {
        self
    }

    fn part_mut(&mut self) -> &mut Part {
        self
    }
}

macro_rules! plain_field {
    ($type:ty, $variant:ident, |$least:pat_param, $most:pat_param| $kind:expr) => {
        impl Field for $type {
            fn kind($least: f64, $most: f64) -> Kind {
                $kind
            }

            fn to_value(&self) -> Value {
                Value::$variant(self.to_owned())
            }

            fn from_value(value: Value) -> Option<Self> {
                if let Value::$variant(inner) = value { Some(inner) } else { None }
            }
        }
    };
}

plain_field!(bool, Flag, |_, _| Kind::Flag);
plain_field!(Vec<[u32; 2]>, Points, |_, _| Kind::Points);
plain_field!(Vec<u32>, List, |_, _| Kind::List);
plain_field!(Vec<Region>, Regions, |_, _| Kind::Regions);
plain_field!(Vec<Zone>, Zones, |_, _| Kind::Zones);
plain_field!(Vec<Line>, Lines, |_, _| Kind::Lines);
plain_field!(f64, Real, |least, most| Kind::Real { least, most, auto: false });

/// `u32::MAX` is written "auto", where that is the default.
impl Field for u32 {
    fn kind(least: f64, most: f64) -> Kind {
        Kind::Integer { least: least as u32, most: most as u32, auto: false }
    }

    fn to_value(&self) -> Value {
        if *self == Self::MAX { Value::Auto } else { Value::Integer(*self) }
    }

    fn from_value(value: Value) -> Option<Self> {
        match value {
            Value::Integer(number) => Some(number),
            Value::Auto => Some(Self::MAX),
            _ => None,
        }
    }
}

/// `None` is written "auto".
impl<T: Field> Field for Option<T> {
    fn kind(least: f64, most: f64) -> Kind {
        T::kind(least, most)
    }

    fn to_value(&self) -> Value {
        self.as_ref().map_or(Value::Auto, T::to_value)
    }

    fn from_value(value: Value) -> Option<Self> {
        if value == Value::Auto { Some(None) } else { T::from_value(value).map(Some) }
    }
}

/// Names and describes an enum's variants. The order is the property's numbering: only append.
macro_rules! choices {
    ($type:ident { $($variant:ident = $name:literal: $doc:literal,)+ }) => {
        impl $crate::settings::declare::Field for $type {
            fn kind(_: f64, _: f64) -> Kind {
                Kind::Choice { name: stringify!($type), choices: &[$(($name, $doc)),+] }
            }

            fn to_value(&self) -> Value {
                Value::Choice([$(Self::$variant),+].iter().take_while(|&other| other != self).count())
            }

            fn from_value(value: Value) -> Option<Self> {
                let Value::Choice(index) = value else { return None };
                [$(Self::$variant),+].get(index).copied()
            }
        }
    };
    ($(#[$meta:meta])* pub enum $type:ident { $($variant:ident = $name:literal: $doc:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $type {
            $(#[doc = $doc] $variant,)+
        }

        choices!($type { $($variant = $name: $doc,)+ });
    };
}

/// Declares a struct of settings. A field's doc comment is also its description for users.
/// `with` nests another such struct.
macro_rules! settings {
    (
        $(#[$meta:meta])*
        pub struct $type:ident {
            $(
                $(#[doc = $doc:literal])+
                $field:ident: $field_type:ty = $default:expr $(, $least:literal..=$most:literal)?;
            )+
        }
        $(with $(#[$nested_meta:meta])* $nested:ident: $nested_type:ty;)?
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $type {
            $($(#[doc = $doc])+ pub $field: $field_type,)+
            $($(#[$nested_meta])* pub $nested: $nested_type,)?
        }

        impl Default for $type {
            fn default() -> Self {
                Self { $($field: $default,)+ $($nested: Default::default(),)? }
            }
        }

        $(impl $crate::settings::declare::Holds<$nested_type> for $type {
            fn part(&self) -> &$nested_type {
                &self.$nested
            }

            fn part_mut(&mut self) -> &mut $nested_type {
                &mut self.$nested
            }
        })?

        impl $type {
            pub(super) fn declared<Root: $crate::settings::declare::Holds<Self>>()
            -> Vec<$crate::settings::table::Declaration<Root>> {
                use $crate::settings::{declare::Field, table::Declaration};
                vec![$(Declaration::<Root> {
                    field: stringify!($field),
                    doc: concat!($($doc),+),
                    kind: <$field_type>::kind(
                        [$($least as f64,)? 0.0][0],
                        [$($most as f64,)? 0.0][0],
                    )
                    .with_default(&Self::default().$field.to_value()),
                    get: |root| root.part().$field.to_value(),
                    set: |root, value| Field::from_value(value).map(|new| root.part_mut().$field = new),
                }),+]
            }
        }
    };
}

pub(super) use {choices, settings};
