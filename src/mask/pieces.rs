//! The connected pieces of a frame's evidence, stitched together from its stripes.

use super::sets::Sets;
use super::stripe::for_each_touching;
use super::{Piece, Stripe};
use crate::geometry::{Rect, Span};

/// One stripe's share of a piece.
#[derive(Clone, Copy, Debug)]
struct Link {
    stripe: u32,
    part: u32,
    next: Option<u32>,
}

#[derive(Debug, Default)]
pub struct Pieces {
    pub stripes: Vec<Stripe>,
    pieces: Vec<Piece>,
    first_links: Vec<Option<u32>>,
    links: Vec<Link>,
    /// The runs of pieces that were split, as if in a stripe after the last.
    split: Stripe,
    sets: Sets,
}

impl Pieces {
    /// In reading order of their first pixels.
    pub fn all(&self) -> &[Piece] {
        &self.pieces
    }

    /// A piece's runs in reading order, in one slice per part.
    pub fn runs(&self, piece: usize) -> impl Iterator<Item = &[Span]> {
        self.parts(piece).map(|(_, runs)| runs)
    }

    /// The same, on the rows of `area`, and without the parts that lie clear of it.
    pub fn runs_touching(&self, piece: usize, area: Rect) -> impl Iterator<Item = &[Span]> {
        let parts = self.parts(piece).filter(move |(part, _)| part.shape.bounds().overlaps(area));
        parts.map(move |(_, runs)| {
            let [from, to] = [area.top, area.bottom].map(|y| runs.partition_point(|run| run.y < y));
            &runs[from..to]
        })
    }

    fn parts(&self, piece: usize) -> impl Iterator<Item = (&Piece, &[Span])> {
        let first = self.first_links[piece];
        std::iter::successors(first, |&link| self.links[link as usize].next).map(|link| {
            let Link { stripe, part, .. } = self.links[link as usize];
            let stripe = self.stripes.get(stripe as usize).unwrap_or(&self.split);
            let (part, runs) = &stripe.parts[part as usize];
            (part, &stripe.runs[runs.start as usize..runs.end as usize])
        })
    }

    /// Whether gaps in a dense texture were filled.
    pub fn is_coarsened(&self) -> bool {
        self.stripes.iter().any(|stripe| stripe.is_coarsened)
    }

    pub fn clear(&mut self) {
        self.stripes.clear();
        self.stitch();
    }

    /// Makes a piece of `runs`, which are in reading order, and returns its place.
    pub fn add(&mut self, runs: &[Span], label: u32) -> usize {
        let mut piece = Piece::EMPTY;
        runs.iter().for_each(|&run| piece.absorb(&Piece::of_span(run, label)));
        let (stripe, part) = (self.stripes.len() as u32, self.split.parts.len() as u32);
        let first = self.split.runs.len() as u32;
        self.split.parts.push((piece, first..first + runs.len() as u32));
        self.split.runs.extend(runs);
        self.pieces.push(piece);
        self.first_links.push(Some(self.links.len() as u32));
        self.links.push(Link { stripe, part, next: None });
        self.pieces.len() - 1
    }

    /// Puts the first body in a piece's place, and appends the second.
    pub fn replace(&mut self, index: usize, [first, second]: [Vec<Span>; 2]) {
        let label = self.pieces[index].label;
        self.add(&first, label);
        self.pieces.swap_remove(index);
        self.first_links.swap_remove(index);
        self.add(&second, label);
    }

    /// Joins the stripes' parts across the seams between them.
    pub fn stitch(&mut self) {
        self.split.runs.clear();
        self.split.parts.clear();
        self.links.clear();
        for (stripe, contents) in (0..).zip(&self.stripes) {
            let parts = 0..contents.parts.len() as u32;
            self.links.extend(parts.map(|part| Link { stripe, part, next: None }));
        }
        self.sets.reset(self.links.len());
        let mut upper_base = 0;
        for (upper, lower) in self.stripes.iter().zip(self.stripes.iter().skip(1)) {
            let lower_base = upper_base + upper.parts.len();
            for_each_touching(
                &upper.last_row,
                &lower.first_row,
                |run| run.span,
                |a, b| {
                    let (a, b) =
                        (upper.last_row[a].part as usize, lower.first_row[b].part as usize);
                    if upper.parts[a].0.label == lower.parts[b].0.label {
                        self.sets.join(upper_base + a, lower_base + b);
                    }
                },
            );
            upper_base = lower_base;
        }

        let (numbers, count) = self.sets.number();
        self.pieces.clear();
        self.pieces.resize(count, Piece::EMPTY);
        self.first_links.clear();
        self.first_links.resize(count, None);
        for (index, (link, &number)) in self.links.iter_mut().zip(numbers).enumerate().rev() {
            let part = &self.stripes[link.stripe as usize].parts[link.part as usize].0;
            self.pieces[number as usize].absorb(part);
            link.next = self.first_links[number as usize].replace(index as u32);
        }
    }
}
