//! One view's background: compared with each picture, and learned once the network has judged that.

use fearless_simd::{Level, dispatch, prelude::*};

use super::align::Alignment;
use super::arithmetic::{Bytes, Floats, bytes, distance, floats};
use super::block::{Block, Pace, SAMPLES, Samples, Sight, exposed, load, slot_for};
use super::picture::{LANES, Picture, lanes};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::geometry::Span;

/// A tile that is asleep is learned in one frame of so many.
const SLEEPING_PERIOD: u32 = 4;
/// Differences are summed in squares of half a tile's side.
pub const SQUARE: usize = LANES / 2;
/// A tile wakes if it and the squares around it exceed their noise by this many 16ths in all.
const WAKING_EXCESS: u32 = 96;
/// A place is ordinary if it is within this many times its usual deviation.
const ORDINARY_AROUND: f32 = 1.5;
/// Pictures are brought to the model's exposure, until that is off by more than this factor.
const MOST_GAIN: f32 = 1.12;

#[derive(Clone)]
pub struct Model {
    pub level: Level,
    pub alignment: Alignment,
    /// This picture and the one before, in the background's place and exposure.
    pub seen: Picture,
    pub last: Picture,
    pub usual: Picture,
    /// The channels are the beliefs in an object, a shadow and a changed background.
    pub beliefs: Picture,
    pub last_beliefs: Picture,
    pub rows: Vec<Row>,
    /// Frames since the first.
    pub age: u32,
}

/// A unit of parallel work.
#[derive(Clone)]
pub struct Row {
    pub blocks: Vec<Block>,
    pub samples: Vec<Samples>,
    /// By how much the last picture exceeded the noise, in each square's columns.
    excess: Vec<u16>,
    /// The same for the sum of its differences, which is negative where they are ordinary.
    pub surplus: Vec<f32>,
}

impl Row {
    #[inline(always)]
    fn of<S: Simd>(simd: S, picture: &Picture, y: usize) -> Self {
        let colours = (0..picture.stride()).step_by(LANES).map(|x| picture.colours(simd, x, y));
        Self {
            blocks: colours.clone().map(Block::of).collect(),
            samples: colours.map(Samples::of).collect(),
            excess: vec![0; picture.stride() / SQUARE],
            surplus: vec![0.0; picture.stride() / SQUARE],
        }
    }
}

impl Model {
    /// Changes what is remembered of each pixel in `rows`, which is a lane of a block.
    pub fn change(&mut self, rows: &[Span], change: impl Fn(&mut Block, usize)) {
        for row in rows {
            let blocks = &mut self.rows[row.y as usize].blocks;
            row.columns().for_each(|x| change(&mut blocks[x / LANES], x % LANES));
        }
    }

    /// Takes `picture` for the background.
    pub fn new(level: Level, picture: &Picture) -> Self {
        let row = |y| dispatch!(level, simd => Row::of(simd, picture, y));
        let blank = Picture::new(picture.width, picture.height);
        Self {
            level,
            alignment: Alignment::default(),
            seen: picture.clone(),
            last: picture.clone(),
            usual: picture.clone(),
            beliefs: blank.clone(),
            last_beliefs: blank,
            rows: (0..picture.height).map(row).collect(),
            age: 0,
        }
    }

    /// Aligns the model with `picture`. Returns false, and changes nothing, if that shows another view.
    pub fn align(&mut self, picture: &Picture) -> bool {
        let found =
            dispatch!(self.level, _ => Alignment::measure(picture, &self.usual, &self.beliefs));
        let Some(alignment) = found else { return false };
        self.alignment = alignment;
        if alignment.gain().max(alignment.gain().recip()) > MOST_GAIN {
            self.expose(picture);
        }
        true
    }

    /// Measures how the aligned `picture` differs, and marks the `tiles` that are worth a look.
    pub fn measure(
        &mut self,
        picture: &Picture,
        sensitivity: f32,
        tiles: &mut [Vec<bool>],
        pool: &mut Pool,
    ) -> Result<(), Error> {
        std::mem::swap(&mut self.seen, &mut self.last);
        std::mem::swap(&mut self.beliefs, &mut self.last_beliefs);
        self.age = self.age.checked_add(1).unwrap_or(u32::MAX / 2);
        self.compare(picture, (sensitivity - 0.5).exp2(), pool)?;
        self.wake(tiles);
        Ok(())
    }

    /// Learns what the network has not taken for an object, and what has rested for too long.
    pub fn learn(
        &mut self,
        awake: &[Vec<bool>],
        elapsed: f32,
        absorb_after: f32,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let Self { level, age, seen, last, beliefs, rows, usual, .. } = self;
        pool.for_each(rows.iter_mut().zip(usual.rows_mut()).enumerate(), |(y, (row, mut usual))| {
            // Rows of tiles take turns, which evens out the frames' cost.
            let is_young = (*age as usize) < SAMPLES;
            let turn = if is_young { *age } else { age.wrapping_add((y / LANES) as u32) };
            let pace = Pace { age: *age, frames: 1.0, slot: slot_for(turn), elapsed, absorb_after };
            let blocks = row.blocks.iter_mut().zip(&mut row.samples).zip(&awake[y / LANES]);
            dispatch!(*level, simd => for (x, ((block, samples), &is_awake)) in (0..).step_by(LANES).zip(blocks) {
                let pace = match turn % SLEEPING_PERIOD {
                    _ if is_awake || is_young => pace,
                    0 => Pace { frames: SLEEPING_PERIOD as f32, ..pace },
                    _ => continue,
                };
                let sight = Sight {
                    seen: seen.colours(simd, x, y),
                    last: last.colours(simd, x, y),
                    beliefs: beliefs.colours(simd, x, y),
                    nearby: highest_nearby(simd, beliefs, [x, y]),
                };
                let colours = block.learn(simd, &sight, samples, pace);
                for channel in 0..3 {
                    colours[channel].store_slice(&mut usual[channel][x..x + LANES]);
                }
            });
        })
    }

    fn compare(&mut self, picture: &Picture, keenness: f32, pool: &mut Pool) -> Result<(), Error> {
        let Self { level, alignment, usual, last_beliefs, rows, seen, .. } = self;
        pool.for_each(rows.iter_mut().zip(seen.rows_mut()).enumerate(), |(y, (row, [luma, blue, red]))| {
            let blocks = row.blocks.iter().zip(row.excess.as_chunks_mut::<2>().0);
            dispatch!(*level, simd => {
                alignment.apply(picture, usual, y, [luma, blue, red]);
                for (x, (block, sums)) in (0..).step_by(LANES).zip(blocks) {
                    let seen = [lanes(simd, luma, x), lanes(simd, blue, x), lanes(simd, red, x)];
                    let apart = distance(seen, usual.colours(simd, x, y));
                    let deviation = load(simd, &block.deviation).max(alignment.grain);
                    let (left, right) = (floats(apart) - deviation * ORDINARY_AROUND).split();
                    row.surplus[x / SQUARE..][..2].copy_from_slice(&[left.reduce_sum(), right.reduce_sum()]);
                    let excess = block.excess(simd, apart, keenness);
                    // An object keeps its place awake, also where it looks like the background.
                    let believed = last_beliefs.channel(simd, 0, x, y).saturating_sub(Bytes::splat(simd, 127));
                    let (left, right) = excess.max(believed).widen();
                    *sums = [left.reduce_sum(), right.reduce_sum()];
                }
            });
        })
    }

    fn wake(&self, tiles: &mut [Vec<bool>]) {
        let around = |tile: usize, side: usize, limit: usize| {
            (tile * side).saturating_sub(side / 2)..limit.min((tile + 1) * side + side / 2)
        };
        let mut sums = vec![0; self.seen.stride() / SQUARE];
        for (y, tiles) in tiles.iter_mut().enumerate() {
            sums.fill(0);
            for row in &self.rows[around(y, LANES, self.rows.len())] {
                sums.iter_mut()
                    .zip(&row.excess)
                    .for_each(|(sum, &excess)| *sum += u32::from(excess));
            }
            for (x, is_awake) in tiles.iter_mut().enumerate() {
                *is_awake = sums[around(x, 2, sums.len())].iter().sum::<u32>() >= WAKING_EXCESS;
            }
        }
    }

    /// Brings the model to the `picture`'s exposure. Each pixel goes only as far as the picture has.
    fn expose(&mut self, picture: &Picture) {
        let (factor, alignment) = (self.alignment.gain().recip(), self.alignment.without_gain());
        self.alignment = alignment;
        // The picture before the last is of no more use.
        let Self { level, usual, seen, last: scratch, beliefs, rows, .. } = self;
        scratch.rows_mut().enumerate().for_each(|(y, row)| alignment.apply(picture, usual, y, row));
        for (y, ((row, usual), seen)) in
            rows.iter_mut().zip(usual.rows_mut()).zip(seen.rows_mut()).enumerate()
        {
            let blocks = row.blocks.iter_mut().zip(&mut row.samples);
            dispatch!(*level, simd => for (x, (block, samples)) in (0..).step_by(LANES).zip(blocks) {
                let own = (floats(scratch.channel(simd, 0, x, y)) + 1.0) / (load(simd, &block.usual[0]) + 1.0);
                let is_hidden = floats(beliefs.channel(simd, 0, x, y)).simd_gt(127.0);
                let factors = is_hidden.select(Floats::splat(simd, factor), own.max(factor.min(1.0)).min(factor.max(1.0)));
                for (channel, colour) in block.expose(samples, factors).into_iter().enumerate() {
                    colour.store_slice(&mut usual[channel][x..x + LANES]);
                    let before = floats(lanes(simd, seen[channel], x));
                    bytes(exposed(before, channel, factors)).store_slice(&mut seen[channel][x..x + LANES]);
                }
            });
        }
    }
}

/// The highest belief in an object within two pixels along the row or the column. An object's rim is
/// faint, and must not be learned either.
#[inline(always)]
fn highest_nearby<S: Simd>(simd: S, beliefs: &Picture, [x, y]: [usize; 2]) -> Bytes<S> {
    let mut highest = beliefs.channel(simd, 0, x, y);
    for step in [1, 2] {
        let [left, right, above, below] = beliefs.neighbours(simd, 0, [x, y], step);
        highest = highest.max(left).max(right).max(above).max(below);
    }
    highest
}
