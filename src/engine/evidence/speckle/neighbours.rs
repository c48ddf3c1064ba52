//! 3×3 neighbourhoods of 64 pixels at a time. The loops are flat so that they vectorise.

use std::ops::Range;

use crate::mask::BitMask;

/// 64 pixels, and for each its eight neighbours, clockwise from the one above.
#[derive(Clone, Copy)]
pub(super) struct Neighbourhood {
    pub centre: u64,
    pub ring: [u64; 8],
}

impl Neighbourhood {
    /// The pixels with at least `COUNT` set neighbours.
    #[inline(always)]
    pub fn at_least<const COUNT: u8>(self) -> u64 {
        let add = |a: u64, b: u64, c: u64| (a ^ b ^ c, a & b | c & (a ^ b));
        let [a, b, c, d, e, f, g, h] = self.ring;
        let [(ones_a, twos_a), (ones_b, twos_b)] = [add(a, b, c), add(d, e, f)];
        let (ones, twos_c) = add(ones_a, ones_b, g ^ h);
        let (twos_d, fours_a) = add(twos_a, twos_b, g & h);
        let (twos, fours_b) = (twos_c ^ twos_d, twos_c & twos_d);
        let (four_or_more, eight) = (fours_a | fours_b, fours_a & fours_b);
        match COUNT {
            1 => a | b | c | d | e | f | g | h,
            2 => four_or_more | twos,
            3 => four_or_more | twos & ones,
            4 => four_or_more,
            6 => eight | four_or_more & twos,
            _ => a & b & c & d & e & f & g & h,
        }
    }

    /// The pixels whose set neighbours form two or more separate arcs.
    #[inline(always)]
    pub fn between_arcs(self) -> u64 {
        let [n, ne, e, se, s, sw, w, nw] = self.ring;
        let starts = [!n & (ne | e), !e & (se | s), !s & (sw | w), !w & (nw | n)];
        (starts[0] | starts[1]) & (starts[2] | starts[3])
            | starts[0] & starts[1]
            | starts[2] & starts[3]
    }
}

/// Sets each word of `out` to `rule(its neighbourhood in source, its word of other)`.
#[inline(always)]
pub(super) fn apply(
    source: &BitMask,
    rows: Range<usize>,
    other: &[u64],
    out: &mut [u64],
    rule: impl Fn(Neighbourhood, u64) -> u64,
) {
    let (words, stride, count) = (source.rows_with_margin(rows), source.stride(), out.len());
    let from = |row: usize, column: usize| &words[row * stride + column..][..count];
    let above = (from(0, 0), from(0, 1), from(0, 2));
    let level = (from(1, 0), from(1, 1), from(1, 2));
    let below = (from(2, 0), from(2, 1), from(2, 2));
    let other = &other[..count];
    for index in 0..count {
        let spread = |(before, here, after): (&[u64], &[u64], &[u64])| {
            let word = here[index];
            (word << 1 | before[index] >> 63, word, word >> 1 | after[index] << 63)
        };
        let ((nw, n, ne), (w, centre, e), (sw, s, se)) =
            (spread(above), spread(level), spread(below));
        let ring = [n, ne, e, se, s, sw, w, nw];
        out[index] = rule(Neighbourhood { centre, ring }, other[index]);
    }
}
