//! A part of the frame, as `exclude` and `zones` name it.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;
use crate::geometry::rings::Ring;

/// Far outside any frame, yet far from overflowing a coordinate.
const LARGEST: u32 = 1 << 20;

/// A rectangle or a polygon of pixel corners. It need not be convex, nor lie within the frame.
///
/// ```
/// use gstrobusthull::{Region, Settings};
///
/// let mut settings = Settings::default();
/// // A clock in the corner, and a triangle of road.
/// settings.exclude = vec!["0,0,200,24".parse()?, "640,0,640,200,400,0".parse::<Region>()?];
/// # Ok::<(), gstrobusthull::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Region {
    /// As they were written.
    numbers: Vec<i32>,
}

impl Region {
    pub(crate) fn ring(&self) -> Ring {
        let corners = match self.numbers[..] {
            [x, y, width, height] => {
                &[[x, y], [x + width, y], [x + width, y + height], [x, y + height]][..]
            }
            _ => self.numbers.as_chunks().0,
        };
        corners.iter().map(|corner| corner.map(f64::from)).collect()
    }
}

/// Whole numbers, parted by commas.
pub(super) fn coordinates(text: &str) -> Option<Vec<i32>> {
    let number = |word: &str| {
        word.trim().parse().ok().filter(|number: &i32| number.unsigned_abs() <= LARGEST)
    };
    text.split(',').map(number).collect()
}

/// Reads `x,y,width,height`, or the `x,y,x,y,…` of three corners or more.
impl FromStr for Region {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let is_shape = |numbers: &Vec<i32>| match numbers[..] {
            [_, _, width, height] => width > 0 && height > 0,
            _ => numbers.len() >= 6 && numbers.len().is_multiple_of(2),
        };
        coordinates(text).filter(is_shape).map(|numbers| Self { numbers }).ok_or_else(|| {
            Error::Setting {
                name: "exclude".into(),
                problem: format!("must be {WRITTEN_AS}, not \"{text}\""),
            }
        })
    }
}

pub(super) const WRITTEN_AS: &str =
    "regions in whole pixels, each x,y,width,height or a polygon's x,y,x,y,x,y, parted by ;";

impl fmt::Display for Region {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.numbers.iter().map(i32::to_string).collect::<Vec<_>>().join(","))
    }
}
