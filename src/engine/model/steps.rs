//! The passes over the grid that make up one iteration.
//!
//! The paper's z never has to be stored. For each constraint z = Kφ, only r = γ + ρ·(Kφ − z) is
//! kept. The φ update is then a solve for the step d, whose source is −Kᵀr plus the model's
//! forces. The next multiplier is r + ρ·Kd, so the next r needs just r + ρ·K(φ + d).

use std::f32::consts::PI;

use fearless_simd::{f32x8, prelude::*};

use super::plane::{Place, Plane, sweep};
use super::{DataTerm, Parameters};

pub(super) struct Planes {
    pub level_set: Plane,
    pub mass: Plane,
    /// r for z1 (x and y), z2 and z3. Before and after a run, the multipliers themselves.
    pub residuals: [Plane; 4],
    /// φ + d, until the source of the next solve replaces it.
    pub ahead: Plane,
    /// d, the last change of φ.
    pub step: Plane,
}

impl Planes {
    pub fn new(width: usize, height: usize) -> Self {
        let plane = || Plane::new(width, height);
        let residuals = std::array::from_fn(|_| plane());
        Self { level_set: plane(), mass: plane(), residuals, ahead: plane(), step: plane() }
    }

    /// The updates of γ1, γ2, z1 and z2.
    #[inline(always)]
    pub fn project<S: Simd>(&mut self, simd: S, width: usize, parameters: &Parameters) {
        let level_set = self.level_set.blocks(self.ahead.block_count());
        let Parameters { gradient_penalty, convex_reach, .. } = *parameters;
        add_differences(
            simd,
            width,
            parameters,
            &mut self.ahead,
            &mut self.residuals,
            #[inline(always)]
            |at, [x, y, bend]| {
                // A zero vector has no direction to be stretched in, and stays zero.
                let squared = x.mul_add(x, y.mul_add(y, 1e-20));
                // This way round, the division does not wait for the root.
                let shrink = squared.sqrt() * (-gradient_penalty / squared);
                let held = at.of(level_set).simd_le(convex_reach);
                [
                    x.mul_add(shrink, x),
                    y.mul_add(shrink, y),
                    held.select(bend.min(0.0), f32x8::splat(simd, 0.0)),
                ]
            },
        );
    }

    /// Replaces `ahead` with the source of the solve. Also updates γ3 and z3.
    #[inline(always)]
    pub fn gather_forces<S: Simd>(
        &mut self,
        simd: S,
        width: usize,
        parameters: &Parameters,
        data: DataTerm,
    ) {
        let count = self.ahead.block_count();
        for residual in &mut self.residuals[..3] {
            residual.wrap(width);
        }
        let [along_x, along_y, bend, enclosure] = &mut self.residuals;
        let (along_x, along_y) = (along_x.stencil(width, count), along_y.stencil(width, count));
        let (bend, enclosure) = (bend.stencil(width, count), enclosure.blocks_mut(count));
        let (level_set, mass) = (self.level_set.blocks(count), self.mass.blocks(count));
        let source = self.ahead.blocks_mut(count);
        let (slope, middle) = match data {
            DataTerm::Outlier { weight, softness } if softness > 0.0 => {
                (weight / softness, weight / 2.0)
            }
            _ => (1e30, 0.0),
        };
        let area_weight = parameters.area_weight;
        sweep(
            simd,
            width,
            count,
            #[inline(always)]
            |at| {
                let pull = match data {
                    DataTerm::Exact { penalty } => {
                        let excess = at.of(mass) * at.of(source);
                        let pull = excess.mul_add(penalty, at.of(enclosure)).max(0.0);
                        enclosure[at.index] = pull.to_array();
                        pull
                    }
                    DataTerm::Outlier { weight, .. } => {
                        at.of(level_set).mul_add(slope, middle).max(0.0).min(weight)
                    }
                };
                let constraints =
                    along_x.backward_x(at) + along_y.backward_y(at) - bend.laplacian(at);
                source[at.index] =
                    (constraints - at.of(mass).mul_sub(pull, area_weight)).to_array();
            },
        );
    }

    /// Adds μ·H′(φ) times the curvature, which is Δφ for a distance function.
    #[inline(always)]
    pub fn add_length_force<S: Simd>(&mut self, simd: S, width: usize, parameters: &Parameters) {
        let count = self.ahead.block_count();
        self.level_set.wrap(width);
        let level_set = self.level_set.stencil(width, count);
        let spread = parameters.outline_width;
        let scale = parameters.length_weight * spread / PI;
        let source = self.ahead.blocks_mut(count);
        sweep(
            simd,
            width,
            count,
            #[inline(always)]
            |at| {
                let distance = at.of(level_set.centre);
                let force = level_set.laplacian(at) / distance.mul_add(distance, spread * spread);
                source[at.index] = force.mul_add(scale, at.of(source)).to_array();
            },
        );
    }

    /// Takes the step, and returns the sum of its sizes.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S) -> f32 {
        let count = self.ahead.block_count();
        self.step.clear_overhang();
        let planes = self.level_set.blocks_mut(count).iter_mut().zip(self.ahead.blocks_mut(count));
        // Two sums in turn, so that no addition waits for the one before.
        let mut moved = [f32x8::splat(simd, 0.0); 2];
        for ((level_set, ahead), step) in planes.zip(self.step.blocks(count)) {
            let step = f32x8::load_array_ref(simd, step);
            let new = f32x8::load_array_ref(simd, level_set) + step;
            (*level_set, *ahead) = (new.to_array(), (new + step).to_array());
            moved = [moved[1], moved[0] + step.abs()];
        }
        (moved[0] + moved[1]).reduce_sum()
    }

    /// Turns the residuals back into multipliers, after the last step.
    #[inline(always)]
    pub fn finish<S: Simd>(&mut self, simd: S, width: usize, parameters: &Parameters) {
        add_differences(simd, width, parameters, &mut self.step, &mut self.residuals, |_, sums| {
            sums
        });
        let [.., enclosure] = &mut self.residuals;
        if let DataTerm::Exact { penalty } = parameters.data {
            let changes = self.mass.cells().iter().zip(self.step.cells());
            for (multiplier, (mass, step)) in enclosure.cells_mut().iter_mut().zip(changes) {
                *multiplier += penalty * mass * step;
            }
        }
    }
}

/// Adds ρ1·∇u and ρ2·Δu to the first three residuals, and stores what `then` makes of the sums.
#[inline(always)]
fn add_differences<S: Simd>(
    simd: S,
    width: usize,
    parameters: &Parameters,
    u: &mut Plane,
    [along_x, along_y, bend, _]: &mut [Plane; 4],
    then: impl Fn(Place<S>, [f32x8<S>; 3]) -> [f32x8<S>; 3],
) {
    let count = u.block_count();
    u.wrap(width);
    let u = u.stencil(width, count);
    let (along_x, along_y) = (along_x.blocks_mut(count), along_y.blocks_mut(count));
    let bend = bend.blocks_mut(count);
    let Parameters { gradient_penalty, convexity_penalty, .. } = *parameters;
    sweep(
        simd,
        width,
        count,
        #[inline(always)]
        |at| {
            let sums = [
                u.forward_x(at).mul_add(gradient_penalty, at.of(along_x)),
                u.forward_y(at).mul_add(gradient_penalty, at.of(along_y)),
                u.laplacian(at).mul_add(convexity_penalty, at.of(bend)),
            ];
            let [x, y, curvature] = then(at, sums);
            (along_x[at.index], along_y[at.index]) = (x.to_array(), y.to_array());
            bend[at.index] = curvature.to_array();
        },
    );
}
