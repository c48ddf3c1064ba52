//! Numbers the colours of a label map.

use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use crate::input::{Raster, Samples};
use crate::notes::Notes;

pub type Colour = [u8; 3];

/// Counts from 1, in the order in which colours are given or appear.
#[derive(Default)]
pub struct Colours {
    numbers: HashMap<Colour, u16>,
    is_given: bool,
    /// Whether other inputs have classes that must agree with this one's.
    has_company: bool,
    /// A file of the colours so far, which all inputs of a data set share.
    table: Option<PathBuf>,
}

impl Colours {
    pub fn new(given: &[Colour], has_company: bool, table: Option<PathBuf>) -> Self {
        let numbers = given.iter().copied().zip(1..=u16::MAX).collect();
        Self { numbers, is_given: !given.is_empty(), has_company, table }
    }

    /// Black and transparent pixels are background.
    pub fn number(&mut self, raster: &Raster, notes: &Notes) -> Result<Samples> {
        let pixels = raster.rgba();
        let runs = || {
            let runs = pixels.as_chunks::<4>().0.chunk_by(<[u8; 4]>::eq);
            runs.map(|run| {
                (
                    run[0].first_chunk().copied().filter(|own| *own != [0; 3] && run[0][3] > 0),
                    run.len(),
                )
            })
        };
        let new: Vec<_> =
            runs().filter_map(|run| run.0).filter(|own| !self.numbers.contains_key(own)).collect();
        if let Some(&first) = new.first() {
            if self.is_given {
                bail!("the colour {} is not among --colours", hex(first));
            }
            self.add(&new)?;
            for colour in new.into_iter().filter(|_| self.has_company) {
                notes.warn(format_args!(
                    "the colour {} is class {}, by the order in which colours came up: to choose, give --colours",
                    hex(colour),
                    self.numbers[&colour]
                ));
            }
        }
        let mut labels = Vec::with_capacity(pixels.len() / 4);
        for (colour, length) in runs() {
            labels.resize(labels.len() + length, colour.map_or(0, |colour| self.numbers[&colour]));
        }
        Ok(Samples::Wide(labels))
    }

    fn add(&mut self, new: &[Colour]) -> Result<()> {
        let (mut shared, mut table) = (Vec::new(), None);
        if let Some(path) = &self.table {
            let mut file = File::options().read(true).append(true).create(true).open(path)?;
            let _ = file.lock();
            file.read_to_end(&mut shared)?;
            table = Some(file);
        }
        let (shared, mut added) = (shared.as_chunks().0, Vec::new());
        for (place, colour) in shared.iter().chain(new).enumerate() {
            if !self.numbers.contains_key(colour) {
                let next = u16::try_from(self.numbers.len() + 1).ok();
                self.numbers
                    .insert(*colour, next.context("the label map has more than 65535 colours")?);
                added.extend(colour.iter().filter(|_| place >= shared.len()));
            }
        }
        Ok(table.map_or(Ok(()), |mut table| table.write_all(&added))?)
    }
}

/// Reads `c80000`, with or without a `#`.
pub fn parse_colour(text: &str) -> Result<Colour, &'static str> {
    let digits = text.trim().trim_start_matches('#');
    let number = u32::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 6);
    let [_, red, green, blue] = number.ok_or("write each colour as in c80000")?.to_be_bytes();
    Ok([red, green, blue])
}

fn hex([red, green, blue]: Colour) -> String {
    format!("{red:02x}{green:02x}{blue:02x}")
}
