//! The weights of the model and the penalties of its solver.

/// One model and how to solve it. Each field's doc comment starts with the paper's symbol.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameters {
    /// ω: the pressure that shrinks the hull, per cell of the grid.
    pub area_weight: f32,
    /// μ: the price of the outline's length. Costs no time when 0.
    pub length_weight: f32,
    /// ν: the pull of each landmark on the outline.
    pub landmark_weight: f32,
    /// c: level curves are kept convex up to this distance from the hull.
    pub convex_reach: f32,
    /// δ: the half-width of the smoothed step in the length term.
    pub outline_width: f32,
    /// ρ0: holds φ near its last value. Must be positive.
    pub proximity_penalty: f32,
    /// ρ1: enforces |∇φ| = 1.
    pub gradient_penalty: f32,
    /// ρ2: enforces Δφ ≥ 0.
    pub convexity_penalty: f32,
    /// ε: the run ends when an iteration moves φ by no more than this on average.
    pub tolerance: f32,
    /// What holds the hull around the mass.
    pub data: DataTerm,
}

/// How the mass m acts on φ.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DataTerm {
    /// Algorithm 1: the constraint mφ ≤ 0.
    Exact {
        /// ρ3: enforces it. It acts explicitly, so ρ3·m² must stay small beside ρ0.
        penalty: f32,
    },
    /// Algorithm 2: the cost λ·(mφ)⁺.
    Outlier {
        /// λ: a larger one encloses more.
        weight: f32,
        /// The step [φ > 0] becomes a ramp of this width, centred on 0. With 0 it stays a step.
        softness: f32,
    },
}
