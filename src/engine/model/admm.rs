//! The iteration of Algorithms 1 and 2, and its stopping rule.

use fearless_simd::{Level, dispatch};
use ndarray::{Array2, ArrayView2};

use super::plane::Plane;
use super::spectral::Spectral;
use super::steps::Planes;
use super::{DataTerm, Parameters, pass};

/// A mean step of φ, in cells, that no converging run takes.
const ABSURD_CHANGE: f32 = 1e3;

/// All that a run starts from and ends with. Every array has the grid's shape, `[y, x]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Iterate {
    /// φ.
    pub level_set: Array2<f32>,
    /// γ1 along x, γ1 along y, γ2, and γ3, which only the exact model uses.
    pub multipliers: [Array2<f32>; 4],
}

impl Iterate {
    /// All zeros.
    pub fn new(width: usize, height: usize) -> Self {
        let zeros = || Array2::zeros((height, width));
        Self { level_set: zeros(), multipliers: std::array::from_fn(|_| zeros()) }
    }

    pub fn clear_multipliers(&mut self) {
        self.multipliers.iter_mut().for_each(|multiplier| multiplier.fill(0.0));
    }
}

/// φ stopped being finite, or took an absurd step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the level set blew up in iteration {iteration}")]
pub struct Diverged {
    /// Counts from 1.
    pub iteration: u32,
}

/// The plans and scratch for one size of grid. Nothing of one run reaches the next.
pub struct Admm {
    level: Level,
    width: usize,
    height: usize,
    planes: Planes,
    spectral: Spectral,
    /// Asked after each iteration. A run ends early if it says so.
    pub must_stop: fn() -> bool,
}

impl Admm {
    /// Any positive size works. An even width and sides of 2ᵃ·3ᵇ are fastest.
    pub fn new(width: usize, height: usize) -> Self {
        Self::with_level(Level::new(), width, height)
    }

    /// The same, with chosen vector instructions.
    pub fn with_level(level: Level, width: usize, height: usize) -> Self {
        let (planes, spectral) = (Planes::new(width, height), Spectral::new(width, height));
        Self { level, width, height, planes, spectral, must_stop: || false }
    }

    /// Improves `iterate`, and returns the iterations done. On divergence it is left as it was.
    ///
    /// `mass` is m, and `landmarks` are distinct cells as `[x, y]`. Nothing is allocated.
    pub fn run(
        &mut self,
        iterate: &mut Iterate,
        mass: ArrayView2<f32>,
        landmarks: &[[usize; 2]],
        parameters: &Parameters,
        max_iterations: u32,
    ) -> Result<u32, Diverged> {
        if max_iterations == 0 {
            return Ok(0);
        }
        let Parameters { proximity_penalty, gradient_penalty, convexity_penalty, .. } = *parameters;
        self.spectral.set_penalties([proximity_penalty, gradient_penalty, convexity_penalty]);
        let shape = (self.height, self.width);
        let used = if matches!(parameters.data, DataTerm::Exact { .. }) { 4 } else { 3 };
        let planes = &mut self.planes;
        copy_in(mass, &mut planes.mass, shape);
        copy_in(iterate.level_set.view(), &mut planes.level_set, shape);
        copy_in(iterate.level_set.view(), &mut planes.ahead, shape);
        for (multiplier, plane) in iterate.multipliers[..used].iter().zip(&mut planes.residuals) {
            copy_in(multiplier.view(), plane, shape);
        }

        let mut iteration = 0;
        while iteration < max_iterations {
            iteration += 1;
            let change = self.iterate_once(landmarks, parameters);
            if change.is_nan() || change > ABSURD_CHANGE {
                return Err(Diverged { iteration });
            }
            if change <= parameters.tolerance || (self.must_stop)() {
                break;
            }
        }

        let planes = &mut self.planes;
        pass!(self.level, self.width, planes.finish(parameters));
        copy_out(&planes.level_set, &mut iterate.level_set);
        for (multiplier, plane) in iterate.multipliers[..used].iter_mut().zip(&planes.residuals) {
            copy_out(plane, multiplier);
        }
        Ok(iteration)
    }

    /// Returns the mean change of φ.
    fn iterate_once(&mut self, landmarks: &[[usize; 2]], parameters: &Parameters) -> f32 {
        let (level, width, planes) = (self.level, self.width, &mut self.planes);
        pass!(level, width, planes.project(parameters));
        match parameters.data {
            DataTerm::Exact { penalty } => {
                pass!(level, width, planes.gather_forces(parameters, DataTerm::Exact { penalty }))
            }
            DataTerm::Outlier { weight, softness } => pass!(
                level,
                width,
                planes.gather_forces(parameters, DataTerm::Outlier { weight, softness })
            ),
        }
        if parameters.length_weight != 0.0 {
            dispatch!(level, simd => planes.add_length_force(simd, width, parameters));
        }
        for cell in landmarks.iter().map(|[x, y]| y * self.width + x) {
            planes.ahead.cells_mut()[cell] -=
                2.0 * parameters.landmark_weight * planes.level_set.cells()[cell];
        }
        self.spectral.solve(level, planes.ahead.cells_mut(), planes.step.cells_mut());
        dispatch!(level, simd => planes.advance(simd)) / (self.width * self.height) as f32
    }

    /// Runs only an iteration's 2-D FFT and its inverse, as a yardstick. The width must be even.
    pub fn transform_pair(&mut self) {
        let Planes { ahead, step, .. } = &mut self.planes;
        self.spectral.there_and_back(self.level, ahead.cells_mut(), step.cells_mut());
    }
}

fn copy_in(from: ArrayView2<f32>, to: &mut Plane, shape: (usize, usize)) {
    assert_eq!(from.dim(), shape, "an array does not have the grid's shape");
    match from.as_slice() {
        Some(cells) => to.cells_mut().copy_from_slice(cells),
        None => to.cells_mut().iter_mut().zip(from).for_each(|(to, from)| *to = *from),
    }
}

fn copy_out(from: &Plane, to: &mut Array2<f32>) {
    match to.as_slice_mut() {
        Some(cells) => cells.copy_from_slice(from.cells()),
        None => to.iter_mut().zip(from.cells()).for_each(|(to, from)| *to = *from),
    }
}
