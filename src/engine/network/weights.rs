//! A U-Net's layers, and the file that has their weights. `training/network.py` writes it.

use super::layer::{Layer, Shape};

/// The file has little-endian 16-bit integers, in steps of this size.
pub const STEP: f32 = 1.0 / 4096.0;

/// The numbers of channels, from which all layers follow.
#[derive(Clone, Copy, Debug)]
pub struct Design {
    pub inputs: usize,
    /// The outputs of each layer on the way down: on whole cells, and after each of three halvings.
    pub widths: [&'static [usize]; 4],
    pub outputs: usize,
}

#[derive(Debug)]
pub struct Weights {
    pub(super) down: [Vec<Layer>; 4],
    /// From the coarsest on, each reads a level together with the one below it.
    pub(super) up: [Layer; 3],
    /// Says where anything may be, before the last and dearest step up.
    pub(super) survey: Layer,
    pub(super) verdict: Layer,
}

impl Weights {
    pub fn read(design: Design, file: &[u8]) -> Self {
        let steps = file.as_chunks().0.iter().map(|&bytes| i16::from_le_bytes(bytes));
        let (mut values, mut inputs) = (steps.map(|steps| f32::from(steps) * STEP), design.inputs);
        let mut layer = |inputs, outputs, side, stride| {
            Layer::read(Shape { inputs, outputs, side, stride }, &mut values)
        };
        let down = [0, 1, 2, 3].map(|level| {
            let widths = design.widths[level].iter().enumerate();
            let next = |(index, &outputs): (usize, &usize)| {
                let (side, stride) =
                    if level == 0 { (1, 1) } else { (3, 1 + usize::from(index == 0)) };
                layer(std::mem::replace(&mut inputs, outputs), outputs, side, stride)
            };
            widths.map(next).collect()
        });
        let [cells, half, quarter, _] = design.widths.map(|widths| widths[widths.len() - 1]);
        let (from_quarter, from_half) = (layer(quarter, half, 3, 1), layer(half, cells, 3, 1));
        let (survey, from_cells) = (layer(cells, 1, 1, 1), layer(cells, cells, 3, 1));
        let verdict = layer(cells, design.outputs, 1, 1);
        Self { down, up: [from_quarter, from_half, from_cells], survey, verdict }
    }
}
