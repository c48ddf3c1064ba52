//! The names of classes, for exports and drawn tags.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

/// By the mask's value. Written as `1=person,2=car`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ClassNames(BTreeMap<u32, String>);

impl ClassNames {
    /// A value without a name is called `class_7`.
    pub fn name(&self, class: u32) -> Cow<'_, str> {
        self.0.get(&class).map_or_else(|| format!("class_{class}").into(), Cow::from)
    }

    /// The named values, from the lowest.
    pub fn values(&self) -> impl Iterator<Item = u32> {
        self.0.keys().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl FromStr for ClassNames {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut names = BTreeMap::<u32, String>::new();
        for part in text.split(',').filter(|part| !part.trim().is_empty()) {
            let pair = part.split_once('=').and_then(|(value, name)| {
                let name = Some(name.trim()).filter(|name| !name.is_empty())?;
                Some((
                    value.trim().parse().ok().filter(|_| !name.contains(char::is_control))?,
                    name,
                ))
            });
            let (value, name) =
                pair.ok_or_else(|| format!("must be written as 1=person,2=car, not {part:?}"))?;
            if names.contains_key(&value) || names.values().any(|other| other == name) {
                return Err(format!("must not repeat a value or a name, as {part:?} does"));
            }
            names.insert(value, name.into());
        }
        Ok(Self(names))
    }
}

impl fmt::Display for ClassNames {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let parts: Vec<_> = self.0.iter().map(|(value, name)| format!("{value}={name}")).collect();
        formatter.write_str(&parts.join(","))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_with_spaces_and_written_without() {
        let names: ClassNames = " 7 = traffic light,1=person,".parse().unwrap();
        assert_eq!(names.to_string(), "1=person,7=traffic light");
        assert_eq!([names.name(7), names.name(2)], ["traffic light", "class_2"]);
    }

    #[test]
    fn a_refusal_quotes_the_part_at_fault() {
        for part in ["person", "x=car", "2=", "1=car", "2=cat", "2=a\nb"] {
            let refusal = format!("1=cat,{part}").parse::<ClassNames>().unwrap_err();
            assert!(refusal.contains(&format!("{part:?}")), "{refusal}");
        }
    }
}
