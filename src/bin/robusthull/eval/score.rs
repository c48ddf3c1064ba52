//! Pairs found hulls with true ones, and sums up how well they agree.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::fmt;

use anyhow::{Result, ensure};
use gstrobusthull::FrameHulls;
use serde::Serialize;

use super::identity::Identities;
use super::pairing::{overlaps, pairs};

/// The output of `--json`. Figures over pairs are null when there are none.
#[derive(Default, Serialize)]
pub struct Report {
    pub frames: u64,
    score: f64,
    iou: Option<f64>,
    error: Option<f64>,
    worst_error: Option<f64>,
    worst_frame: Option<u64>,
    paired: u64,
    missed: u64,
    invented: u64,
    id_switches: u64,
    hota: Option<f64>,
    idf1: Option<f64>,
}

#[derive(Default)]
pub struct Scorer {
    min_area: f64,
    counts: Report,
    summed_iou: f64,
    summed_error: f64,
    /// The found id that each true id was last paired with.
    partners: HashMap<u64, u64>,
    identities: Identities,
}

impl Scorer {
    pub fn new(min_area: f64) -> Self {
        Self { min_area, ..Self::default() }
    }

    pub fn add(&mut self, truth: &FrameHulls, found: Option<&FrameHulls>) -> Result<()> {
        if let Some(&FrameHulls { frame, width, height, .. }) = found {
            ensure!(
                (width, height) == (truth.width, truth.height),
                "frame {frame} is {}×{} here, but {width}×{height} in the hulls",
                truth.width,
                truth.height
            );
        }
        let found = found.map_or(&[][..], |hulls| &hulls.objects);
        let (tiny, wanted): (Vec<_>, Vec<_>) =
            truth.objects.iter().cloned().partition(|object| object.area < self.min_area);
        let pairs = pairs(&wanted, found)?;
        let mut is_invented = vec![true; found.len()];
        overlaps(found, &tiny).into_iter().for_each(|((index, _), _)| is_invented[index] = false);

        let mut counts_at_all = is_invented.clone();
        pairs.iter().for_each(|&(_, index)| counts_at_all[index] = true);
        let counted = found.iter().zip(counts_at_all).filter(|(_, counts)| *counts);
        let counted: Vec<_> = counted.map(|(object, _)| object).collect();
        self.identities.add(&wanted.iter().collect::<Vec<_>>(), &counted);

        let counts = &mut self.counts;
        for &(true_index, found_index) in &pairs {
            let (wanted, found) = (&wanted[true_index], &found[found_index]);
            is_invented[found_index] = false;
            let diameter = 2.0 * (wanted.area / PI).sqrt();
            let error = wanted.polygon.hausdorff_distance(&found.polygon) / diameter;
            self.summed_iou += wanted.polygon.iou(&found.polygon);
            self.summed_error += error;
            if counts.worst_error.is_none_or(|worst| error > worst) {
                (counts.worst_error, counts.worst_frame) = (Some(error), Some(truth.frame));
            }
            let partner = self.partners.insert(wanted.id, found.id);
            counts.id_switches += u64::from(partner.is_some_and(|id| id != found.id));
        }
        counts.frames += 1;
        counts.paired += pairs.len() as u64;
        counts.missed += (wanted.len() - pairs.len()) as u64;
        counts.invented += is_invented.into_iter().map(u64::from).sum::<u64>();
        Ok(())
    }

    pub fn report(self) -> Report {
        let Report { paired, missed, invented, .. } = self.counts;
        let mean = |sum: f64, count: u64| (count > 0).then(|| sum / count as f64);
        Report {
            score: mean(self.summed_iou, paired + missed + invented).unwrap_or(1.0),
            iou: mean(self.summed_iou, paired),
            error: mean(self.summed_error, paired),
            hota: self.identities.hota(),
            idf1: self.identities.idf1(),
            ..self.counts
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        writeln!(out, "frames       {}", self.frames)?;
        writeln!(
            out,
            "score        {:.3}   IoU, with each missed or invented hull as 0",
            self.score
        )?;
        if let (Some(iou), Some(error), Some(worst), Some(frame)) =
            (self.iou, self.error, self.worst_error, self.worst_frame)
        {
            let (error, worst) = (100.0 * error, 100.0 * worst);
            writeln!(out, "IoU          {iou:.3}   mean over the pairs")?;
            writeln!(out, "error        {error:.2}%   the worst is {worst:.2}%, in frame {frame}")?;
        }
        if let (Some(hota), Some(idf1)) = (self.hota, self.idf1) {
            writeln!(out, "HOTA         {hota:.3}   hulls and ids together")?;
            writeln!(out, "IDF1         {idf1:.3}   hulls that have their object's main id")?;
        }
        writeln!(out, "paired       {}", self.paired)?;
        writeln!(out, "missed       {}", self.missed)?;
        writeln!(out, "invented     {}", self.invented)?;
        write!(out, "id switches  {}", self.id_switches)
    }
}
