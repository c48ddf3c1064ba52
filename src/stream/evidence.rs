//! Turns a frame into connected pieces of evidence, choosing the filter from its noise.

use fearless_simd::Level;

use super::pool::Pool;
use super::{Error, Model, Objects, Settings};
use crate::mask::{
    BitMask, Connector, DensityTest, Filter, Frame, Noise, Pieces, Reading, STRIPE_ROWS, Stripe,
    Tiles, count_tiles, dilate,
};

/// No lighter piece is an object, unless `min-area` says so.
const LEAST_MASS: f32 = 12.0;
/// More such pieces per pixel than this, beyond what the measured rate explains, means that the
/// noise comes in clumps, as it does from background subtraction.
const CLUMPED_SPECKS: f32 = 0.0002;
/// So few prove nothing, however small the frame.
const LEAST_SPECKS: f32 = 12.0;
/// Clumps come and go, so their measure fades only by this factor per frame.
const CLUMP_DECAY: f32 = 0.98;
/// The least mass of an object among clumps.
const CLUMP_MASS: f32 = 30.0;
/// The least number of points in an object that is a scatter.
const SCATTER_POINTS: f32 = 10.0;

#[derive(Default)]
pub struct Evidence {
    /// The set pixels.
    pub mask: BitMask,
    /// The pixels that passed the filter. Scattered points are grown until they join.
    pub kept: BitMask,
    /// The points that passed, as they were, when objects are a scatter.
    points: BitMask,
    pub pieces: Pieces,
    pub noise: Noise,
    /// Whether the noise comes in clumps.
    pub is_clumped: bool,
    /// Lighter pieces are likely to be noise.
    pub speck_mass: f32,
    /// The least mass that noise alone does not reach.
    pub least_mass: f32,
    /// How far the points were grown, when objects are a scatter.
    pub growth: u32,
    /// Above 1 if recent frames had more specks than their noise rate explains.
    clumps: f32,
    tiles: Vec<Vec<Tiles>>,
    /// Per thread, for filtering and connecting.
    scratch: Vec<(BitMask, Connector)>,
    spare: BitMask,
}

impl Evidence {
    /// Thresholds the frame and measures its noise.
    pub fn read(&mut self, frame: &Frame, reading: &Reading, pool: &mut Pool) -> Result<(), Error> {
        let level = Level::new();
        self.mask.resize(frame.width, frame.height);
        self.tiles.resize_with((frame.height as usize).div_ceil(STRIPE_ROWS), Vec::new);
        pool.for_each(self.mask.stripes_mut().zip(&mut self.tiles), |((rows, words), tiles)| {
            reading.pack(level, frame, rows.start, words);
            count_tiles(level, words, frame.width, tiles);
        })?;
        self.noise = Noise::measure(&self.tiles);
        Ok(())
    }

    /// Filters what [`read`](Self::read) found, and connects the rest into pieces.
    pub fn sift(
        &mut self,
        labels: Option<(&Frame, &Reading)>,
        settings: &Settings,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        self.kept.resize(self.mask.width(), self.mask.height());
        self.pieces.stripes.resize_with(self.tiles.len(), Stripe::default);
        self.scratch.resize_with(pool.threads(), Default::default);
        (self.is_clumped, self.growth, self.speck_mass, self.least_mass) = (false, 0, 0.0, 0.0);
        if settings.model == Model::Exact {
            return self.filter(Filter::None, false, labels, pool);
        }
        let rate = self.noise.rate;
        if let Some(density) = self.noise.scatter_density {
            if labels.is_none() {
                return self.join_scatter(density, pool);
            }
            // Grown points would have no labels, so the model alone must sort them.
            return self.filter(Filter::None, false, labels, pool);
        }

        // The sizes that independent noise of this rate commonly, and at most, leaves behind.
        let mildest = Filter::for_rate(rate);
        self.speck_mass = if mildest == Filter::None { 0.0 } else { 4.0 + 100.0 * rate };
        self.least_mass = LEAST_MASS + 300.0 * rate + 2000.0 * rate.powi(3);
        let cut_bridges = settings.objects == Objects::Many && !self.noise.is_porous;
        self.filter(mildest, cut_bridges, labels, pool)?;
        self.measure_clumps();
        if self.is_clumped && mildest < Filter::Corners {
            self.filter(Filter::Corners, false, labels, pool)?;
        }
        Ok(())
    }

    /// Forgets what earlier frames showed.
    pub fn reset(&mut self) {
        self.clumps = 0.0;
    }

    fn measure_clumps(&mut self) {
        let specks = self.pieces.all().iter().filter(|piece| (piece.mass as f32) < LEAST_MASS);
        let per_pixel = CLUMPED_SPECKS + self.noise.rate / 100.0;
        let explained = LEAST_SPECKS + per_pixel * self.mask.bounds().area() as f32;
        self.clumps = (specks.count() as f32 / explained).min(2.0).max(self.clumps * CLUMP_DECAY);
        if self.clumps > 1.0 {
            (self.is_clumped, self.least_mass) = (true, self.least_mass.max(CLUMP_MASS));
        }
    }

    /// The pixels that a hull may rest on, if they are not the pieces' own.
    pub fn scattered_points(&self) -> Option<&BitMask> {
        (self.growth > 0).then_some(&self.points)
    }

    fn filter(
        &mut self,
        filter: Filter,
        cut_bridges: bool,
        labels: Option<(&Frame, &Reading)>,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let (level, mask) = (Level::new(), &self.mask);
        let stripes = self.kept.stripes_mut().zip(&mut self.pieces.stripes);
        pool.for_each_with(
            &mut self.scratch,
            stripes,
            |(cores, connector), ((rows, words), stripe)| {
                filter.run(level, mask, rows.clone(), cut_bridges, cores, words);
                connector.connect(level, words, rows, labels, stripe);
            },
        )?;
        self.pieces.stitch();
        Ok(())
    }

    fn join_scatter(&mut self, density: f32, pool: &mut Pool) -> Result<(), Error> {
        let (level, test) = (Level::new(), DensityTest::new(self.noise.rate, density));
        self.points.resize(self.mask.width(), self.mask.height());
        self.spare.resize(self.mask.width(), self.mask.height());
        pool.for_each(self.points.stripes_mut(), |(rows, words)| {
            test.run(level, &self.mask, rows, words);
        })?;
        self.kept.copy_from(&self.points);
        dilate(level, &mut self.kept, &mut self.spare, test.joining_radius);
        let stripes = self.kept.stripes_mut().zip(&mut self.pieces.stripes);
        pool.for_each_with(
            &mut self.scratch,
            stripes,
            |(_, connector), ((rows, words), stripe)| {
                connector.connect(level, words, rows, None, stripe);
            },
        )?;
        self.pieces.stitch();
        self.growth = test.joining_radius;
        self.least_mass = SCATTER_POINTS * (2.0 * self.growth as f32 + 1.0).powi(2);
        Ok(())
    }
}
