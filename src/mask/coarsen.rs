//! Bounds the cost of any texture, by filling its gaps until it has few enough runs.
//!
//! A gap between two pixels of an object lies within its hull, so no hull changes. At worst,
//! objects that are a few pixels apart become one.

/// A stripe may have this many runs per 64 pixels, as a grid of 5×5 objects has.
const RUNS_PER_WORD: usize = 3;
/// A stripe of any width may have this many runs.
const LEAST_RUN_LIMIT: usize = 5000;

/// Returns whether it had to fill anything.
#[inline(always)]
pub(super) fn coarsen(words: &mut [u64], stride: usize) -> bool {
    let most_runs = (RUNS_PER_WORD * words.len()).max(LEAST_RUN_LIMIT);
    for doublings in 1..6 {
        let runs: u32 = words.iter().map(|word| (word & !(word << 1)).count_ones()).sum();
        if runs as usize <= most_runs {
            return doublings > 1;
        }
        words.chunks_exact_mut(stride).for_each(|row| fill_along_row(row, doublings));
        // Rows alone would turn a field of dots into thousands of bars.
        (1..=doublings + 1).for_each(|gap| fill_between_rows(words, stride, gap));
    }
    true
}

/// Fills the gaps of under 2^`doublings` pixels, also where they span two words.
#[inline(always)]
fn fill_along_row(row: &mut [u64], doublings: usize) {
    let mut before = 0;
    for index in 0..row.len() {
        // A word, with half of each neighbour: no gap that is filled is longer.
        let (own, after) = (row[index], row.get(index + 1).copied().unwrap_or(0));
        let wide = u128::from(before >> 32) | u128::from(own) << 32 | u128::from(after) << 96;
        let grown = (0..doublings).fold(wide, |bits, step| bits | bits << (1 << step));
        let closed = (0..doublings).fold(grown, |bits, step| bits & bits >> (1 << step));
        (row[index], before) = (own | (closed >> 32) as u64, own);
    }
}

#[inline(always)]
fn fill_between_rows(words: &mut [u64], stride: usize, gap: usize) {
    for top in (0..words.len().saturating_sub((gap + 1) * stride)).step_by(stride) {
        let (above, rest) = words[top..].split_at_mut(stride);
        let (between, below) = rest.split_at_mut(gap * stride);
        for row in between.chunks_exact_mut(stride) {
            for ((word, above), below) in row.iter_mut().zip(&*above).zip(&*below) {
                *word |= above & below;
            }
        }
    }
}
