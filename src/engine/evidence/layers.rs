//! A frame that comes as one mask for each object, so that objects may overlap.

use fearless_simd::Level;

use super::speckle::{Filter, Noise, count_tiles};
use super::{Evidence, FromMasks};
use crate::engine::pool::Pool;
use crate::error::Error;
use crate::mask::{Frame, Reading};

impl FromMasks {
    /// Adds `masks`, each with its label, to an empty frame that has just been [`read`](Self::read).
    pub fn read_layers(
        &mut self,
        evidence: &mut Evidence,
        masks: &[(u32, &Frame, Reading)],
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let (level, width, height) = (Level::new(), evidence.mask.width(), evidence.mask.height());
        evidence.layers.resize_with(masks.len(), Default::default);
        for ((label, layer), (value, mask, reading)) in evidence.layers.iter_mut().zip(masks) {
            *label = *value;
            layer.resize(width, height);
            pool.for_each(
                layer.stripes_mut().zip(evidence.mask.stripes_mut()),
                |((rows, words), (_, all))| {
                    reading.pack(level, mask, rows.start, words);
                    evidence.excluded.clear(rows, words);
                    all.iter_mut().zip(words).for_each(|(all, own)| *all |= *own);
                },
            )?;
        }
        let stripes = evidence.mask.stripes_mut().zip(&mut self.tiles);
        pool.for_each(stripes, |((_, words), tiles)| count_tiles(level, words, width, tiles))?;
        self.noise = Noise::measure(&self.tiles);
        Ok(())
    }

    /// Makes pieces of each layer in turn.
    pub(super) fn filter_layers(
        &mut self,
        evidence: &mut Evidence,
        filter: Filter,
        pool: &mut Pool,
    ) -> Result<(), Error> {
        let (level, own, mut runs) = (Level::new(), &mut self.layer_pieces, Vec::new());
        evidence.pieces.clear();
        for (label, layer) in &evidence.layers {
            self.kept.connect(None, own, pool, |rows, cores, words| {
                filter.run(level, layer, rows, false, cores, words)
            })?;
            for piece in 0..own.all().len() {
                runs.clear();
                own.runs(piece).for_each(|part| runs.extend_from_slice(part));
                runs.sort_unstable_by_key(|run| (run.y, run.start));
                evidence.pieces.add(&runs, *label);
            }
        }
        Ok(())
    }
}
