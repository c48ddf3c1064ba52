//! The connected parts of one stripe of rows. Stripes are independent, so they run in parallel.

use std::ops::Range;

use fearless_simd::{Level, Simd, dispatch};

use super::bits::push_runs;
use super::coarsen::coarsen;
use super::sets::Sets;
use super::{Frame, Piece, Reading};
use crate::geometry::Span;

/// A stripe with this many runs of one label under three pixels long is static, and its further
/// ones are passed over.
const MOST_SHORT_RUNS: u32 = 2000;

/// A run on a stripe's first or last row, and the part that it belongs to.
#[derive(Clone, Copy, Debug)]
pub(super) struct EdgeRun {
    pub span: Span,
    pub part: u32,
}

#[derive(Debug, Default)]
pub struct Stripe {
    /// Whether it had so many runs that gaps were filled.
    pub is_coarsened: bool,
    /// Grouped by part, and in reading order within each.
    pub(super) runs: Vec<Span>,
    /// Each part's measures, and its place in `runs`.
    pub(super) parts: Vec<(Piece, Range<u32>)>,
    pub(super) first_row: Vec<EdgeRun>,
    pub(super) last_row: Vec<EdgeRun>,
}

/// One thread's scratch for finding the parts of stripes.
#[derive(Debug, Default)]
pub struct Connector {
    /// In one row, the pixels that go on with the label of the pixel before.
    repeats: Vec<u64>,
    unsorted: Vec<Span>,
    labels: Vec<u32>,
    row_starts: Vec<usize>,
    sets: Sets,
}

impl Connector {
    /// Finds the parts in `words`, which hold `rows`. With `labels`, a part has a single value.
    pub fn connect(
        &mut self,
        level: Level,
        words: &mut [u64],
        rows: Range<usize>,
        labels: Option<(&Frame, &Reading)>,
        stripe: &mut Stripe,
    ) {
        dispatch!(level, simd => {
            let stride = words.len() / rows.len();
            stripe.is_coarsened = labels.is_none() && coarsen(words, stride);
            self.find_runs(simd, words, rows, labels);
            self.join_rows();
            self.gather_parts(stripe);
        });
    }

    #[inline(always)]
    fn find_runs<S: Simd>(
        &mut self,
        simd: S,
        words: &[u64],
        rows: Range<usize>,
        labels: Option<(&Frame, &Reading)>,
    ) {
        self.unsorted.clear();
        self.labels.clear();
        self.row_starts.clear();
        let mut short_runs = 0;
        for (y, row) in rows.clone().zip(words.chunks_exact(words.len() / rows.len())) {
            self.row_starts.push(self.unsorted.len());
            if let Some((frame, reading)) = labels {
                self.repeats.resize(row.len() + 1, 0);
                self.repeats[row.len()] = 0;
                reading.pack_repeats(simd, frame.row(y), row, &mut self.repeats);
                let first = self.unsorted.len();
                short_runs += self.push_labelled_runs(row, y as i32, short_runs < MOST_SHORT_RUNS);
                let starts = self.unsorted[first..].iter().map(|run| run.start as usize);
                self.labels.extend(starts.map(|x| reading.value(frame, x, y)));
            } else {
                push_runs(row, y as i32, &mut self.unsorted);
            }
        }
        self.row_starts.push(self.unsorted.len());
    }

    /// Appends a row's runs of a single label, and returns how many are short.
    #[inline(always)]
    fn push_labelled_runs(&mut self, row: &[u64], y: i32, keeps_short: bool) -> u32 {
        let (mut carry, mut short_runs) = (0, 0);
        for (repeats, &set) in self.repeats.iter_mut().zip(row) {
            *repeats &= set << 1 | std::mem::replace(&mut carry, set >> 63);
        }
        for (index, &set) in row.iter().enumerate().filter(|(_, set)| **set != 0) {
            let ahead = u128::from(self.repeats[index + 1]) << 64 | u128::from(self.repeats[index]);
            let (mut starts, is_long) = (set & !(ahead as u64), (ahead >> 1 & ahead >> 2) as u64);
            short_runs += (starts & !is_long).count_ones();
            starts &= if keeps_short { u64::MAX } else { is_long };
            while starts != 0 {
                let start = 64 * index + starts.trailing_zeros() as usize;
                starts &= starts - 1;
                let mut end = start + 1;
                while let length @ 1.. = (self.repeats[end / 64] >> (end % 64)).trailing_ones() {
                    end += length as usize;
                }
                self.unsorted.push(Span { y, start: start as i32, end: end as i32 });
            }
        }
        short_runs
    }

    #[inline(always)]
    fn join_rows(&mut self) {
        self.sets.reset(self.unsorted.len());
        for starts in self.row_starts.windows(3) {
            let upper = &self.unsorted[starts[0]..starts[1]];
            let lower = &self.unsorted[starts[1]..starts[2]];
            for_each_touching(
                upper,
                lower,
                |&span| span,
                #[inline(always)]
                |a, b| {
                    let (a, b) = (starts[0] + a, starts[1] + b);
                    if self.labels.get(a) == self.labels.get(b) {
                        self.sets.join(a, b);
                    }
                },
            );
        }
    }

    #[inline(always)]
    fn gather_parts(&mut self, stripe: &mut Stripe) {
        let (numbers, count) = self.sets.number();
        stripe.parts.clear();
        stripe.parts.resize(count, (Piece::EMPTY, 0..0));
        for (index, (&span, &number)) in self.unsorted.iter().zip(numbers).enumerate() {
            let (part, runs) = &mut stripe.parts[number as usize];
            part.absorb(&Piece::of_span(span, self.labels.get(index).copied().unwrap_or(0)));
            runs.end += 1;
        }
        let mut next = 0;
        for (_, runs) in &mut stripe.parts {
            (*runs, next) = (next..next, next + runs.end);
        }
        stripe.runs.clone_from(&self.unsorted);
        for (&span, &number) in self.unsorted.iter().zip(numbers) {
            let end = &mut stripe.parts[number as usize].1.end;
            stripe.runs[*end as usize] = span;
            *end += 1;
        }
        let last = self.row_starts.len() - 2;
        for (edge, row) in [(&mut stripe.first_row, 0), (&mut stripe.last_row, last)] {
            let runs = self.row_starts[row]..self.row_starts[row + 1];
            edge.clear();
            edge.extend(runs.map(|run| EdgeRun { span: self.unsorted[run], part: numbers[run] }));
        }
    }
}

/// Calls `touch` with the indices of the runs on two adjacent rows that touch, corners included.
#[inline(always)]
pub(super) fn for_each_touching<T>(
    upper: &[T],
    lower: &[T],
    span: impl Fn(&T) -> Span,
    mut touch: impl FnMut(usize, usize),
) {
    let mut first = 0;
    for (below, run) in lower.iter().map(&span).enumerate() {
        while first < upper.len() && span(&upper[first]).end < run.start {
            first += 1;
        }
        let mut above = first;
        while above < upper.len() && span(&upper[above]).start <= run.end {
            touch(above, below);
            above += 1;
        }
    }
}
