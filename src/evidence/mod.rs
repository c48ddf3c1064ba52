//! Turns a frame into connected pieces of evidence.
//!
//! A clean mask is its own evidence. Independent speckle is removed by a statistical test, and any
//! other noise by a small network.

mod audit;
mod excluded;
mod fleeting;
mod kept;
mod layers;
mod learned;
mod speckle;

use fearless_simd::{Level, dispatch};

use self::audit::{Audit, Findings};
use self::excluded::Excluded;
use self::fleeting::Fleeting;
use self::kept::Kept;
pub use self::learned::Beliefs;
use self::learned::{Grid, Learned};
use self::speckle::{DensityTest, Filter, Noise, Tiles, count_tiles, dilate};
use crate::error::Error;
use crate::geometry::Rect;
use crate::mask::{BitMask, Frame, Piece, Pieces, Reading, STRIPE_ROWS};
use crate::pool::Pool;
use crate::settings::{Model, Settings};
use crate::tracks::Forecasts;

/// No piece of fewer [grains](Evidence::grain) is an object, unless `min-area` says so. In a
/// scatter, it counts points.
const LEAST_MASS: f32 = 12.0;
/// In a subtracted mask, edges that shift leave slivers up to this many of its pixels wide.
const SLIVER: f32 = 2.5;
/// A place is evidence where the network's belief is above this.
const LEAST_BELIEF: f32 = 0.5;
/// The network's evidence for an object must add up to this many of its cells, in a quiet place.
const LEAST_CELLS: f32 = 0.25;
/// A noisy place asks for more cells: this many times the root of its share that is usually noise.
const CELLS_PER_NOISE: f32 = 10.0;
/// What passes the network of typical noise adds up to less than this many of its cells.
const TYPICAL_CELLS: f32 = 2.0;

/// A frame whose values are labels, and how to read them.
pub type Labels<'a> = Option<(&'a Frame<'a>, &'a Reading)>;

/// What a frame's pieces are made of.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Source {
    /// Every set pixel.
    #[default]
    Mask,
    /// The set pixels that passed a filter.
    Filtered,
    /// The points that passed a density test, grown by this many pixels so that they join.
    Scatter(u32),
    /// The places that the network believes to be part of an object.
    Network,
}

#[derive(Default)]
pub struct Evidence {
    /// The set pixels.
    pub mask: BitMask,
    /// As of the last frame that was audited.
    pub noise: Noise,
    pub pieces: Pieces,
    pub source: Source,
    /// Lighter pieces are what the filter leaves of noise.
    pub speck_mass: f32,
    /// The least mass that noise alone does not reach, in a typical place.
    pub least_mass: f32,
    /// The set pixels of each object, if the frame came so.
    pub layers: Vec<BitMask>,
    /// The frame's pixels for each of the mask's own.
    grain: f32,
    /// A shape that is thinner than this on average is a fault of the mask.
    sliver: f32,
    layer_pieces: Pieces,
    last_mask: BitMask,
    /// Frames since the stream began, this one included.
    frames: u64,
    excluded: Excluded,
    /// A mask that is smaller than its frame, before it is enlarged.
    reduced: BitMask,
    tiles: Vec<Vec<Tiles>>,
    kept: Kept,
    /// The points of a scatter that passed, before they were grown.
    points: BitMask,
    spare: BitMask,
    audit: Audit,
    fleeting: Fleeting,
    /// The network, and the last frame that it saw.
    learned: Option<(Learned, u64)>,
}

impl Evidence {
    /// Forgets what earlier frames showed.
    pub fn reset(&mut self) {
        (self.frames, self.audit, self.learned) = (0, Audit::default(), None);
        self.noise = Noise::default();
    }

    /// Thresholds the mask of a frame of `width`×`height`, and measures its noise. Each of the
    /// mask's pixels covers `factor` of the frame's along each side.
    pub fn read(
        &mut self,
        (mask, factor): (&Frame, usize),
        [width, height]: [u32; 2],
        reading: &Reading,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let level = Level::new();
        std::mem::swap(&mut self.mask, &mut self.last_mask);
        self.audit.count_frame();
        // A subtracted mask's noise comes in clumps, so it has no rate to measure.
        let is_due = self.audit.is_due() && !settings.subtract_background;
        self.mask.resize(width, height);
        self.excluded.update(&settings.exclude, width, height);
        if factor > 1 {
            self.reduced.resize(mask.width, mask.height);
            reading.pack(level, mask, 0, self.reduced.rows_mut(0..mask.height as usize));
        }
        self.tiles.resize_with((height as usize).div_ceil(STRIPE_ROWS), Vec::new);
        pool.for_each(self.mask.stripes_mut().zip(&mut self.tiles), |((rows, words), tiles)| {
            match factor {
                1 => reading.pack(level, mask, rows.start, words),
                _ => self.reduced.enlarge(factor, width, rows.clone(), words),
            }
            self.excluded.clear(rows, words);
            if is_due {
                count_tiles(level, words, width, tiles);
            }
        })?;
        if is_due {
            self.noise = Noise::measure(&self.tiles);
        }
        (self.source, self.speck_mass, self.least_mass) = (Source::Mask, 0.0, 0.0);
        (self.frames, self.grain) = (self.frames + 1, factor.pow(2) as f32);
        let has_slivers = settings.subtract_background && settings.model != Model::Exact;
        self.sliver = if has_slivers { SLIVER * factor as f32 } else { 0.0 };
        Ok(())
    }

    /// Makes pieces of what [`read`](Self::read) found, less the noise.
    pub fn sift(
        &mut self,
        labels: Labels,
        forecasts: &Forecasts,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        self.kept.bits.resize(self.mask.width(), self.mask.height());
        let is_single = settings.objects.is_single();
        if settings.model == Model::Exact {
            return self.filter(Filter::None, false, labels, pool);
        }
        // Neither the network nor a grown point knows a label, so the later stages must sort them.
        if labels.is_some() {
            return self.remove_speckle(false, labels, pool);
        }
        if self.audit.is_due() {
            match self.noise.scatter_density {
                Some(density) => self.join_scatter(density, pool)?,
                None => self.remove_speckle(!is_single, None, pool)?,
            }
            let mut fleeting = std::mem::take(&mut self.fleeting);
            self.audit.note(Findings::of(self, forecasts, &mut fleeting, is_single));
            self.fleeting = fleeting;
        }
        if self.audit.is_noisy() { self.believe(settings, pool) } else { Ok(()) }
    }

    /// The pixels that a hull may rest on, if they are not the pieces' own.
    pub fn footholds(&self) -> Option<&BitMask> {
        match self.source {
            Source::Mask | Source::Filtered => None,
            Source::Scatter(_) => Some(&self.points),
            Source::Network => Some(&self.mask),
        }
    }

    /// The network's beliefs, if the pieces are made of them.
    pub fn beliefs(&self) -> Option<&Beliefs> {
        self.network().map(|learned| &learned.beliefs)
    }

    /// The least mass that noise alone does not reach, for a shape that spans `area`.
    pub fn least_mass_at(&self, area: Rect) -> f32 {
        let Some(learned) = self.network() else {
            return self.least_mass.max(self.sliver * area.width().max(area.height()) as f32);
        };
        let cells = LEAST_CELLS + CELLS_PER_NOISE * learned.noise_around(area).sqrt();
        self.least_mass * cells / TYPICAL_CELLS
    }

    /// Whether the last frame had next to nothing where a piece is. In a first frame, none is known.
    pub fn is_new(&self, piece: &Piece) -> bool {
        self.frames > 1 && is_absent(piece, &self.last_mask)
    }

    /// Whether shapes are being left out of a mask that is otherwise clean.
    pub fn drops_clean_shapes(&self) -> bool {
        self.audit.is_only_fleeting()
    }

    /// The pieces that are too heavy for noise, with their numbers.
    fn shapes(&self) -> impl Iterator<Item = (usize, &Piece)> {
        let pieces = self.pieces.all().iter().enumerate();
        pieces.filter(|(_, piece)| piece.mass as f32 >= self.least_mass)
    }

    fn network(&self) -> Option<&Learned> {
        self.learned.as_ref().filter(|_| self.source == Source::Network).map(|(learned, _)| learned)
    }

    /// With `cut_bridges`, a single pixel does not join two solid shapes.
    fn remove_speckle(
        &mut self,
        cut_bridges: bool,
        labels: Labels,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let Noise { rate, is_porous, scatter_density, .. } = self.noise;
        if scatter_density.is_some() {
            return self.filter(Filter::None, false, labels, pool);
        }
        // The sizes that independent noise of this rate commonly, and at most, leaves behind.
        let filter = Filter::for_rate(rate);
        if filter != Filter::None {
            (self.source, self.speck_mass) = (Source::Filtered, 4.0 + 100.0 * rate);
        }
        self.least_mass = LEAST_MASS * self.grain + 300.0 * rate + 2000.0 * rate.powi(3);
        self.filter(filter, cut_bridges && !is_porous, labels, pool)
    }

    fn filter(
        &mut self,
        filter: Filter,
        cut_bridges: bool,
        labels: Labels,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        if !self.layers.is_empty() {
            return self.filter_layers(filter, pool);
        }
        let level = Level::new();
        self.kept.connect(labels, &mut self.pieces, pool, |rows, cores, words| {
            filter.run(level, &self.mask, rows, cut_bridges, cores, words);
        })
    }

    fn join_scatter(&mut self, density: f32, pool: &mut Pool) -> Result<(), Error> {
        let (level, test) = (Level::new(), DensityTest::new(self.noise.rate, density));
        self.points.resize(self.mask.width(), self.mask.height());
        self.spare.resize(self.mask.width(), self.mask.height());
        pool.for_each(self.points.stripes_mut(), |(rows, words)| {
            test.run(level, &self.mask, rows, words);
        })?;
        let growth = test.joining_radius;
        self.kept.bits.copy_from(&self.points);
        dilate(level, &mut self.kept.bits, &mut self.spare, growth);
        self.source = Source::Scatter(growth);
        self.least_mass = LEAST_MASS * (2.0 * growth as f32 + 1.0).powi(2);
        self.kept.connect(None, &mut self.pieces, pool, |_, _, _| {})
    }

    /// With `max-gap`, the pieces have set pixels only, so that the gaps between them are true.
    fn believe(&mut self, settings: &Settings, pool: &mut Pool) -> Result<(), Error> {
        let (level, grid) = (Level::new(), Grid::over(self.mask.width(), self.mask.height()));
        let (learned, last_seen) =
            self.learned.get_or_insert_with(|| (Learned::new(level, grid), 0));
        learned.trusts_what_rests = settings.subtract_background;
        if std::mem::replace(last_seen, self.frames) + 1 < self.frames {
            learned.observe(&self.last_mask, pool)?;
        }
        learned.observe(&self.mask, pool)?;
        (self.source, self.speck_mass) = (Source::Network, 0.0);
        self.least_mass = TYPICAL_CELLS * grid.cell_area();
        self.kept.connect(None, &mut self.pieces, pool, |rows, _, words| {
            dispatch!(level, simd => learned.beliefs.threshold(simd, LEAST_BELIEF, rows.clone(), words));
            if settings.max_gap.is_some() {
                words.iter_mut().zip(self.mask.rows(rows)).for_each(|(word, set)| *word &= set);
            }
        })
    }
}

/// Whether another frame's `mask` has next to nothing where a piece is.
fn is_absent(piece: &Piece, mask: &BitMask) -> bool {
    4 * mask.count_in_rect(piece.shape.bounds()) < u64::from(piece.mass)
}
