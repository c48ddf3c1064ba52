//! One track's score: its weight and its past, less the bar that noise sets.

use crate::engine::clock::gain;
use crate::engine::fit::Memory;
use crate::engine::objects::Group;
use crate::engine::tracks;
use crate::geometry::{Octagon, Rect};
use crate::results::{Object, Reason};
use crate::settings::Settings;

/// The seconds over which a track's credit is a mean.
const MEMORY: f32 = 0.15;
/// What a track gains by lasting steadily for a fifth of a second,
const LASTING: f32 = 3.0;
/// by travelling its own size,
const TRAVELLING: f32 = 2.5;
/// and by having had a hull in its last frame.
const SHOWN: f32 = 1.5;
/// The bar is this far above the noise, and a little more where there is any.
const MARGIN: f32 = 4.0;
/// It has moved once it has gone this share of its size.
const MOVED: f32 = 0.5;
/// Until then, the bar is raised by up to this for each sign of its being a fixture.
const FIXTURE: f32 = 4.0;
/// One such sign is another shape that is this much heavier, in a mask and in a picture.
const DWARFED: [f32; 2] = [1.8, 3.7];

pub type Track = tracks::Track<Case>;
pub type Tracker = tracks::Tracker<Case>;

/// What is known of a track beyond its place.
#[derive(Debug, Default)]
pub struct Case {
    /// The logarithm of its mass, raised or lowered by its credit.
    pub weight: f32,
    /// The same for the mass that the network does not believe. That, or a speck's, is noise if the
    /// track dies young.
    pub doubt: f32,
    /// It is an object from 0 on.
    pub score: f32,
    /// Why it has no hull, if it has none.
    pub fate: Option<Reason>,
    /// The seconds for which it has been seen.
    pub seen_for: f32,
    /// Its pieces in the last frame that had it, and their bounds.
    pub members: Vec<usize>,
    pub bounds: Rect,
    /// Its recent pixels, and their mean credit. So a crumb that it grew from counts for little.
    credit: [f32; 2],
    /// The seconds for which it has been steady and withheld.
    pub(super) withheld_for: f32,
    /// The place where it has stayed, and for how many seconds.
    pub(super) rest: (Octagon, f32),
    /// The model's.
    pub memory: Option<Box<Memory>>,
    /// With `count`, how it was last reported.
    pub last: Option<Object>,
}

/// Whether a track is known to have travelled, which foliage and debris do not.
pub fn has_moved(track: &Track) -> bool {
    track.travel >= MOVED
}

/// Scores a track that is seen as `group`. A mask that is taken at its word has no `noise`. Its
/// `rivals` are the masses of the frame's debris and of its heaviest shape.
pub fn judge(
    track: &mut Track,
    group: &Group,
    elapsed: f32,
    (noise, rivals): (Option<f32>, [f32; 2]),
    settings: &Settings,
) {
    let (case, pixels, belief) = (&mut track.state, group.seen.mass as f32, group.credit.belief);
    let (mass, [recent, credit]) = (pixels.log2(), &mut case.credit);
    *recent = (1.0 - gain(elapsed, MEMORY)) * *recent + pixels;
    *credit += pixels / *recent * (group.credit.gain - *credit);
    let unbelieved = mass + noise.map_or(0.0, |_| 2.0 * (1.001 - belief).log2());
    (case.weight, case.doubt) = (mass + *credit, unbelieved.max(mass.min(1.5)));
    let past = LASTING * track.steadiness * (case.seen_for / 0.2).min(1.0)
        + TRAVELLING * track.travel.min(1.0)
        + SHOWN * f32::from(track.id.is_some() && case.fate.is_none());
    (case.seen_for, case.bounds) = (case.seen_for + elapsed, group.seen.shape.bounds());
    case.members.clone_from(&group.members);

    // Each sign goes from 0 to 1: it stays and is doubted, it is like the debris, it is dwarfed.
    let sign = |level: f32| ((level - mass) / 1.5).clamp(0.0, 1.0);
    let beside = sign(rivals[0].log2() + 1.5)
        + sign(rivals[1].log2() - DWARFED[usize::from(settings.subtract_background)]);
    let signs = (1.0 - belief) * (case.seen_for / 2.0).min(1.0) + beside;
    // What the network is sure of needs no such proof.
    let still = FIXTURE
        * signs
        * (1.0 - track.travel / MOVED).max(0.0)
        * (1.0 - 1.3 * belief.powi(3)).max(0.0);
    let bar = noise.map_or(0.0, |level| MARGIN + level + (0.3 * level).min(1.5) + still);
    let most = settings.min_area.map_or(f32::MAX, |area| (area as f32 / 2.0).log2());
    case.score = case.weight + past - bar.min(most);
    case.fate = match () {
        () if case.bounds.area() < i64::from(settings.min_area.unwrap_or(0)) => {
            Some(Reason::MinArea)
        }
        () if case.score >= 0.0 || noise.is_none() => None,
        () if settings.subtract_background && case.score + mass >= case.weight => {
            Some(Reason::Sensitivity)
        }
        () if case.score + still >= 0.0 => Some(Reason::Still),
        () => Some(Reason::Noise),
    };
}
