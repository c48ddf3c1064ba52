//! The parameters of the paper's algorithms.

use super::declare::settings;

settings! {
    /// The parameters of [`Solver::Full`](crate::Solver::Full). `None` is the published value.
    pub struct PaperSettings found at |settings| settings.paper => {
        /// Full solver: pixels known to lie on the hull's outline, as x,y;x,y
        landmarks: Vec<[u32; 2]> = Vec::new();
    }
}
