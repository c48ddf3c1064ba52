//! A small U-Net that says which quarters of each cell belong to an object.
//!
//! `training/network.py` has the same layers, and `make train` writes their weights.

use std::ops::Range;
use std::sync::LazyLock;

use fearless_simd::Level;

use super::history::INPUTS;
use super::layer::{Layer, Plane, Shape};
use crate::error::Error;
use crate::pool::Pool;

/// Little-endian 16-bit integers.
pub const WEIGHTS: &[u8] = include_bytes!("weights.bin");
pub const WEIGHT_STEP: f32 = 1.0 / 4096.0;
/// Where the survey's logit is below this, the last two layers are skipped and nothing is believed.
pub const SURVEY_LIMIT: f32 = -3.0;

const fn shape(inputs: usize, outputs: usize, side: usize, stride: usize) -> Shape {
    Shape { inputs, outputs, side, stride }
}

pub const SHAPES: [Shape; 11] = [
    // Down from whole cells to an eighth of the grid,
    shape(INPUTS, 16, 1, 1),
    shape(16, 16, 3, 2),
    shape(16, 16, 3, 1),
    shape(16, 32, 3, 2),
    shape(32, 32, 3, 2),
    shape(32, 32, 3, 1),
    // up again to a half,
    shape(32, 16, 3, 1),
    shape(16, 16, 3, 1),
    // a survey of where anything may be,
    shape(16, 1, 1, 1),
    // and the verdict on each quarter of a cell.
    shape(16, 16, 3, 1),
    shape(16, 4, 1, 1),
];

static LAYERS: LazyLock<[Layer; 11]> = LazyLock::new(|| {
    let steps = WEIGHTS.as_chunks().0.iter().map(|&bytes| i16::from_le_bytes(bytes));
    let mut values = steps.map(|steps| f32::from(steps) * WEIGHT_STEP);
    SHAPES.map(|shape| Layer::read(shape, &mut values))
});

/// The planes for one size of grid.
pub struct Network {
    level: Level,
    pub inputs: Plane,
    /// Each layer's results.
    planes: [Plane; 11],
}

impl Network {
    pub fn new(level: Level, columns: usize, rows: usize) -> Self {
        let (inputs, mut planes) = (Plane::new(columns, rows, INPUTS), <[Plane; 11]>::default());
        for (index, source) in [
            None,
            Some(0),
            Some(1),
            Some(2),
            Some(3),
            Some(4),
            Some(3),
            Some(2),
            Some(7),
            Some(0),
            Some(9),
        ]
        .into_iter()
        .enumerate()
        {
            planes[index] =
                LAYERS[index].plane_after(source.map_or(&inputs, |source| &planes[source]));
        }
        Self { level, inputs, planes }
    }

    pub fn run(&mut self, pool: &mut Pool) -> Result<(), Error> {
        let [
            cells,
            to_half,
            half,
            quarter,
            to_eighth,
            eighth,
            up_quarter,
            up_half,
            survey,
            up_cells,
            verdict,
        ] = &mut self.planes;
        let mut pass = Pass { level: self.level, layers: LAYERS.iter(), pool };
        pass.layer(&self.inputs, cells, None)?;
        pass.layer(cells, to_half, None)?;
        pass.layer(to_half, half, None)?;
        pass.layer(half, quarter, None)?;
        pass.layer(quarter, to_eighth, None)?;
        pass.layer(to_eighth, eighth, None)?;
        pass.add(eighth, quarter)?;
        pass.layer(quarter, up_quarter, None)?;
        pass.add(up_quarter, half)?;
        pass.layer(half, up_half, None)?;
        pass.layer(up_half, survey, None)?;
        pass.add(up_half, cells)?;
        pass.layer(cells, up_cells, Some(survey))?;
        pass.layer(up_cells, verdict, Some(survey))
    }

    /// For each cell of a row, the beliefs in its quarters in reading order.
    pub fn beliefs(&self, y: usize) -> impl Iterator<Item = [f32; 4]> {
        let [.., survey, _, verdict] = &self.planes;
        let surveys = survey.row(y / 2).as_chunks::<16>().0;
        verdict.row(y).as_chunks::<16>().0.iter().enumerate().map(|(x, logits)| {
            if surveys[x / 2][0] <= SURVEY_LIMIT {
                return [0.0; 4];
            }
            [0, 1, 2, 3].map(|quarter| 1.0 / (1.0 + (-logits[quarter]).exp()))
        })
    }
}

/// Runs the layers in turn, each row on its own.
struct Pass<'a> {
    level: Level,
    layers: std::slice::Iter<'static, Layer>,
    pool: &'a mut Pool,
}

impl Pass<'_> {
    fn layer(&mut self, from: &Plane, to: &mut Plane, survey: Option<&Plane>) -> Result<(), Error> {
        let (level, layer) = (self.level, self.layers.next().expect("each layer runs once"));
        self.pool.for_each(to.rows_mut().enumerate(), |(y, row)| {
            let surveys = survey.map(|survey| survey.row(y / 2).as_chunks::<16>().0);
            let wanted = |mut columns: Range<usize>| {
                surveys.is_none_or(|surveys| columns.any(|x| surveys[x / 2][0] > SURVEY_LIMIT))
            };
            layer.run(level, from, y, wanted, row);
        })
    }

    fn add(&mut self, coarse: &Plane, fine: &mut Plane) -> Result<(), Error> {
        self.pool.for_each(fine.rows_mut().enumerate(), |(y, row)| coarse.add_enlarged(y, row))
    }
}
