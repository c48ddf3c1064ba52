//! The heaviest shapes of a noisy mask, which are candidates whatever the network believes.

use super::Beliefs;
use crate::geometry::Span;
use crate::mask::{BitMask, Pieces, fill_bits};

/// The network may trim a solid piece as long as it believes this share of it.
const TRIMMED_SHARE: f32 = 0.7;
/// A piece is solid if it has at most this many runs for each pixel of its size.
const SOLID_RUNS: f32 = 5.0;
/// The specks end where no piece is within this factor of their heaviest.
const BREAK: f32 = 3.0;
/// Specks are crumbs of the objects if they are this much denser around those,
const GATHERING: f32 = 2.2;
/// and they cling to the objects from this share of the frame on.
const DENSE: f32 = 0.006;

#[derive(Default)]
pub struct Heaviest {
    /// The pieces, heaviest first.
    pub places: Vec<usize>,
    /// The specks' masses go up to this without a break.
    pub debris: f32,
    bits: BitMask,
    /// Whether so much is set that noise runs together into shapes of any size.
    is_flooded: bool,
    /// The specks' pixels that have lately lain around objects, those that chance would put there,
    /// and by how much the specks have been dense.
    crumbs: [f32; 3],
}

impl Heaviest {
    /// Takes the `most` heaviest `pieces` that have `least_mass`.
    pub fn choose(&mut self, pieces: &Pieces, least_mass: f32, most: usize) {
        let mass = |piece: usize| pieces.all()[piece].mass as f32;
        self.places = (0..pieces.all().len()).filter(|&piece| mass(piece) >= least_mass).collect();
        self.places.sort_by_key(|&piece| std::cmp::Reverse(pieces.all()[piece].mass));
        let masses = self.places.iter().rev().map(|&piece| mass(piece));
        self.debris =
            masses.fold(least_mass, |top, mass| if mass <= BREAK * top { mass } else { top });
        self.places.truncate(most);
    }

    /// Whether the objects of the stream are whole, so that there is nothing for the network to mend.
    pub fn are_whole(&mut self, pieces: &Pieces, mask: &BitMask, beliefs: &Beliefs) -> bool {
        self.draw(pieces, mask);
        let (set, area) = (mask.count() as f32, mask.bounds().area() as f32);
        let density = (set - self.bits.count() as f32) / area;
        self.is_flooded = 3.0 * set > area;
        self.crumbs = self.crumbs.map(|sum| 0.97 * sum + 1e-9);
        for &place in &self.places {
            let (piece, belief) = (pieces.all()[place], beliefs.in_piece(pieces, place));
            let around = piece
                .shape
                .bounds()
                .grown(2 + piece.shape.size() as i32 / 4)
                .intersection(mask.bounds());
            self.crumbs[0] +=
                belief * (mask.count_in_rect(around) - self.bits.count_in_rect(around)) as f32;
            self.crumbs[1] += belief * density * (around.area() as f32 - piece.mass as f32);
        }
        self.crumbs[2] += density - DENSE;
        !self.is_flooded && self.crumbs[2] <= 0.0 && self.crumbs[0] <= GATHERING * self.crumbs[1]
    }

    /// The pixels of the solid ones that the network doubts.
    pub fn doubted(&mut self, pieces: &Pieces, mask: &BitMask, beliefs: &Beliefs) -> &BitMask {
        let solid_runs = if self.is_flooded { 2.0 } else { SOLID_RUNS };
        self.places.retain(|&place| {
            let (piece, runs) = (pieces.all()[place], pieces.runs(place).map(<[Span]>::len));
            let lines = runs.sum::<usize>().max(piece.shape.bounds().width() as usize) as f32;
            let most = solid_runs - f32::from(piece.mass as f32 <= self.debris);
            lines <= most * (piece.mass as f32).sqrt()
                && beliefs.in_piece(pieces, place) < TRIMMED_SHARE
        });
        self.draw(pieces, mask);
        &self.bits
    }

    fn draw(&mut self, pieces: &Pieces, mask: &BitMask) {
        self.bits = BitMask::new(mask.width(), mask.height());
        for &Span { y, start, end } in
            self.places.iter().flat_map(|&place| pieces.runs(place)).flatten()
        {
            fill_bits(self.bits.rows_mut(y as usize..y as usize + 1), start..end);
        }
    }
}
