//! Parts two rounded objects that touch, by a straight cut through the waist between them.

use crate::engine::evidence::Evidence;
use crate::engine::tracks::Forecasts;
use crate::geometry::{RowExtents, Span};
use crate::mask::Piece;

/// A lighter piece has too few pixels to show a waist.
const LEAST_MASS: u32 = 400;
/// Only this many pieces of a frame are searched, which bounds its cost.
const MOST_CUTS: usize = 64;
/// A waist is at most this share of the width of the narrower body.
const WAIST_WIDTH: f32 = 0.45;
/// A waist is under half of a body's width for at most this share of that width. So two shapes
/// joined by a bar or a neck remain one.
const WAIST_LENGTH: f32 = 0.4;
/// Each body has at least this share of the mass.
const LEAST_SHARE: f32 = 0.2;
/// Each body fills this much of its own hull, which legs make large.
const LEAST_SOLIDITY: f32 = 0.5;

/// The line a·x + b·y = offset, where (a, b) is the normal and a is 0 or 1.
#[derive(Clone, Copy)]
struct Cut {
    normal: [i32; 2],
    offset: i32,
}

/// The narrowest place across one direction.
struct Waist {
    cut: Cut,
    width: f32,
    is_pinched: bool,
}

/// Cuts the large pieces that have a waist, unless one object is expected to fill them.
pub fn part_touching(evidence: &mut Evidence, forecasts: &Forecasts) {
    let is_known = |piece: &Piece| {
        forecasts
            .owner(piece.shape)
            .is_some_and(|owner| piece.shape.share_within(owner.shape) > 0.75)
    };
    let open = evidence
        .pieces
        .all()
        .iter()
        .enumerate()
        .filter(|(_, piece)| piece.mass >= LEAST_MASS && !is_known(piece));
    let open: Vec<usize> = open.map(|(index, _)| index).take(MOST_CUTS).collect();
    open.into_iter().for_each(|index| split_at_waist(evidence, index));
}

fn split_at_waist(Evidence { pieces, credits, .. }: &mut Evidence, index: usize) {
    let piece = pieces.all()[index];
    // Two solid bodies have few runs per row.
    let rows = piece.shape.bounds().height() as usize;
    if pieces.runs(index).map(<[Span]>::len).sum::<usize>() > 4 * rows {
        return;
    }
    let runs: Vec<Span> = pieces.runs(index).flatten().copied().collect();
    let waists = [[1, 0], [0, 1], [1, 1], [1, -1]].map(|normal| find_waist(&runs, &piece, normal));
    let narrowest = waists.into_iter().flatten().min_by(|a, b| a.width.total_cmp(&b.width));
    let Some(waist) = narrowest.filter(|waist| waist.is_pinched) else { return };
    let bodies = waist.cut.apply(&runs);
    if bodies.iter().all(|body| is_solid(body)) {
        pieces.replace(index, bodies);
        credits.extend(credits.get(index).copied());
    }
}

fn find_waist(runs: &[Span], piece: &Piece, normal: [i32; 2]) -> Option<Waist> {
    let (first, widths) = profile(runs, normal);
    let (least, mut passed) = (LEAST_SHARE * piece.mass as f32, 0);
    let middle = (0..widths.len()).filter(|&line| {
        passed += widths[line];
        passed as f32 >= least && piece.mass as f32 - passed as f32 >= least
    });
    let waist = middle.min_by_key(|&line| widths[line])?;
    let (before, after) = widths.split_at(waist);
    let body = *before.iter().max()?.min(after.iter().max()?);
    let is_narrow = |width: &&i32| 2 * **width < body;
    let length = before.iter().rev().take_while(is_narrow).count()
        + after.iter().take_while(is_narrow).count();
    // Diagonal lines lie closer together by this factor, and their pixels further apart.
    let stretch = ((normal[0].abs() + normal[1].abs()) as f32).sqrt();
    let [width, body] = [widths[waist], body].map(|pixels| pixels as f32 * stretch);
    let is_pinched = width <= WAIST_WIDTH * body && length as f32 / stretch <= WAIST_LENGTH * body;
    Some(Waist { cut: Cut { normal, offset: first + waist as i32 }, width, is_pinched })
}

/// The pixels on each line across `normal`, and the first line's offset.
fn profile(runs: &[Span], [a, b]: [i32; 2]) -> (i32, Vec<i32>) {
    let lines = |run: &Span| (a * run.start + b * run.y, a * (run.end - 1) + b * run.y);
    let (first, last) = runs
        .iter()
        .map(lines)
        .fold((i32::MAX, i32::MIN), |all, own| (all.0.min(own.0), all.1.max(own.1)));
    let mut widths = vec![0; (last - first + 2) as usize];
    for run in runs {
        let ((from, to), pixels) = (lines(run), if a == 0 { run.end - run.start } else { 1 });
        widths[(from - first) as usize] += pixels;
        widths[(to - first + 1) as usize] -= pixels;
    }
    (1..widths.len()).for_each(|line| widths[line] += widths[line - 1]);
    (first, widths)
}

impl Cut {
    fn apply(self, runs: &[Span]) -> [Vec<Span>; 2] {
        let mut bodies = [Vec::new(), Vec::new()];
        for &run in runs {
            let x = match (self.normal[0], self.offset - self.normal[1] * run.y) {
                (0, ahead) => {
                    if ahead > 0 {
                        run.end
                    } else {
                        run.start
                    }
                }
                (_, x) => x.clamp(run.start, run.end),
            };
            for (body, part) in
                bodies.iter_mut().zip([Span { end: x, ..run }, Span { start: x, ..run }])
            {
                body.extend((part.start < part.end).then_some(part));
            }
        }
        bodies
    }
}

fn is_solid(runs: &[Span]) -> bool {
    let mass: u32 = runs.iter().map(|run| run.pixels()).sum();
    let hull = RowExtents::default().fit(runs.iter().copied()).hull();
    hull.is_some_and(|hull| mass as f32 >= LEAST_SOLIDITY * hull.area() as f32)
}
