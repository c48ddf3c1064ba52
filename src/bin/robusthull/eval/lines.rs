//! Reads hulls from JSON lines, asking only for the fields that scoring needs.

use std::collections::{BTreeMap, HashSet};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use gstrobusthull::{FrameHulls, Object, Polygon};
use serde::Deserialize;

#[derive(Deserialize)]
struct Line {
    frame: u64,
    width: u32,
    height: u32,
    objects: Vec<Outline>,
}

#[derive(Deserialize)]
struct Outline {
    id: u64,
    polygon: Polygon,
}

/// The records by frame.
pub fn read(path: &Path) -> Result<BTreeMap<u64, FrameHulls>> {
    let input: Box<dyn Read> =
        if path == "-" { Box::new(std::io::stdin()) } else { Box::new(File::open(path)?) };
    let mut frames = BTreeMap::new();
    for line in serde_json::Deserializer::from_reader(BufReader::new(input)).into_iter() {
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
