//! Sets up the outlier model on an object's window, and runs it.

use ndarray::ArrayView2;

use super::shapes::Support;
use super::window::{Grid, SIDE};
use super::{Context, Memory};
use crate::engine::evidence::Beliefs;
use crate::engine::model::{Admm, DataTerm, Parameters};
use crate::engine::objects::Group;

// Lengths are in cells.

const ITERATIONS: u32 = 6;
/// ω. With ρ0, it lets φ give up a fifteenth of a cell per iteration.
const AREA_WEIGHT: f32 = 0.02;
/// c, how far out level curves stay convex.
const CONVEX_REACH: f32 = 3.0;
/// ρ0, which holds φ near its last value.
const PROXIMITY_PENALTY: f32 = 0.3;
/// ρ1, which enforces |∇φ| = 1.
const GRADIENT_PENALTY: f32 = 0.3;
/// ρ2, which enforces convexity.
const CONVEXITY_PENALTY: f32 = 2.0;
/// ε, the mean change of φ at which to stop.
const TOLERANCE: f32 = 0.025;
/// λ acts explicitly, so beyond this it would make φ overshoot.
const LARGEST_OUTLIER_WEIGHT: f32 = 4.0;
/// The share of the mass that lies beyond each side of a cold start's shape.
const INITIAL_PERCENTILE: f32 = 0.02;
/// A cell has its full mass once this share of it is covered, so that thin limbs count.
const FULL_COVER: f32 = 0.35;

pub struct Solver {
    admm: Admm,
    mass: Grid,
    /// The last group's evidence in each cell, from 0 to 1.
    pub cover: Grid,
}

impl Default for Solver {
    fn default() -> Self {
        Self { admm: Admm::new(SIDE, SIDE), mass: [0.0; SIDE * SIDE], cover: [0.0; SIDE * SIDE] }
    }
}

impl Solver {
    /// Brings the memory's φ up to date, and returns the iterations that it took.
    #[inline(always)]
    pub fn solve(
        &mut self,
        context: &Context,
        memory: &mut Memory,
        group: &Group,
        is_warm: bool,
    ) -> u32 {
        let Context { evidence, settings, .. } = context;
        let runs = group.members.iter().flat_map(|&member| evidence.pieces.runs(member));
        memory.window.cover(
            runs,
            if context.trimming() > 0.0 { 1.0 } else { FULL_COVER.recip() },
            &mut self.cover,
        );
        self.weigh(evidence.beliefs.as_ref(), memory, is_warm);
        if context.trimming() > 0.0 {
            self.mass.iter_mut().zip(&self.cover).for_each(|(mass, cover)| *mass *= cover);
        }
        if !is_warm || !settings.warm_start || has_wrapped(memory.level_set()) {
            self.start_cold(memory, context.trimming());
        }

        let parameters = self.parameters(settings.outlier_share as f32);
        let mass = ArrayView2::from_shape((SIDE, SIDE), &self.mass).expect("the grid is square");
        let most = settings.iterations.unwrap_or(ITERATIONS);
        self.admm.run(&mut memory.iterate, mass, &[], &parameters, most).unwrap_or_else(
            |diverged| {
                self.start_cold(memory, context.trimming());
                diverged.iteration
            },
        )
    }

    /// The model's budget ignores how sure a place is and how long it has held evidence, so both
    /// must enter through the mass. The network's belief has the past in it already.
    #[inline(always)]
    fn weigh(&mut self, beliefs: Option<&Beliefs>, memory: &Memory, is_warm: bool) {
        self.mass = self.cover;
        if let Some(beliefs) = beliefs {
            for (index, mass) in self.mass.iter_mut().enumerate().filter(|(_, mass)| **mass > 0.0) {
                let centre = [index % SIDE, index / SIDE].map(|at| at as f32 + 0.5);
                *mass *= beliefs.at(memory.window.to_pixels(centre)).powi(2);
            }
        } else if is_warm {
            self.mass
                .iter_mut()
                .zip(&memory.presence)
                .for_each(|(mass, presence)| *mass *= presence * presence);
        }
    }

    #[inline(always)]
    fn parameters(&self, outlier_share: f32) -> Parameters {
        let mut columns = [0.0; SIDE];
        for row in self.mass.as_chunks::<SIDE>().0 {
            columns.iter_mut().zip(row).for_each(|(sum, mass)| *sum += mass);
        }
        // At the optimum, a mass of ω·|Ω|/λ stays outside the hull. That fixes λ.
        let budget = outlier_share * columns.iter().sum::<f32>();
        let weight = (AREA_WEIGHT * (SIDE * SIDE) as f32 / budget).min(LARGEST_OUTLIER_WEIGHT);
        Parameters {
            area_weight: AREA_WEIGHT,
            length_weight: 0.0,
            landmark_weight: 0.0,
            convex_reach: CONVEX_REACH,
            outline_width: 1.0,
            proximity_penalty: PROXIMITY_PENALTY,
            gradient_penalty: GRADIENT_PENALTY,
            convexity_penalty: CONVEXITY_PENALTY,
            tolerance: TOLERANCE,
            data: DataTerm::Outlier { weight, softness: 1.0 },
        }
    }

    #[inline(always)]
    fn start_cold(&self, memory: &mut Memory, trimming: f32) {
        Support::of_percentile(&self.mass, INITIAL_PERCENTILE + trimming / 2.0)
            .write_distance(memory.level_set_mut());
        memory.iterate.clear_multipliers();
    }
}

/// A hull that reaches the grid's edge fuses with its periodic copies into a band, which is convex
/// and so never parts again.
fn has_wrapped(level_set: &Grid) -> bool {
    (0..SIDE).any(|index| level_set[index] < 0.0 || level_set[index * SIDE] < 0.0)
}
