//! Evidence from masks. A clean mask is its own evidence. Independent speckle is removed by a
//! statistical test, and any other noise by a small network.

use fearless_simd::{Level, dispatch};

use super::heaviest::Heaviest;
use super::kept::Kept;
use super::learned::{Grid, Learned};
use super::speckle::{DensityTest, Filter, Noise, Tiles, count_tiles, dilate};
use super::{Beliefs, Credit, Evidence, LEAST_MASS, Labels, Quality, SHIMMER};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::mask::{BitMask, Frame, Pieces, Reading, STRIPE_ROWS};
use crate::settings::{Model, Settings};

/// Scattered points fall short of their object's outline by about this share of their spacing.
const SHORTFALL: f32 = 0.2;
/// Each frame offers this many solid pieces more than there are tracks that last.
const NEW_OFFERS: usize = 32;
/// The model may trim a piece from this belief on. Under it, the network has missed the piece.
const TRIMMABLE: f32 = 0.6;
/// What a piece gains by being believed and solid, and loses by each unit of doubt.
const BELIEVED: f32 = 6.0;
const DOUBTED: f32 = 4.0;
/// A clean mask has fewer specks than this.
const FEWEST_SPECKS: f32 = 12.0;
/// A mask of a single object is noisy only from this many specks on. Short of that, following the
/// object does better than the network, which loses thin parts.
const FEWEST_SPECKS_IF_SINGLE: f32 = 100.0;
/// Each noisy frame keeps the network running for three more, up to this many.
const LONGEST_HOLD: u32 = 240;

#[derive(Default)]
pub struct FromMasks {
    pub noise: Noise,
    pub(super) tiles: Vec<Vec<Tiles>>,
    pub(super) kept: Kept,
    pub(super) layer_pieces: Pieces,
    spare: BitMask,
    /// The quiet frames after which the stream counts as clean again.
    hold: u32,
    /// A fading sum of the shapes that have come and gone.
    fleeting: f32,
    heaviest: Heaviest,
    has_had_specks: bool,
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
        evidence.begin_frame(frame, settings);
        self.tiles.resize_with((height as usize).div_ceil(STRIPE_ROWS), Vec::new);
        pool.for_each(
            evidence.mask.stripes_mut().zip(&mut self.tiles),
            |((rows, words), tiles)| {
                reading.pack(level, frame, rows.start, words);
                evidence.excluded.clear(rows, words);
                count_tiles(level, words, width, tiles);
            },
        )?;
        self.noise = Noise::measure(&self.tiles);
        Ok(())
    }

    /// Makes pieces of what [`read`](Self::read) found, less the noise. Of the last frame's tracks,
    /// so many were `lasting`, and so many had `deaths` that were young.
    pub fn denoise(
        &mut self,
        evidence: &mut Evidence,
        labels: Labels,
        [lasting, deaths]: [usize; 2],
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
        // One shape that jumps about adds up to 2.5 at most, and one frame that flickers to 2.
        let fleeting = if is_single { 0 } else { deaths + 2 * usize::from(flickers(evidence)) };
        self.fleeting = 0.6 * self.fleeting + fleeting as f32 + 1e-9;
        let are_fleeting = fleeting > 0 && self.fleeting >= (lasting as f32 / 8.0).max(2.55);
        let fewest = if is_single { FEWEST_SPECKS_IF_SINGLE } else { FEWEST_SPECKS };
        let has_specks = unexplained_specks(evidence, self.noise.rate) > fewest;
        let is_noisy = are_fleeting || has_specks;
        self.has_had_specks |= has_specks;
        self.hold = match is_noisy && self.noise.scatter_density.is_none() {
            true => (self.hold + 3).min(LONGEST_HOLD),
            false => self.hold.saturating_sub(1),
        };
        if self.hold > 0 {
            (evidence.beliefs, evidence.support) = (beliefs, support.or(evidence.support.take()));
            self.believe(evidence, lasting + NEW_OFFERS, settings, pool)?;
        }
        Ok(())
    }

    /// Whether the stream is noisy only because its shapes do not last.
    pub fn is_only_fleeting(&self) -> bool {
        self.hold > 0 && !self.has_had_specks && Filter::for_rate(self.noise.rate) == Filter::None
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

    /// Has the network judge the pieces. Unless the objects are whole, the pieces become the places
    /// that it believes, and `offers` solid shapes beside them. With `max-gap`, those have set pixels
    /// only, so that the gaps between them are true.
    fn believe(
        &mut self,
        evidence: &mut Evidence,
        offers: usize,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let Evidence { mask, last_mask, beliefs, support, pieces, quality, credits, .. } = evidence;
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
        support.copy_from(&self.kept.bits);
        let is_scatter = self.noise.scatter_density.is_some();
        self.heaviest.choose(pieces, quality.least_mass, if is_scatter { 0 } else { offers });
        let is_ragged = !self.heaviest.are_whole(pieces, support, beliefs) || quality.is_ragged;
        *quality =
            Quality { debris: self.heaviest.debris, has_strays: true, is_ragged, ..*quality };
        if is_ragged {
            (quality.speck_mass, quality.least_mass, quality.shimmer, quality.shortfall) =
                (0.0, LEAST_MASS, SHIMMER, 0);
            let doubted = self.heaviest.doubted(pieces, support, beliefs);
            self.kept.connect(None, pieces, pool, |rows, _, words| {
                dispatch!(level, simd => beliefs.threshold(simd, rows.clone(), words));
                let [set, doubted] = [&*mask, doubted].map(|bits| bits.rows(rows.clone()));
                let gaps = if settings.max_gap.is_some() { 0 } else { u64::MAX };
                for ((word, set), doubted) in words.iter_mut().zip(set).zip(doubted) {
                    *word = *word & (set | gaps) | doubted;
                }
            })?;
        } else {
            let lightest =
                self.heaviest.places.last().map(|&place| pieces.all()[place].mass as f32);
            quality.speck_mass = lightest.unwrap_or(quality.least_mass);
            quality.least_mass = quality.speck_mass.min(self.heaviest.debris);
        }
        credits.extend((0..pieces.all().len()).map(|piece| {
            match pieces.all()[piece].mass as f32 >= quality.speck_mass {
                true => credit(pieces, piece, beliefs, support),
                false => Credit::default(),
            }
        }));
        // Blobs that only come and go leave no specks on an object for the network to trim.
        let least = if self.has_had_specks { TRIMMABLE } else { f32::MAX };
        for (piece, _) in credits.iter().enumerate().filter(|(_, own)| own.belief < least) {
            pieces.runs(piece).flatten().for_each(|&run| beliefs.make_certain(run));
        }
        Ok(())
    }
}

/// Belief counts for less at a place that is usually noisy. Without it, a piece must be compact.
fn credit(pieces: &Pieces, piece: usize, beliefs: &Beliefs, set: &BitMask) -> Credit {
    let (own, belief, runs) =
        (pieces.all()[piece], beliefs.in_piece(pieces, piece), || pieces.runs(piece).flatten());
    let roughness = (runs().count() as f32 / (own.mass as f32).sqrt() - 1.2).max(0.0);
    let holes = 1.0 - runs().map(|&run| set.count_in(run)).sum::<u32>() as f32 / own.mass as f32;
    let doubt = belief * beliefs.noise_at(own.shape.bounds()).log2() + (1.0 - belief) * roughness;
    Credit { belief, gain: BELIEVED * (belief.powi(3) - holes) - DOUBTED * doubt }
}

/// Whether a piece is like leaves in the wind: full of holes, and a third of it is new.
fn flickers(Evidence { pieces, last_mask, .. }: &Evidence) -> bool {
    let Some(last) = last_mask else { return false };
    pieces.all().iter().enumerate().any(|(place, piece)| {
        let (runs, rows) = (|| pieces.runs(place), piece.shape.bounds().height() as usize);
        runs().map(<[_]>::len).sum::<usize>() > 2 * rows
            && 3 * runs().flatten().map(|&run| last.count_in(run)).sum::<u32>() < 2 * piece.mass
    })
}

/// Independent noise leaves its own specks below the mildest filter's `rate`, and a few above.
fn unexplained_specks(evidence: &Evidence, rate: f32) -> f32 {
    let specks = evidence.pieces.all().iter().filter(|piece| (piece.mass as f32) < LEAST_MASS);
    let explained = (2.0 * rate).min(0.0002) + rate / 100.0;
    specks.count() as f32 - explained * evidence.mask.bounds().area() as f32
}
