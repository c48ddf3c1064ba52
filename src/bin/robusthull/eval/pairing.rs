//! Pairs hulls one to one, in a time that grows with their overlaps.

use std::borrow::Borrow;
use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use gstrobusthull::Object;
use gstrobusthull::internal::geometry::{Rect, RectIndex};

/// They may all overlap, and then need a table of every object against every other.
const MOST_OBJECTS: usize = 4096;
const LARGEST_TABLE: usize = MOST_OBJECTS * MOST_OBJECTS;

/// A true id and a found one.
pub type Ids = (u64, u64);

/// The indices of each two hulls that overlap, and their IoU.
pub fn overlaps<T: Borrow<Object>>(left: &[T], right: &[T]) -> Vec<((usize, usize), f64)> {
    let bounds = |object: &T| {
        let [x, y, width, height] = object.borrow().bbox;
        Rect::new(x, y, x + width, y + height)
    };
    let mut index = RectIndex::default();
    index.reset(right.iter().map(bounds).fold(Rect::new(0, 0, 1, 1), Rect::union));
    right.iter().enumerate().for_each(|(place, object)| index.insert(place, bounds(object)));
    let near = (0..left.len()).flat_map(|a| index.near(bounds(&left[a])).map(move |b| (a, b)));
    let iou = |(a, b): (usize, usize)| left[a].borrow().polygon.iou(&right[b].borrow().polygon);
    near.map(|pair| (pair, iou(pair))).filter(|&(_, iou)| iou > 0.0).collect()
}

/// The one-to-one pairs of overlapping hulls with the largest summed IoU, as indices.
pub fn pairs(left: &[Object], right: &[Object]) -> Result<Vec<(usize, usize)>> {
    let most = left.len().max(right.len());
    ensure!(
        most <= MOST_OBJECTS,
        "a frame has {most} objects, and the limit is {MOST_OBJECTS}: are these clean, true masks?"
    );
    let weights =
        overlaps(left, right).into_iter().map(|((a, b), iou)| ((a as u64, b as u64), iou));
    let best = best_pairs(&weights.collect()).context("the hulls cannot be paired")?;
    Ok(best.into_iter().map(|(a, b)| (a as usize, b as usize)).collect())
}

/// The one-to-one pairs with the largest summed weight.
pub fn best_pairs(weights: &BTreeMap<Ids, f64>) -> Option<Vec<Ids>> {
    let mut open: [BTreeSet<Ids>; 2] =
        [weights.keys().copied().collect(), weights.keys().map(|&(a, b)| (b, a)).collect()];
    let mut pairs = Vec::new();
    // Each group of linked ids is paired alone, which keeps the tables small.
    while let Some(&(seed, _)) = open[0].first() {
        let (mut group, mut unvisited) = ([BTreeSet::new(), BTreeSet::new()], vec![(0, seed)]);
        while let Some((side, id)) = unvisited.pop() {
            group[side].insert(id);
            let links = open[side].extract_if((id, 0)..=(id, u64::MAX), |_| true);
            unvisited.extend(links.map(|(_, other)| (1 - side, other)));
        }
        let [rows, columns] = group.map(Vec::from_iter);
        if rows.len() * columns.len() > LARGEST_TABLE {
            return None;
        }
        let cells = rows.iter().flat_map(|&a| columns.iter().map(move |&b| (a, b)));
        let table: Vec<f64> = cells.map(|ids| weights.get(&ids).copied().unwrap_or(0.0)).collect();
        let (left, right) = lsap::solve(rows.len(), columns.len(), &table, true).ok()?;
        let chosen = left.into_iter().zip(right).map(|(row, column)| (rows[row], columns[column]));
        pairs.extend(chosen.filter(|ids| weights.contains_key(ids)));
    }
    Some(pairs)
}
