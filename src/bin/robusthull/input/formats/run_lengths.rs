//! COCO's run-length masks in JSON, plain or compressed, as SAM and pycocotools write them.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use gstrobusthull::internal::mask::check_size;
use serde_json::Value;

use super::Pages;
use super::numbers::whole;
use crate::input::{Raster, text};

const EXPECTED: &str = "not COCO run-length masks, which have a \"size\" and \"counts\"";

/// One image's masks.
#[derive(Default)]
struct Image {
    /// The height and the width.
    size: Option<[u32; 2]>,
    /// Each one's class, and the lengths of its clear and set runs in turn, down the columns.
    masks: Vec<(u32, Vec<u64>)>,
}

/// Each image is a frame, in the order of their ids. A mask's value is its number in that image, or
/// its class.
pub fn open(path: &Path, by_class: bool) -> Result<Pages> {
    let document: Value =
        serde_json::from_str(&text::decode(&std::fs::read(path)?)).context(EXPECTED)?;
    let mut images = BTreeMap::<u64, Image>::new();
    for image in items(&document["images"]).iter().chain(items(&document["image"])) {
        let size = serde_json::from_value(Value::from_iter(
            [&image["height"], &image["width"]].map(Value::clone),
        ));
        let id = image["id"].as_u64().filter(|_| document["images"].is_array());
        images.entry(id.unwrap_or(0)).or_default().size = size.ok();
    }
    let annotations = items(document.get("annotations").unwrap_or(&document));
    for (annotation, number) in annotations.iter().zip(1..) {
        let id = annotation["image_id"].as_u64().filter(|_| document["image"].is_null());
        images
            .entry(id.unwrap_or(0))
            .or_default()
            .add(annotation)
            .with_context(|| format!("mask {number}"))?;
    }
    ensure!(!images.is_empty(), "the file has no masks, and so no size");
    Ok(Box::new(images.into_values().map(move |image| image.raster(by_class))))
}

/// A list's items, or else the one thing that is there.
fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(items) => items,
        Value::Null => &[],
        _ => std::slice::from_ref(value),
    }
}

impl Image {
    fn add(&mut self, annotation: &Value) -> Result<()> {
        let mask = annotation.get("segmentation").unwrap_or(annotation);
        ensure!(!mask.is_array(), "it is a polygon or a table, and only run lengths are read");
        let size: [u32; 2] = serde_json::from_value(mask["size"].clone()).ok().context(EXPECTED)?;
        ensure!(*self.size.get_or_insert(size) == size, "its size is not that of its image");
        let runs = match &mask["counts"] {
            Value::String(letters) => expand(letters),
            counts => serde_json::from_value(counts.clone()).ok(),
        };
        let runs = runs.context("its counts are damaged")?;
        let (covered, pixels) = (
            runs.iter().copied().fold(0, u64::saturating_add),
            u64::from(size[0]) * u64::from(size[1]),
        );
        ensure!(covered == pixels, "its counts cover {covered} pixels, and its size has {pixels}");
        let class = annotation["category_id"].as_u64().unwrap_or(1);
        self.masks.push((class.try_into().context("its class is too large")?, runs));
        Ok(())
    }

    /// Where masks overlap, the smaller one has the pixel.
    fn raster(self, by_class: bool) -> Result<Raster> {
        let Some([height, width]) = self.size else { bail!("an image has no size") };
        check_size(width, height)?;
        ensure!(
            !by_class || self.masks.iter().all(|mask| mask.0 > 0),
            "class 0 would be background: count the classes from 1"
        );
        let mut masks: Vec<_> = self.masks.iter().zip(1..).collect();
        masks.sort_by_key(|((_, runs), _)| Reverse(runs.iter().skip(1).step_by(2).sum::<u64>()));
        let (rows, columns) = (height as usize, width as usize);
        let mut labels = vec![0_u32; rows * columns];
        for (&(class, ref runs), number) in masks {
            let mut start = 0;
            for (index, &length) in runs.iter().enumerate() {
                if index % 2 == 1 {
                    labels[start..][..length as usize].fill(if by_class { class } else { number });
                }
                start += length as usize;
            }
        }
        let by_rows = (0..rows).flat_map(|y| labels[y..].iter().step_by(rows));
        let samples = whole(by_rows.map(|&label| label.into()))?;
        Ok(Raster { is_labelled: true, ..Raster::new(width, height, 1, samples) })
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
