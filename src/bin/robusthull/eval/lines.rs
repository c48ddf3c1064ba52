//! Reads hulls from JSON lines, asking only for the fields that scoring needs.

use std::collections::{BTreeMap, HashSet};
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use gstrobusthull::{FrameHulls, Object, Polygon};
use serde::{Deserialize, Deserializer, de};

use crate::input::{STDIN, text};

#[derive(Deserialize)]
struct Line {
    #[serde(deserialize_with = "whole")]
    frame: u64,
    #[serde(deserialize_with = "whole")]
    width: u32,
    #[serde(deserialize_with = "whole")]
    height: u32,
    objects: Vec<Outline>,
}

#[derive(Deserialize)]
struct Outline {
    #[serde(deserialize_with = "whole")]
    id: u64,
    #[serde(deserialize_with = "rounded")]
    polygon: Polygon,
}

/// Tables and scripts write 10 as 10.0.
fn whole<'de, D: Deserializer<'de>, T: TryFrom<u64>>(input: D) -> Result<T, D::Error> {
    let number = serde_json::Number::deserialize(input)?;
    let float = number.as_f64().filter(|value| value.fract() == 0.0 && *value >= 0.0);
    let value =
        number.as_u64().or(float.map(|value| value as u64)).and_then(|value| value.try_into().ok());
    value.ok_or_else(|| de::Error::custom(format!("{number} is not a whole number from 0")))
}

fn rounded<'de, D: Deserializer<'de>>(input: D) -> Result<Polygon, D::Error> {
    let points = Vec::<[f64; 2]>::deserialize(input)?.into_iter();
    let corners: Vec<_> = points.map(|point| point.map(|at| at.round() as i32)).collect();
    corners.try_into().map_err(de::Error::custom)
}

/// The records by frame.
pub fn read(path: &Path) -> Result<BTreeMap<u64, FrameHulls>> {
    let mut bytes = if path == STDIN { Vec::new() } else { std::fs::read(path)? };
    if path == STDIN {
        std::io::stdin().read_to_end(&mut bytes)?;
    }
    let text = text::decode(&bytes);
    drop(bytes);
    let mut frames = BTreeMap::new();
    for line in serde_json::Deserializer::from_str(&text).into_iter() {
        let Line { frame, width, height, objects } = line.context("not JSON lines of hulls")?;
        let ids: HashSet<u64> = objects.iter().map(|outline| outline.id).collect();
        ensure!(ids.len() == objects.len(), "frame {frame} has two objects with the same id");
        let objects = objects.into_iter().map(|Outline { id, polygon }| Object::new(id, polygon));
        let earlier =
            frames.insert(frame, FrameHulls::new(frame, None, width, height, objects.collect()));
        ensure!(earlier.is_none(), "frame {frame} comes twice: score one clip at a time");
    }
    ensure!(!frames.is_empty(), "there are no lines");
    Ok(frames)
}
