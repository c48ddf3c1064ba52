//! Notices the pieces that stay behind while the one object moves on, such as a false region that
//! a segmentation network marks in every frame.

use super::Group;
use crate::engine::evidence::Evidence;
use crate::geometry::Octagon;

/// A piece lies apart from this share of the object's size on.
const APART: f32 = 0.08;
/// A foot stays behind too, but not for this many frames.
const LONGEST_STANCE: u32 = 10;
/// The object has moved on once it has gone this share of its size,
const MOVED: f32 = 0.04;
/// and the piece less than this share of that way.
const FOLLOWING: f32 = 0.33;
/// Only the first so many pieces are followed, which bounds the work.
const MOST_FOLLOWED: usize = 16;

#[derive(Default)]
pub struct Fixtures {
    followed: Vec<Followed>,
}

#[derive(Clone, Copy)]
struct Followed {
    shape: Octagon,
    /// The piece and the object's main piece, when the two were first seen apart.
    first: [Octagon; 2],
    frames: u32,
    is_fixture: bool,
}

impl Fixtures {
    /// Takes the fixtures out of the frame's `object`.
    pub fn remove_from(&mut self, object: &mut Group, evidence: &Evidence) -> Vec<Group> {
        let (pieces, mut fixtures) = (&evidence.pieces, Vec::new());
        let (main, before) =
            (pieces.all()[object.members[0]].shape, std::mem::take(&mut self.followed));
        object.members.retain(|&member| {
            let shape = pieces.all()[member].shape;
            let new = Followed { shape, first: [shape, main], frames: 0, is_fixture: false };
            let known =
                before.iter().find(|known| known.shape.likeness(shape) > 0.4).unwrap_or(&new);
            let least_gap = if known.is_fixture { 0.0 } else { APART * main.size() };
            if shape == main || shape.gap(main) < least_gap || self.followed.len() == MOST_FOLLOWED
            {
                return true;
            }
            let [own, objects] = [known.first[0].travel(shape), known.first[1].travel(main)];
            let has_stayed = objects > MOVED * main.size() && own < FOLLOWING * objects;
            let is_fixture = known.is_fixture || has_stayed && known.frames >= LONGEST_STANCE;
            self.followed.push(Followed {
                shape,
                frames: known.frames.saturating_add(1),
                is_fixture,
                ..*known
            });
            fixtures.extend(is_fixture.then(|| Group::new(vec![member], evidence)));
            !is_fixture
        });
        *object = Group::new(std::mem::take(&mut object.members), evidence);
        fixtures
    }
}
