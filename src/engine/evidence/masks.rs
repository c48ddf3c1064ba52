//! Evidence from masks. A clean mask is its own evidence. Independent speckle is removed by a
//! statistical test, and any other noise by a small network.

use fearless_simd::{Level, dispatch};

use super::audit::Audit;
use super::blobs::Blobs;
use super::excluded::Excluded;
use super::kept::Kept;
use super::learned::{Grid, Learned};
use super::speckle::{DensityTest, Filter, Noise, Tiles, count_tiles, dilate};
use super::{Evidence, LEAST_MASS, Labels, Quality, SHIMMER};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::geometry::Span;
use crate::mask::{BitMask, Frame, Pieces, Reading, STRIPE_ROWS, fill_bits, stride_for};
use crate::settings::{Model, Settings};

/// Scattered points fall short of their object's outline by about this share of their spacing.
const SHORTFALL: f32 = 0.2;
/// Evidence counts for as much as the network's belief in it exceeds this.
const NEUTRAL_BELIEF: f32 = 0.6;
/// Amid clumps, the network may trim a plain blob as long as it believes this share of it.
const TRIMMED_SHARE: f32 = 0.7;
/// What passes the network of typical noise adds up to less than this many of its cells.
const TYPICAL_CELLS: f32 = 2.0;

#[derive(Default)]
pub struct FromMasks {
    pub noise: Noise,
    pub(super) excluded: Excluded,
    pub(super) tiles: Vec<Vec<Tiles>>,
    pub(super) kept: Kept,
    pub(super) layer_pieces: Pieces,
    spare: BitMask,
    audit: Audit,
    pub blobs: Blobs,
    learned: Option<Learned>,
}

impl FromMasks {
    /// Thresholds a frame, and measures its noise.
    pub fn read(
        &mut self,
        evidence: &mut Evidence,
        (frame, reading): (&Frame, &Reading),
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let (level, &Frame { width, height, .. }) = (Level::new(), frame);
        evidence.begin_frame(width, height);
        self.excluded.update(&settings.exclude, width, height);
        self.tiles.resize_with((height as usize).div_ceil(STRIPE_ROWS), Vec::new);
        pool.for_each(
            evidence.mask.stripes_mut().zip(&mut self.tiles),
            |((rows, words), tiles)| {
                reading.pack(level, frame, rows.start, words);
                self.excluded.clear(rows, words);
                count_tiles(level, words, width, tiles);
            },
        )?;
        self.noise = Noise::measure(&self.tiles);
        Ok(())
    }

    /// Makes pieces of what [`read`](Self::read) found, less the noise.
    pub fn denoise(
        &mut self,
        evidence: &mut Evidence,
        labels: Labels,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let (is_single, is_exact) = (settings.objects.is_single(), settings.model == Model::Exact);
        self.kept.bits.resize(evidence.mask.width(), evidence.mask.height());
        let (has_strays, is_ragged) = (self.noise.rate > 0.0, self.noise.is_porous);
        evidence.quality = Quality { has_strays, is_ragged, ..Quality::default() };
        let (beliefs, mut support) = (evidence.beliefs.take(), evidence.support.take());
        // Neither the network nor a grown point knows a label, so the later stages must sort them.
        let may_learn = !is_exact && labels.is_none();
        match self.noise.scatter_density {
            Some(density) if may_learn => {
                evidence.support = support.take();
                self.join_scatter(evidence, density, pool)?;
            }
            None if !is_exact => {
                self.remove_speckle(evidence, may_learn && !is_single, labels, pool)?
            }
            _ => self.filter(evidence, Filter::None, false, labels, pool)?,
        }
        if !may_learn {
            return Ok(());
        }
        let has_fleeting_shapes = self.blobs.note(evidence);
        self.audit.note(evidence, self.noise, has_fleeting_shapes, is_single);
        if let Some(mass) = self
            .blobs
            .dividing_mass()
            .filter(|_| self.audit.is_noisy() && evidence.support.is_none())
        {
            let quality = &mut evidence.quality;
            (quality.speck_mass, quality.least_mass) = (mass, quality.least_mass.max(mass));
            quality.is_ragged = false;
        } else if self.audit.is_noisy() {
            (evidence.beliefs, evidence.support) = (beliefs, support.or(evidence.support.take()));
            self.believe(evidence, settings, pool)?;
        }
        Ok(())
    }

    /// Whether shapes are being left out of a mask that is otherwise clean.
    pub fn drops_clean_shapes(&self) -> bool {
        self.audit.is_only_fleeting()
    }

    /// With `cut_bridges`, a single pixel does not join two solid shapes.
    fn remove_speckle(
        &mut self,
        evidence: &mut Evidence,
        cut_bridges: bool,
        labels: Labels,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let (Noise { rate, is_porous, .. }, quality) = (self.noise, &mut evidence.quality);
        // The sizes that independent noise of this rate commonly, and at most, leaves behind.
        let filter = Filter::for_rate(rate);
        if filter != Filter::None {
            (quality.shimmer, quality.speck_mass) = (SHIMMER, 4.0 + 100.0 * rate);
        }
        quality.least_mass = LEAST_MASS + 300.0 * rate + 2000.0 * rate.powi(3);
        self.filter(evidence, filter, cut_bridges && !is_porous, labels, pool)
    }

    fn filter(
        &mut self,
        evidence: &mut Evidence,
        filter: Filter,
        cut_bridges: bool,
        labels: Labels,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        if !evidence.layers.is_empty() {
            return self.filter_layers(evidence, filter, pool);
        }
        let level = Level::new();
        self.kept.connect(labels, &mut evidence.pieces, pool, |rows, cores, words| {
            filter.run(level, &evidence.mask, rows, cut_bridges, cores, words);
        })
    }

    /// The points that pass a density test are grown, so that they join.
    fn join_scatter(
        &mut self,
        evidence: &mut Evidence,
        density: f32,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let (level, test) = (Level::new(), DensityTest::new(self.noise.rate, density));
        let Evidence { mask, support, pieces, quality, .. } = evidence;
        let (points, growth) = (support.get_or_insert_default(), test.joining_radius);
        points.resize(mask.width(), mask.height());
        self.spare.resize(mask.width(), mask.height());
        pool.for_each(points.stripes_mut(), |(rows, words)| test.run(level, mask, rows, words))?;
        self.kept.bits.copy_from(points);
        dilate(level, &mut self.kept.bits, &mut self.spare, growth);
        *quality = Quality {
            least_mass: LEAST_MASS * (2.0 * growth as f32 + 1.0).powi(2),
            shimmer: SHIMMER + growth as f32,
            shortfall: (SHORTFALL * growth as f32).round() as i32,
            is_ragged: true,
            ..*quality
        };
        self.kept.connect(None, pieces, pool, |_, _, _| {})
    }

    /// The pieces are the places that the network believes, and the shapes that it has no say over.
    /// With `max-gap`, they have set pixels only, so that the gaps between them are true.
    fn believe(
        &mut self,
        evidence: &mut Evidence,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let Evidence { mask, last_mask, beliefs, support, pieces, quality, .. } = evidence;
        let (level, grid) = (Level::new(), Grid::over(mask.width(), mask.height()));
        let learned = self.learned.get_or_insert_with(|| Learned::new(level, grid));
        let has_missed_a_frame = beliefs.is_none();
        let beliefs = beliefs.get_or_insert_with(|| grid.beliefs());
        if let Some(last_mask) = last_mask.as_ref().filter(|_| has_missed_a_frame) {
            learned.observe(last_mask, beliefs, pool)?;
        }
        learned.observe(mask, beliefs, pool)?;
        let support = support.get_or_insert_default();
        support.resize(mask.width(), mask.height());
        support.copy_from(mask);
        let has_only_strays = self.audit.is_only_fleeting() && self.blobs.is_sparse;
        *quality = Quality {
            least_mass: TYPICAL_CELLS * grid.cell_area(),
            neutral_belief: NEUTRAL_BELIEF,
            has_strays: true,
            shimmer: SHIMMER,
            is_ragged: true,
            ..Quality::default()
        };

        let trimmed = if has_only_strays { 1.0 } else { TRIMMED_SHARE };
        let is_doubted = |runs: &&[Span]| {
            runs.iter().map(|&run| beliefs.sum(run) - trimmed * run.pixels() as f32).sum::<f32>()
                < 0.0
        };
        let (plain, stride) =
            (self.blobs.plain().filter(is_doubted).collect::<Vec<_>>(), stride_for(mask.width()));
        let plain = plain.iter().copied().flatten();
        self.kept.connect(None, pieces, pool, |rows, _, words| {
            dispatch!(level, simd => beliefs.threshold(simd, rows.clone(), words));
            if settings.max_gap.is_some() {
                words.iter_mut().zip(mask.rows(rows.clone())).for_each(|(word, set)| *word &= set);
            }
            for run in plain.clone().filter(|run| rows.contains(&(run.y as usize))) {
                fill_bits(&mut words[(run.y as usize - rows.start) * stride..], run.start..run.end);
            }
        })?;
        plain.for_each(|&run| beliefs.make_certain(run));
        Ok(())
    }
}
