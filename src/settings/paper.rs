//! The parameters of the paper's algorithms.

use super::declare::settings;

settings! {
    /// The parameters of [`Solver::Full`](crate::Solver::Full). `None` is the published value,
    /// which depends on the model.
    pub struct PaperSettings {
        /// Full solver: ω, the pressure that shrinks the hull (auto: 0.005; exact model 0.01)
        area_weight: Option<f64> = None, 0.0..=1e6;
        /// Full solver: μ, the price of the outline's length (auto: 3; exact model 5)
        length_weight: Option<f64> = None, 0.0..=1e6;
        /// Full solver: ν, the pull of each landmark (auto: 20; exact model 10)
        landmark_weight: Option<f64> = None, 0.0..=1e6;
        /// Full solver: λ, the price of leaving a pixel out; a larger one encloses more
        outlier_weight: f64 = 3.0, 0.0..=1e6;
        /// Full solver: c, how far out level curves stay convex; objects within 2c share a hull
        convex_reach: f64 = 20.0, 0.0..=1000.0;
        /// Full solver: δ, the half-width in pixels of the smoothed step in the length term
        outline_width: f64 = 1.0, 0.01..=1000.0;
        /// Full solver: ρ0, which holds the level set near its last value
        proximity_penalty: f64 = 1.0, 1e-6..=1e6;
        /// Full solver: ρ2, which enforces convexity (auto: 20; exact model 15)
        convexity_penalty: Option<f64> = None, 1e-6..=1e6;
        /// Full solver: ρ3, which makes the exact model enclose every pixel
        enclosure_penalty: f64 = 1.0, 1e-6..=1e6;
        /// Full solver: ε, the mean change of the level set in pixels at which to stop
        tolerance: f64 = 3e-4, 0.0..=1000.0;
        /// Full solver: the least margin in pixels added around the frame (auto: c + 10)
        padding: Option<u32> = None, 0..=1024;
        /// Full solver: the corners of the initial polygon (auto: 8; exact model 16)
        initial_corners: Option<u32> = None, 3..=360;
        /// Full solver: the percentage of the pixels beyond each such corner (auto: 5; exact model 0)
        initial_percentile: Option<f64> = None, 0.0..=49.0;
        /// Full solver: take the exact model's outermost pixels as landmarks
        auto_landmarks: bool = true;
        /// Full solver: pixels known to lie on the hull's outline, as x,y;x,y
        landmarks: Vec<[u32; 2]> = Vec::new();
    }
}
