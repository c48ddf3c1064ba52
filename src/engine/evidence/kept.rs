//! The pixels that a frame's evidence keeps, on their way to being connected pieces.

use std::ops::Range;

use fearless_simd::Level;

use super::Labels;
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::mask::{BitMask, Connector, Pieces, STRIPE_ROWS, Stripe};

#[derive(Default)]
pub struct Kept {
    pub bits: BitMask,
    /// Per thread, for writing and connecting.
    pub scratch: Vec<(BitMask, Connector)>,
}

impl Kept {
    /// Has `write` fill in each stripe, given its rows, some scratch and its words. Then connects
    /// the set bits into `pieces`.
    pub fn connect(
        &mut self,
        labels: Labels,
        pieces: &mut Pieces,
        pool: &mut Pool,
        write: impl Fn(Range<usize>, &mut BitMask, &mut [u64]) + Sync,
    ) -> Result<(), Error> {
        let level = Level::new();
        pieces
            .stripes
            .resize_with((self.bits.height() as usize).div_ceil(STRIPE_ROWS), Stripe::default);
        self.scratch.resize_with(pool.threads(), Default::default);
        let stripes = self.bits.stripes_mut().zip(&mut pieces.stripes);
        pool.for_each_with(
            &mut self.scratch,
            stripes,
            |(spare, connector), ((rows, words), stripe)| {
                write(rows.clone(), spare, words);
                connector.connect(level, words, rows, labels, stripe);
            },
        )?;
        pieces.stitch();
        Ok(())
    }
}
