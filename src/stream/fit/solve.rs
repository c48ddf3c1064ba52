//! Sets up the outlier model on an object's window, and runs it.

use ndarray::ArrayView2;

use super::shapes::{Support, larger};
use super::window::{Grid, SIDE};
use super::{Context, Memory};
use crate::geometry::Polygon;
use crate::model::{Admm, DataTerm, Parameters};
use crate::stream::tracking::Group;

// Lengths are in cells.

const ITERATIONS: u32 = 6;
/// ω. With ρ0, it lets φ give up a fifteenth of a cell per iteration.
const AREA_WEIGHT: f32 = 0.02;
/// c
const CONVEX_REACH: f32 = 3.0;
/// ρ0
const PROXIMITY_PENALTY: f32 = 0.3;
/// ρ1
const GRADIENT_PENALTY: f32 = 0.3;
/// ρ2
const CONVEXITY_PENALTY: f32 = 2.0;
/// ε
const TOLERANCE: f32 = 0.025;
/// λ acts explicitly, so beyond this it would make φ overshoot.
const LARGEST_OUTLIER_WEIGHT: f32 = 4.0;
/// The share of the mass that lies beyond each side of a cold start's shape.
const INITIAL_PERCENTILE: f32 = 0.02;
/// A cell has its full mass once this share of it is covered, so that thin limbs count.
const FULL_COVER: f32 = 0.35;
/// Among clumps of noise, thin things are noise, and a cell has this mass at most.
const CLUMPED_MASS: f32 = 0.3;
/// Among strays, evidence that was not there before has this weight,
const NEW_WEIGHT: f32 = 0.1;
/// and half of that this far outside the predicted hull.
const NEW_REACH: f32 = 0.2;
/// Where nothing is stray it has its full weight, and half of that this far out.
const TRUSTED_REACH: f32 = 4.0;

pub struct Solver {
    admm: Admm,
    cover: Grid,
    mass: Grid,
}

impl Default for Solver {
    fn default() -> Self {
        Self { admm: Admm::new(SIDE, SIDE), cover: [0.0; SIDE * SIDE], mass: [0.0; SIDE * SIDE] }
    }
}

impl Solver {
    /// The last group's evidence in each cell, from 0 to 1.
    pub fn cover(&self) -> &Grid {
        &self.cover
    }

    /// Brings the memory's φ up to date, and returns the iterations that it took.
    #[inline(always)]
    pub fn solve(
        &mut self,
        context: &Context,
        memory: &mut Memory,
        group: &Group,
        predicted: Option<&Polygon>,
        trust: f32,
    ) -> u32 {
        let Context { evidence, settings, .. } = context;
        let runs = group.members.iter().flat_map(|member| {
            evidence.pieces.runs(member.piece).map(|runs| (runs, member.weight))
        });
        let gain = if evidence.is_clumped { CLUMPED_MASS } else { 1.0 / FULL_COVER };
        memory.window.cover(runs, gain, &mut self.cover);
        match predicted {
            Some(predicted) => self.weigh(memory, predicted, trust),
            None => self.mass = self.cover,
        }
        if predicted.is_none() || !settings.warm_start || has_wrapped(memory.level_set()) {
            self.start_cold(memory);
        }

        let parameters = self.parameters(settings.outlier_share as f32);
        let mass = ArrayView2::from_shape((SIDE, SIDE), &self.mass).expect("the grid is square");
        let most = settings.iterations.unwrap_or(ITERATIONS);
        self.admm.run(&mut memory.iterate, mass, &[], &parameters, most).unwrap_or_else(
            |diverged| {
                self.start_cold(memory);
                diverged.iteration
            },
        )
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
    fn start_cold(&self, memory: &mut Memory) {
        Support::of_percentile(&self.mass, INITIAL_PERCENTILE)
            .write_distance(memory.level_set_mut());
        memory.iterate.clear_multipliers();
    }

    /// The model's budget ignores how far off an outlier is and how long it has been there, so
    /// both must enter through the mass.
    #[inline(always)]
    fn weigh(&mut self, memory: &Memory, predicted: &Polygon, trust: f32) {
        Support::of_polygon(predicted, &memory.window).write_distance(&mut self.mass);
        let reach = (NEW_REACH + trust * (TRUSTED_REACH - NEW_REACH)).powi(2);
        let new_weight = NEW_WEIGHT + trust * (1.0 - NEW_WEIGHT);
        for ((mass, cover), presence) in self.mass.iter_mut().zip(&self.cover).zip(&memory.presence)
        {
            let outside = larger(*mass, 0.0);
            *mass = cover
                * larger(new_weight * reach / (reach + outside * outside), presence * presence);
        }
    }
}

/// A hull that reaches the grid's edge fuses with its periodic copies into a band, which is convex
/// and so never parts again.
fn has_wrapped(level_set: &Grid) -> bool {
    (0..SIDE).any(|index| level_set[index] < 0.0 || level_set[index * SIDE] < 0.0)
}
