//! Sets up the outlier model on an object's window, and runs it.

use ndarray::ArrayView2;

use super::shapes::{Support, larger};
use super::window::{Grid, SIDE};
use super::{Context, Memory};
use crate::geometry::Polygon;
use crate::model::{Admm, DataTerm, Parameters};
use crate::stream::tracking::Group;

// Lengths are in cells.

const ITERATIONS: f32 = 6.0;
const AREA_WEIGHT: f32 = 0.018;
const CONVEX_REACH: f32 = 2.0;
const PROXIMITY_PENALTY: f32 = 0.12;
const GRADIENT_PENALTY: f32 = 0.5;
const CONVEXITY_PENALTY: f32 = 1.5;
const SOFTNESS: f32 = 2.0;
const TOLERANCE: f32 = 0.03;
/// λ acts explicitly, so beyond this it would make φ overshoot.
const LARGEST_OUTLIER_WEIGHT: f32 = 4.0;
/// The share of the mass that lies beyond each side of a cold start's shape.
const INITIAL_PERCENTILE: f32 = 0.05;
/// Among strays, new evidence has half its weight this far outside the predicted hull.
const NEW_REACH: f32 = 0.2;
/// Where nothing is stray, it has this far.
const TRUSTED_REACH: f32 = 4.0;
/// Evidence that has stayed in place has this far.
const STEADY_REACH: f32 = 1000.0;
const WRAP_LEVEL: f32 = 1.0;
const SATURATION: f32 = 0.4;
const NEW_WEIGHT: f32 = 0.12;
const SHARE_SCALE: f32 = 1.0;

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
    /// The share of each cell that the last group covered.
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
        let (settings, pieces) = (context.settings, &context.evidence.pieces);
        let runs = group
            .members
            .iter()
            .flat_map(|member| pieces.runs(member.piece).map(|runs| (runs, member.weight)));
        memory.window.cover(runs, &mut self.cover);
        self.cover.iter_mut().for_each(|cover| *cover = (*cover / SATURATION).min(1.0));
        match predicted {
            Some(predicted) => self.weigh(memory, predicted, trust),
            None => self.mass = self.cover,
        }
        if predicted.is_none() || !settings.warm_start || has_wrapped(memory.level_set()) {
            self.start_cold(memory);
        }

        // At the optimum, a mass of ω·|Ω|/λ stays outside the hull. That fixes λ.
        let rows = self.mass.chunks_exact(SIDE);
        let columns = rows.fold([0.0; SIDE], |sums, row| std::array::from_fn(|x| sums[x] + row[x]));
        let budget = SHARE_SCALE * settings.outlier_share as f32 * columns.iter().sum::<f32>();
        let weight = (AREA_WEIGHT * (SIDE * SIDE) as f32 / budget).min(LARGEST_OUTLIER_WEIGHT);
        let parameters = Parameters {
            area_weight: AREA_WEIGHT,
            length_weight: 0.0,
            landmark_weight: 0.0,
            convex_reach: CONVEX_REACH,
            outline_width: 1.0,
            proximity_penalty: PROXIMITY_PENALTY,
            gradient_penalty: GRADIENT_PENALTY,
            convexity_penalty: CONVEXITY_PENALTY,
            tolerance: TOLERANCE,
            data: DataTerm::Outlier { weight, softness: SOFTNESS },
        };
        let mass = ArrayView2::from_shape((SIDE, SIDE), &self.mass).expect("the grid is square");
        let most = settings.iterations.unwrap_or(ITERATIONS as u32);
        self.admm.run(&mut memory.iterate, mass, &[], &parameters, most).unwrap_or_else(
            |diverged| {
                self.start_cold(memory);
                diverged.iteration
            },
        )
    }

    fn start_cold(&self, memory: &mut Memory) {
        Support::of_percentile(&self.mass, INITIAL_PERCENTILE)
            .write_distance(memory.level_set_mut());
        memory.iterate.clear_multipliers();
    }

    /// The model charges the same for an outlier however far off it is, so distance and time must
    /// enter through the mass.
    #[inline(always)]
    fn weigh(&mut self, memory: &Memory, predicted: &Polygon, trust: f32) {
        Support::of_polygon(predicted, &memory.window).write_distance(&mut self.mass);
        let new_reach = NEW_REACH + trust * (TRUSTED_REACH - NEW_REACH);
        let new_weight = NEW_WEIGHT + trust * (1.0 - NEW_WEIGHT);
        let [new, steady] = [new_reach, STEADY_REACH].map(|reach| reach * reach);
        for ((mass, cover), presence) in self.mass.iter_mut().zip(&self.cover).zip(&memory.presence)
        {
            let outside = larger(*mass, 0.0).powi(2);
            let as_new = new_weight * new / (new + outside);
            let as_steady = presence * presence * steady / (steady + outside);
            *mass = cover * larger(as_new, as_steady);
        }
    }
}

/// A hull that reaches the grid's edge fuses with its periodic copies into a band, which is convex
/// and so never parts again.
fn has_wrapped(level_set: &Grid) -> bool {
    (0..SIDE).any(|index| level_set[index].min(level_set[index * SIDE]) < WRAP_LEVEL)
}
