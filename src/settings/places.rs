//! The named places that give events: zones and lines.

use std::fmt;
use std::str::FromStr;

use super::region::{Region, coordinates};
use crate::error::Error;
use crate::geometry::rings::{self, Ring};

/// A named [`Region`]. Objects that enter and exit it give [`Event`](crate::Event)s.
///
/// ```
/// let mut settings = gstrobusthull::Settings::default();
/// settings.zones = vec!["door=0,0,200,300".parse()?];
/// settings.lines = vec!["gate=320,480,320,0".parse()?];
/// # Ok::<(), gstrobusthull::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    /// What events call it.
    pub name: String,
    region: Region,
    pub(crate) ring: Ring,
}

/// A named segment. Objects that cross it give [`Event`](crate::Event)s.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// What events call it.
    pub name: String,
    pub(crate) ends: ([f64; 2], [f64; 2]),
}

/// Reads `name=x,y,width,height`, or `name=x,y,x,y,…` with three corners or more.
impl FromStr for Zone {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |problem| refusal("zones", text, problem);
        let (name, numbers) =
            named(text).ok_or_else(|| refuse("a name, as in door=0,0,200,300"))?;
        let region: Region = numbers.parse().map_err(|_| {
            refuse("whole pixels: x,y,width,height with a size above 0, or a polygon's x,y,x,y,x,y")
        })?;
        let ring = region.ring();
        if rings::edges(&ring).all(|edge| rings::side(edge, ring[0]) == 0.0) {
            return Err(refuse("an area, but its corners lie on one line"));
        }
        Ok(Self { name, region, ring })
    }
}

/// Reads `name=x1,y1,x2,y2`.
impl FromStr for Line {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |problem| refusal("lines", text, problem);
        let (name, numbers) = named(text).ok_or_else(|| refuse("a name, as in gate=50,0,50,99"))?;
        let numbers = coordinates(numbers).and_then(|all| <[i32; 4]>::try_from(all).ok());
        let numbers = numbers.ok_or_else(|| refuse("two points in whole pixels: x1,y1,x2,y2"))?;
        match numbers.map(f64::from) {
            [x1, y1, x2, y2] if [x1, y1] != [x2, y2] => {
                Ok(Self { name, ends: ([x1, y1], [x2, y2]) })
            }
            _ => Err(refuse("two different points")),
        }
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}={}", self.name, self.region)
    }
}

impl fmt::Display for Line {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let ([x1, y1], [x2, y2]) = self.ends;
        write!(formatter, "{}={x1},{y1},{x2},{y2}", self.name)
    }
}

fn named(text: &str) -> Option<(String, &str)> {
    let (name, numbers) = text.split_once('=')?;
    let name = name.trim();
    (!name.is_empty() && !name.contains(char::is_control)).then(|| (name.into(), numbers))
}

fn refusal(setting: &str, text: &str, need: &str) -> Error {
    Error::Setting {
        name: setting.into(),
        problem: format!("has {:?}, which needs {need}", text.trim()),
    }
}

/// Events would not tell two places of one name apart.
pub(super) fn check_names<'a>(
    setting: &str,
    mut names: impl Iterator<Item = &'a String>,
) -> Result<(), Error> {
    let mut seen = std::collections::HashSet::new();
    names.find(|name| !seen.insert(*name)).map_or(Ok(()), |name| {
        Err(Error::Setting {
            name: setting.into(),
            problem: format!("has the name {name:?} twice"),
        })
    })
}

impl Zone {
    #[doc(hidden)]
    pub fn contains(&self, point: [f64; 2]) -> bool {
        crate::geometry::rings::contains(&self.ring, point)
    }
}
