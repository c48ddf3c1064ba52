//! How well ids follow objects: HOTA (Luiten and others, 2021) and IDF1 (Ristani and others, 2016).

use std::collections::BTreeMap;

use gstrobusthull::Object;

use super::pairing::{Ids, best_pairs, overlaps};

/// HOTA is a mean over the least IoUs 1/20 to 19/20.
const LEVELS: usize = 19;
/// The least IoU of a pair that counts for IDF1.
const IDF1_LEVEL: f64 = 0.5;
/// An IoU that is a level but for rounding reaches it.
const SLACK: f64 = 1e-12;

#[derive(Default)]
pub struct Identities {
    /// Each frame's overlapping hulls, and their IoU.
    frames: Vec<BTreeMap<Ids, f64>>,
    /// The frames that each true id is in, and each found one.
    lives: [BTreeMap<u64, f64>; 2],
}

impl Identities {
    pub fn add(&mut self, truth: &[&Object], found: &[&Object]) {
        for (lives, objects) in self.lives.iter_mut().zip([truth, found]) {
            objects.iter().for_each(|object| *lives.entry(object.id).or_default() += 1.0);
        }
        let by_ids = |((a, b), iou): ((usize, usize), f64)| ((truth[a].id, found[b].id), iou);
        self.frames.push(overlaps(truth, found).into_iter().map(by_ids).collect());
    }

    /// `None` if there are no hulls.
    pub fn hota(&self) -> Option<f64> {
        let (hulls, alignment) = (self.hulls()?, self.alignment());
        let mut hits = BTreeMap::<Ids, [f64; LEVELS]>::new();
        for frame in &self.frames {
            let weights = frame.iter().map(|(&ids, iou)| (ids, iou * alignment[&ids])).collect();
            for ids in best_pairs(&weights)? {
                let reached = (frame[&ids] * (LEVELS + 1) as f64 + SLACK) as usize;
                hits.entry(ids).or_default().iter_mut().take(reached).for_each(|hits| *hits += 1.0);
            }
        }
        let at_level = |level: usize| {
            let (mut paired, mut association) = (0.0, 0.0);
            for (&ids, hits) in &hits {
                paired += hits[level];
                association += hits[level].powi(2) / (self.both_lives(ids) - hits[level]);
            }
            (association / (hulls - paired)).sqrt()
        };
        Some((0..LEVELS).map(at_level).sum::<f64>() / LEVELS as f64)
    }

    /// `None` if there are no hulls, or too many ids to pair.
    pub fn idf1(&self) -> Option<f64> {
        let mut hits = BTreeMap::<Ids, f64>::new();
        let close = self.frames.iter().flatten().filter(|(_, iou)| **iou >= IDF1_LEVEL - SLACK);
        close.for_each(|(&ids, _)| *hits.entry(ids).or_default() += 1.0);
        let paired = best_pairs(&hits)?.iter().fold(0.0, |sum, ids| sum + hits[ids]);
        Some(2.0 * paired / self.hulls()?)
    }

    /// How much of their two lives each pair of ids spends together.
    fn alignment(&self) -> BTreeMap<Ids, f64> {
        let mut together = BTreeMap::<Ids, f64>::new();
        for frame in &self.frames {
            let mut sums = [BTreeMap::<u64, f64>::new(), BTreeMap::new()];
            for (&(a, b), iou) in frame {
                *sums[0].entry(a).or_default() += iou;
                *sums[1].entry(b).or_default() += iou;
            }
            for (&(a, b), iou) in frame {
                *together.entry((a, b)).or_default() += iou / (sums[0][&a] + sums[1][&b] - iou);
            }
        }
        together.iter_mut().for_each(|(&ids, frames)| *frames /= self.both_lives(ids) - *frames);
        together
    }

    fn both_lives(&self, (a, b): Ids) -> f64 {
        self.lives[0][&a] + self.lives[1][&b]
    }

    /// The true and the found ones together, unless there are none.
    fn hulls(&self) -> Option<f64> {
        Some(self.lives.iter().flat_map(BTreeMap::values).sum()).filter(|&hulls| hulls > 0.0)
    }
}
