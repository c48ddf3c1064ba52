//! A mask as the network sees it: 8×8 samples in each cell of a grid whose size ignores the frame's.

use fearless_simd::{Level, dispatch, prelude::*, u64x8};

use crate::engine::evidence::Beliefs;
use crate::mask::BitMask;

/// The grid has about this many cells: 80×60 for a 4:3 frame.
const CELLS: f64 = 4800.0;
/// A small frame gets fewer, so that each is this many pixels wide.
const LEAST_SIDE: f64 = 4.0;
/// Noise is measured in squares of this many cells a side.
pub const NOISE_CELLS: usize = 6;
const SAMPLES: usize = 8;

/// A cell's samples: a byte for each row, with the leftmost sample in the lowest bit.
pub type Cell = u64;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Grid {
    pub columns: usize,
    pub rows: usize,
    /// The frame's size in pixels.
    pub width: u32,
    pub height: u32,
}

impl Grid {
    pub fn over(width: u32, height: u32) -> Self {
        let side = (f64::from(width) * f64::from(height) / CELLS).sqrt().max(LEAST_SIDE);
        let [columns, rows] =
            [width, height].map(|pixels| (f64::from(pixels) / side).round().max(1.0) as usize);
        Self { columns, rows, width, height }
    }

    /// Room for a belief in each quarter of a cell.
    pub fn beliefs(self) -> Beliefs {
        let [columns, rows] = [2 * self.columns, 2 * self.rows];
        let scale = [columns as f32 / self.width as f32, rows as f32 / self.height as f32];
        Beliefs::new(self.width, [columns, rows], scale, 2 * NOISE_CELLS)
    }

    /// The column of pixels under each column of samples, cell by cell.
    pub fn sampled_columns(self) -> Vec<[usize; SAMPLES]> {
        (0..self.columns).map(|column| places(column, self.columns, self.width)).collect()
    }

    /// Writes one row of cells. `columns` is [`sampled_columns`](Self::sampled_columns).
    pub fn sample(
        self,
        level: Level,
        mask: &BitMask,
        columns: &[[usize; SAMPLES]],
        row: usize,
        cells: &mut [Cell],
    ) {
        let lines = places(row, self.rows, self.height).map(|y| mask.row(y));
        dispatch!(level, simd => sample_lines(simd, lines, columns, cells));
    }
}

fn places(cell: usize, cells: usize, pixels: u32) -> [usize; SAMPLES] {
    let centre =
        |sample: usize| (2 * sample as u64 + 1) * u64::from(pixels) / (2 * SAMPLES * cells) as u64;
    std::array::from_fn(|sample| centre(cell * SAMPLES + sample) as usize)
}

/// Each lane of a vector follows one of the lines.
#[inline(always)]
fn sample_lines<S: Simd>(
    simd: S,
    lines: [&[u64]; SAMPLES],
    columns: &[[usize; SAMPLES]],
    cells: &mut [Cell],
) {
    let (mut loaded, mut words) = (usize::MAX, u64x8::splat(simd, 0));
    for (cell, columns) in cells.iter_mut().zip(columns) {
        let mut bytes = u64x8::splat(simd, 0);
        for &x in columns.iter().rev() {
            if x / 64 != loaded {
                loaded = x / 64;
                words = u64x8::from_fn(simd, |lane| lines[lane][loaded]);
            }
            bytes = bytes << 1 | words >> (x % 64) as u32 & 1;
        }
        *cell = u64::from_le_bytes(bytes.to_array().map(|byte| byte as u8));
    }
}

/// Shares from 0 to 1: of set samples in each quarter, of edges along x and along y, and of samples
/// that differ from `last`.
#[inline(always)]
pub fn describe(cell: Cell, last: Cell) -> [f32; 7] {
    let quarter = |shift: u32| (cell & 0x0f0f_0f0f << shift).count_ones() as f32 / 16.0;
    let edges = |bits: u64| bits.count_ones() as f32 * (1.0 / 56.0);
    let (along_x, along_y) = ((cell ^ cell >> 1) & 0x7f7f_7f7f_7f7f_7f7f, (cell ^ cell >> 8) << 8);
    let changed = (cell ^ last).count_ones() as f32 / 64.0;
    [quarter(0), quarter(4), quarter(32), quarter(36), edges(along_x), edges(along_y), changed]
}
