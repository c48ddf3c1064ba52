//! The pieces that may make up one object.

use crate::geometry::Octagon;
use crate::mask::Piece;

#[derive(Clone, Copy, Debug)]
pub struct Member {
    pub piece: usize,
    /// Whether the piece belongs to the object whatever the model says.
    pub is_sure: bool,
    /// How much its pixels count in the model, from 0 to 1.
    pub weight: f32,
}

#[derive(Clone, Debug)]
pub struct Group {
    /// The main piece comes first, and is sure.
    pub members: Vec<Member>,
    /// Around the members that the group has grown by.
    pub shape: Octagon,
    pub mass: u32,
    /// The sum of the pieces' [`bulk`](Piece::bulk).
    pub bulk: f32,
    /// Whether it lies well clear of all larger groups.
    pub is_clear: bool,
}

impl Group {
    pub fn seeded(index: usize, piece: &Piece) -> Self {
        let members = vec![Member { piece: index, is_sure: true, weight: 1.0 }];
        Self { members, shape: piece.shape, mass: piece.mass, bulk: piece.bulk(), is_clear: true }
    }

    pub fn grow(&mut self, index: usize, piece: &Piece, is_sure: bool, weight: f32) {
        self.members.push(Member { piece: index, is_sure, weight });
        self.shape = self.shape.union(piece.shape);
        self.mass += piece.mass;
        self.bulk += piece.bulk();
    }

    /// Adds a piece for the model to judge, without counting on it.
    pub fn propose(&mut self, index: usize, weight: f32) {
        self.members.push(Member { piece: index, is_sure: false, weight });
    }
}
