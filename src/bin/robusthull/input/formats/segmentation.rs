//! One of COCO's run-length masks, plain or compressed, as SAM and pycocotools write them.

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub const EXPECTED: &str = "not COCO run-length masks, which have a \"size\" and \"counts\"";

pub struct RunLengths {
    /// The width and the height.
    pub size: [u32; 2],
    /// Clear and set in turn, down the columns.
    runs: Vec<u64>,
}

impl RunLengths {
    pub fn of(annotation: &Value) -> Result<Self> {
        let mask = annotation.get("segmentation").unwrap_or(annotation);
        ensure!(!mask.is_array(), "it is a polygon or a table, and only run lengths are read");
        let [height, width]: [u32; 2] =
            serde_json::from_value(mask["size"].clone()).ok().context(EXPECTED)?;
        let runs = match &mask["counts"] {
            Value::String(letters) => expand(letters),
            counts => serde_json::from_value(counts.clone()).ok(),
        };
        let runs = runs.context("its counts are damaged")?;
        let (covered, pixels) = (
            runs.iter().copied().fold(0, u64::saturating_add),
            u64::from(width) * u64::from(height),
        );
        ensure!(covered == pixels, "its counts cover {covered} pixels, and its size has {pixels}");
        Ok(Self { size: [width, height], runs })
    }

    /// The indices of the set pixels, counted along the rows. The size must be within the limits.
    pub fn pixels(&self) -> Vec<u32> {
        let ([width, height], mut end) = (self.size, 0);
        let stretches = self.runs.iter().map(|&length| {
            end += length as u32;
            end - length as u32..end
        });
        stretches.skip(1).step_by(2).flatten().map(|at| at % height * width + at / height).collect()
    }
}

/// Each letter, less 48, has five bits of a signed number, lowest first, and a sixth if more follow.
/// From the fourth run on, the number is the change from the run two before.
fn expand(letters: &str) -> Option<Vec<u64>> {
    let (mut runs, mut number, mut bits) = (Vec::<u64>::new(), 0_i64, 0);
    for letter in letters.bytes() {
        let digit = letter.checked_sub(48).filter(|&digit| digit < 64 && bits < 55)?;
        (number, bits) = (number | i64::from(digit & 31) << bits, bits + 5);
        if digit & 32 == 0 {
            let signed = number << (64 - bits) >> (64 - bits);
            let base = if runs.len() > 2 { runs[runs.len() - 2] } else { 0 };
            runs.push(base.checked_add_signed(signed)?);
            (number, bits) = (0, 0);
        }
    }
    (bits == 0).then_some(runs)
}
