//! One of COCO's masks: polygons, or run lengths that are plain or compressed.

use anyhow::{Context, Result, ensure};
use gstrobusthull::internal::geometry::rings::{self, Ring};
use serde_json::Value;

pub const EXPECTED: &str = "not COCO masks, which are polygons or have a \"size\" and \"counts\"";

pub enum Segmentation {
    /// Clear and set in turn, down the columns.
    Runs(Vec<u64>),
    /// They may overlap.
    Polygons(Vec<Ring>),
}

impl Segmentation {
    /// `size` is its image's width and height, which run lengths give where that is not known.
    pub fn of(annotation: &Value, size: &mut Option<[u32; 2]>) -> Result<Self> {
        let mask = annotation.get("segmentation").unwrap_or(annotation);
        let is_bare =
            mask.is_null() || mask == annotation || mask.as_array().is_some_and(Vec::is_empty);
        ensure!(
            !is_bare || annotation.get("bbox").is_none() || mask.get("counts").is_some(),
            "it has a box, but no mask"
        );
        if let Some(lists) = mask.as_array() {
            let size = size
                .context("it is a polygon, so \"images\" must have its image's width and height")?;
            return polygons(lists, size).map(Self::Polygons);
        }
        let sides = mask.get("size").context(EXPECTED)?;
        let own @ [width, height] = size_of(&sides[1], &sides[0])
            .with_context(|| format!("its size is {sides}, and not two whole numbers"))?;
        ensure!(*size.get_or_insert(own) == own, "its size is not that of its image");
        let runs = match &mask["counts"] {
            Value::String(letters) => expand(letters),
            counts => counts.as_array().and_then(|counts| counts.iter().map(whole).collect()),
        };
        let runs = runs.context("its counts are damaged")?;
        let (covered, pixels) = (
            runs.iter().copied().fold(0, u64::saturating_add),
            u64::from(width) * u64::from(height),
        );
        ensure!(covered == pixels, "its counts cover {covered} pixels, and its size has {pixels}");
        Ok(Self::Runs(runs))
    }

    /// The indices of the set pixels, counted along the rows. The size must be within the limits.
    pub fn pixels(&self, [width, height]: [u32; 2]) -> Vec<u32> {
        match self {
            Self::Runs(runs) => {
                let mut end = 0;
                let stretches = runs.iter().map(|&length| {
                    end += length as u32;
                    end - length as u32..end
                });
                let set = stretches.skip(1).step_by(2).flatten();
                set.map(|at| at % height * width + at / height).collect()
            }
            Self::Polygons(all) => {
                let spans =
                    all.iter().flat_map(|ring| rings::spans([ring].into_iter(), width, height));
                let mut spans: Vec<_> = spans
                    .map(|span| [span.start, span.end].map(|x| span.y as u32 * width + x as u32))
                    .collect();
                spans.sort_unstable();
                let mut reached = 0;
                let unseen = spans.into_iter().flat_map(|[start, end]| {
                    let from = start.max(reached);
                    reached = reached.max(end);
                    from..end
                });
                unseen.collect()
            }
        }
    }
}

pub fn size_of(width: &Value, height: &Value) -> Option<[u32; 2]> {
    Some([whole(width)?.try_into().ok()?, whole(height)?.try_into().ok()?])
}

/// Some writers give every number a point.
fn whole(number: &Value) -> Option<u64> {
    number.as_f64().filter(|own| *own >= 0.0 && own.fract() == 0.0).map(|own| own as u64)
}

/// Each list has x and y in turn. A lone one may come without the list around it.
fn polygons(lists: &[Value], [width, height]: [u32; 2]) -> Result<Vec<Ring>> {
    let lists: Vec<&[Value]> = match lists.iter().map(|list| Some(&list.as_array()?[..])).collect()
    {
        Some(all) => all,
        None => vec![lists],
    };
    let is_table =
        lists.len() == height as usize && lists.iter().all(|row| row.len() == width as usize);
    ensure!(!is_table, "it is a table of pixels, and only polygons and run lengths are read");
    let ring = |list: &[Value]| match list.as_chunks() {
        (points, []) => points.iter().map(|[x, y]| Some([x.as_f64()?, y.as_f64()?])).collect(),
        _ => None,
    };
    let all = lists.into_iter().map(ring).collect::<Option<Vec<Ring>>>();
    all.filter(|all| all.iter().any(|ring| ring.len() >= 3))
        .context("a polygon needs three points or more, as [x, y, x, y, x, y]")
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
