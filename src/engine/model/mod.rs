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

pub use admm::{Admm, Iterate};
pub use parameters::{DataTerm, Parameters};

/// Calls a method in vector code, with a side of the grid as its second argument. The windowed
/// solver's side is passed as a constant, so that rows unroll and a stencil needs one pointer.
macro_rules! pass {
    ($level:expr, $side:expr, $receiver:ident.$method:ident($($argument:expr),+)) => {
        match $side {
            32 => fearless_simd::dispatch!($level, simd => $receiver.$method(simd, 32, $($argument),+)),
            side => fearless_simd::dispatch!($level, simd => $receiver.$method(simd, side, $($argument),+)),
        }
    };
}
use pass;
