//! One object's hull in one frame: the outlier model on a small window chooses the inliers, and
//! their exact hull at full resolution is the result.

mod context;
mod counts;
mod inliers;
mod memory;
mod outline;
mod shapes;
mod solve;
mod steady;
mod window;

use fearless_simd::{Level, dispatch};

pub use self::context::Context;
use self::inliers::Inliers;
pub use self::memory::Memory;
pub use self::outline::outline_within;
use self::solve::Solver;
use crate::geometry::rings::Ring;
use crate::geometry::{Moments, Octagon, Polygon, Span};
use crate::mask::Piece;
use crate::settings::Shape;

/// A frayed outline moves by up to this many pixels, also in a mask without other noise.
const FRAYING: f32 = 2.5;

/// How an object's inliers are chosen.
pub enum Start {
    /// Without the model: every piece is an inlier.
    Unmodelled,
    Cold,
    /// From the last frame's memory, and how far the object has moved since.
    Warm(Box<Memory>, [f32; 2]),
}

pub struct Fitted {
    pub polygon: Polygon,
    /// The inliers.
    pub seen: Piece,
    pub moments: Moments,
    /// Empty unless `shape` asks for it.
    pub outline: Vec<Vec<Ring>>,
    /// The set pixels within the polygon, and those around it.
    pub counts: (u64, u64),
    /// How clear the evidence is, from 0 to 1.
    pub clarity: f32,
    pub memory: Option<Box<Memory>>,
    pub iterations: u32,
}

/// One thread's scratch.
#[derive(Default)]
pub struct Fitter {
    solver: Solver,
    inliers: Inliers,
    spans: Vec<Span>,
}

impl Fitter {
    /// Fits the context's group of this number. There is no hull if it has no set pixel.
    pub fn run(&mut self, context: &Context, number: usize, start: Start) -> Option<Fitted> {
        dispatch!(Level::new(), _ => self.fit(context, number, start))
    }

    #[inline(always)]
    fn fit(&mut self, context: &Context, number: usize, start: Start) -> Option<Fitted> {
        let (evidence, group) = (context.evidence, &context.groups[number]);
        let (bounds, is_warm) = (group.seen.shape.bounds(), matches!(start, Start::Warm(..)));
        let mut memory = match start {
            Start::Unmodelled => None,
            Start::Cold => Some(Box::new(Memory::new(bounds))),
            Start::Warm(mut memory, shift) => {
                memory.follow(shift, bounds);
                Some(memory)
            }
        };
        let (mut iterations, mut hull) = (0, None);
        if let Some(memory) = &mut memory {
            iterations = self.solver.solve(context, memory, group, is_warm);
            if self.inliers.choose(context, memory, &self.solver.cover, group) {
                hull = self.inliers.hull(evidence);
            }
            memory.remember(&self.solver.cover);
        }
        if hull.is_none() {
            self.inliers.take_all(evidence, group);
            (hull, memory) = (self.inliers.hull(evidence), None);
        }
        let hull = hull?;
        let seen =
            Piece { shape: Octagon::of_polygon(&hull), mass: self.inliers.mass(), ..group.seen };
        let moments = Moments::of_spans(self.inliers.runs().iter().copied());
        let outline = match context.settings.shape {
            Shape::Outline => outline_within(&hull, self.inliers.runs(), evidence),
            _ => Vec::new(),
        };
        let tolerance = match evidence.quality.shimmer {
            0.0 if self.inliers.is_frayed() => FRAYING,
            shimmer => shimmer,
        };
        let polygon = match memory.as_mut() {
            Some(memory) if tolerance > 0.0 => {
                steady::steady(&mut memory.held, &hull, moments.centroid(), tolerance)
            }
            _ => hull,
        };
        let counts = counts::count(context, number, &polygon, &mut self.spans);
        let clarity = group.clarity(evidence) * seen.mass as f32 / group.seen.mass as f32;
        Some(Fitted { polygon, seen, moments, outline, counts, clarity, memory, iterations })
    }
}
