//! The paper's updates one by one, in f64 and with a textbook DFT: slow, and plainly right.

use std::f64::consts::{PI, TAU};

use ndarray::{Array2, Zip};
use rustfft::num_complex::Complex64;

use super::{DataTerm, Parameters};

pub type Grid = Array2<f64>;

/// The grid whose cell `[y, x]` holds the value at `[y + dy, x + dx]`.
fn shifted(grid: &Grid, dx: isize, dy: isize) -> Grid {
    let (height, width) = grid.dim();
    let wrap = |at: usize, by, length: usize| (at + length).strict_add_signed(by) % length;
    Grid::from_shape_fn(grid.dim(), |(y, x)| grid[[wrap(y, dy, height), wrap(x, dx, width)]])
}

pub fn gradient(grid: &Grid) -> [Grid; 2] {
    [shifted(grid, 1, 0) - grid, shifted(grid, 0, 1) - grid]
}

pub fn divergence([x, y]: &[Grid; 2]) -> Grid {
    x - shifted(x, -1, 0) + y - shifted(y, 0, -1)
}

pub fn laplacian(grid: &Grid) -> Grid {
    shifted(grid, -1, 0) + shifted(grid, 1, 0) + shifted(grid, 0, -1) + shifted(grid, 0, 1)
        - 4.0 * grid
}

fn dft(grid: &Array2<Complex64>, sign: f64) -> Array2<Complex64> {
    let matrix = |n: usize| {
        let entry = |(j, k)| Complex64::cis(sign * TAU * (j * k) as f64 / n as f64);
        Array2::from_shape_fn((n, n), entry) / (n as f64).sqrt()
    };
    matrix(grid.nrows()).dot(grid).dot(&matrix(grid.ncols()))
}

fn solve(source: &Grid, [rho0, rho1, rho2]: [f64; 3]) -> Grid {
    let cosine = |k: usize, n: usize| (TAU * k as f64 / n as f64).cos();
    let mut spectrum = dft(&source.mapv(Complex64::from), -1.0);
    for ((ky, kx), value) in spectrum.indexed_iter_mut() {
        let laplacian = 2.0 * (cosine(kx, source.ncols()) + cosine(ky, source.nrows()) - 2.0);
        *value /= rho0 - rho1 * laplacian + rho2 * laplacian * laplacian;
    }
    dft(&spectrum, 1.0).mapv(|value| value.re)
}

/// One iteration, in the paper's own symbols. Returns the mean change of φ.
pub fn iterate(
    phi: &mut Grid,
    [gamma1x, gamma1y, gamma2, gamma3]: &mut [Grid; 4],
    m: &Grid,
    landmarks: &[[usize; 2]],
    p: &Parameters,
) -> f64 {
    let [omega, mu, nu, c, delta] =
        [p.area_weight, p.length_weight, p.landmark_weight, p.convex_reach, p.outline_width]
            .map(f64::from);
    let rho = [p.proximity_penalty, p.gradient_penalty, p.convexity_penalty].map(f64::from);
    let [rho0, rho1, rho2] = rho;

    let [x, y] = gradient(phi);
    let (x, y) = (x + &*gamma1x / rho1, y + &*gamma1y / rho1);
    let norm = (&x * &x + &y * &y).sqrt().mapv(|norm| norm.max(1e-30));
    let (z1x, z1y) = (x / &norm, y / &norm);
    let z2 = Zip::from(&(&*gamma2 / rho2 + laplacian(phi)))
        .and(&*phi)
        .map_collect(|&free, &phi| if phi <= c { free.max(0.0) } else { free });

    let dirac = phi.mapv(|phi| delta / (PI * (delta * delta + phi * phi)));
    let mut derivative = -omega - mu * dirac * laplacian(phi);
    for &[x, y] in landmarks {
        derivative[[y, x]] += 2.0 * nu * phi[[y, x]];
    }
    let mut exact = None;
    match p.data {
        DataTerm::Exact { penalty } => {
            let rho3 = f64::from(penalty);
            let z3 = (m * &*phi + &*gamma3 / rho3).mapv(|free| free.min(0.0));
            derivative += &(m * (&*gamma3 + rho3 * (m * &*phi - &z3)));
            exact = Some((rho3, z3));
        }
        DataTerm::Outlier { weight, softness } => {
            let step = phi.mapv(|phi| match f64::from(softness) {
                0.0 => f64::from(phi > 0.0),
                softness => (phi / softness + 0.5).clamp(0.0, 1.0),
            });
            derivative += &(f64::from(weight) * m * step);
        }
    }
    let source = divergence(&[&*gamma1x - rho1 * &z1x, &*gamma1y - rho1 * &z1y])
        - laplacian(&(&*gamma2 - rho2 * &z2))
        - derivative
        + rho0 * &*phi;
    let previous = std::mem::replace(phi, solve(&source, rho));

    let [x, y] = gradient(phi);
    *gamma1x += &(rho1 * (x - z1x));
    *gamma1y += &(rho1 * (y - z1y));
    *gamma2 += &(rho2 * (laplacian(phi) - z2));
    if let Some((rho3, z3)) = exact {
        *gamma3 += &(rho3 * (m * &*phi - z3));
    }
    (previous - &*phi).abs().mean().unwrap()
}
