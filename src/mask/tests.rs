//! Each fast path against a plain one, on every instruction set that this machine has.

use fearless_simd::Level;
use proptest::prelude::*;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::coarsen::coarsen;
use super::*;
use crate::geometry::{RowExtents, Span};
use crate::seeded;

/// The widest vectors, the narrowest, and either none or those of most x86 processors.
pub fn levels() -> [Level; 3] {
    let best = Level::new();
    let third = match () {
        #[cfg(feature = "test-scalar")]
        () => Level::fallback(),
        #[cfg(all(not(feature = "test-scalar"), target_arch = "x86_64"))]
        () => best.as_avx2().map_or(best, Level::Avx2),
        #[cfg(all(not(feature = "test-scalar"), not(target_arch = "x86_64")))]
        () => best,
    };
    [best, Level::baseline(), third]
}

pub fn masks() -> impl Strategy<Value = BitMask> {
    let widths = prop_oneof![1..70_u32, 250..262_u32];
    (widths, 1..140_u32, 0.0..1.0, any::<u64>()).prop_map(|(width, height, rate, seed)| {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        BitMask::from_fn(width, height, |_, _| random.random_bool(rate))
    })
}

pub fn is_set(mask: &BitMask, x: i32, y: i32) -> bool {
    let is_inside = (0..mask.width() as i32).contains(&x) && (0..mask.height() as i32).contains(&y);
    is_inside && mask.get(x as u32, y as u32)
}

/// Each connected piece's pixels by flood fill, all in reading order.
fn plain_pieces(mask: &BitMask) -> Vec<Vec<(i32, i32)>> {
    let (mut seen, mut pieces) = (BitMask::new(mask.width(), mask.height()), Vec::new());
    for run in mask.runs() {
        let (mut open, mut piece) = (vec![(run.y, run.start)], Vec::new());
        while let Some((y, x)) = open.pop() {
            if is_set(mask, x, y) && !is_set(&seen, x, y) {
                seen.set(x as u32, y as u32);
                piece.push((y, x));
                open.extend((0..9).map(|step| (y + step / 3 - 1, x + step % 3 - 1)));
            }
        }
        piece.sort_unstable();
        pieces.extend((!piece.is_empty()).then_some(piece));
    }
    pieces
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn packing_agrees_with_each_pixels_value(
        width in 1..200_u32,
        threshold in prop_oneof![0..256_u32, 0..65_536_u32],
        invert: bool,
        data in prop::collection::vec(any::<u8>(), 2500),
    ) {
        use PixelFormat::*;
        for format in [Bool, Uint32, Int32, Gray8, Gray16Le, Gray16Be, Rgb, Bgr, Rgba, Bgra, Argb, Abgr, Yuy2, Uyvy] {
            let frame = Frame::new(&data, format, width, 3, 801).unwrap();
            let channels = [Channel::Auto, Channel::Red, Channel::Blue, Channel::Alpha];
            for reading in channels.into_iter().flat_map(|channel| Reading::new(format, channel, Some(threshold), invert)) {
                let passes = |x, y| reading.value(&frame, x as usize, y as usize) > reading.threshold();
                let expected = BitMask::from_fn(width, 3, |x, y| passes(x, y) != invert);
                for level in levels() {
                    let mut packed = BitMask::new(width, 3);
                    reading.pack(level, &frame, 0, packed.rows_mut(0..3));
                    prop_assert_eq!(&packed, &expected);
                }
            }
        }
    }

    #[test]
    fn pieces_agree_with_flood_fill(mask in masks()) {
        for level in levels() {
            let (mut pieces, mut connector) = (Pieces::default(), Connector::default());
            for (rows, words) in mask.clone().stripes_mut() {
                pieces.stripes.push(Stripe::default());
                let stripe = pieces.stripes.last_mut().unwrap();
                connector.connect(level, words, rows, None, stripe);
            }
            pieces.stitch();
            let expected = plain_pieces(&mask);
            prop_assert_eq!(pieces.all().len(), expected.len());
            for (index, expected) in expected.iter().enumerate() {
                let runs = pieces.runs(index).flatten();
                let mut pixels: Vec<_> = runs.flat_map(|run| (run.start..run.end).map(|x| (run.y, x))).collect();
                pixels.sort_unstable();
                prop_assert!(&pixels == expected && pieces.all()[index].mass as usize == pixels.len());
            }
        }
    }

    #[test]
    fn labelled_pieces_hold_each_pixel_under_its_value(
        width in 1..200_u32,
        stretches in prop::collection::vec((0..4_u8, prop_oneof![1..4_usize, 1..150_usize]), 1..60),
    ) {
        let values = stretches.iter().flat_map(|&(value, pixels)| vec![value; pixels]);
        let values: Vec<u8> = values.cycle().take(5 * width as usize).collect();
        let frame = Frame::gray8(&values, width, 5).unwrap();
        let reading = Reading::new(frame.format, Channel::Auto, Some(0), false).unwrap().choosing(&[], &[3]);
        for level in levels() {
            let (mut mask, mut pieces) = (BitMask::new(width, 5), Pieces::default());
            reading.pack(level, &frame, 0, mask.rows_mut(0..5));
            pieces.stripes.push(Stripe::default());
            Connector::default().connect(level, mask.rows_mut(0..5), 0..5, Some((&frame, &reading)), &mut pieces.stripes[0]);
            pieces.stitch();
            let mut drawn = vec![0; values.len()];
            for (index, piece) in pieces.all().iter().enumerate() {
                for run in pieces.runs(index).flatten() {
                    drawn[run.y as usize * width as usize..][run.columns()].fill(piece.label as u8);
                }
            }
            prop_assert_eq!(drawn, Vec::from_iter(values.iter().map(|value| value % 3)));
        }
    }

    #[test]
    fn counting_and_trimming_a_span_agree_with_testing_each_pixel(mask in masks(), a: u32, b: u32) {
        let [a, b] = [a, b].map(|x| (x % mask.width()) as i32);
        let span = Span { y: 0, start: a.min(b), end: a.max(b) + 1 };
        let expected = (span.start..span.end).filter(|&x| is_set(&mask, x, 0)).count();
        prop_assert_eq!(mask.count_in(span) as usize, expected);
        let set: Vec<_> = (span.start..span.end).filter(|&x| is_set(&mask, x, 0)).collect();
        let trimmed = set.first().map(|&start| Span { y: 0, start, end: set[set.len() - 1] + 1 });
        prop_assert_eq!(mask.trim(span), trimmed);
    }
}

#[test]
fn coarsening_thins_the_runs_and_keeps_the_hull() {
    for period in [2, 3, 5, 9] {
        let mut mask =
            BitMask::from_fn(2000, 64, |x, y| x % period == 0 && y % 8 != 1 && x + 9 * y > 300);
        let hull = |mask: &BitMask| {
            RowExtents::default().fit(mask.runs().collect::<Vec<_>>().into_iter()).hull()
        };
        let (before, stride) = (hull(&mask), mask.stride());
        assert!(mask.runs().count() > 3 * 64 * stride);
        assert!(coarsen(mask.rows_mut(0..64), stride));
        assert!(mask.runs().count() <= 3 * 64 * stride);
        assert_eq!(hull(&mask), before);
    }
}
