//! The paper's exact and outlier models, solved by ADMM on a periodic grid.
//!
//! Grids are indexed `[y, x]`, and φ is negative inside the hull, in units of one cell.
//! Gradients are forward differences and divergences backward ones.

mod admm;
#[cfg(test)]
mod oracle;
mod parameters;
mod plane;
mod spectral;
mod steps;
#[cfg(test)]
mod tests;

pub use admm::{Admm, Diverged, Iterate};
pub use parameters::{DataTerm, Parameters};
