//! `robusthull._native`. The package's Python files are its face, and prepare what it is given.

mod arrays;
mod engine;
mod results;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use gstrobusthull::Settings;
    use gstrobusthull::internal::stream::settings::{self, Kind};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::engine::Engine;
    #[pymodule_export]
    use crate::results::{Hull, Hulls};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Each setting's name, default and description.
    #[pyfunction]
    fn declared_settings() -> Vec<(String, String, String)> {
        let describe = |setting: &settings::Setting| {
            let mut text = setting.description().to_owned();
            if let Kind::Choice { choices, .. } = setting.kind {
                text += &format!(
                    " ({})",
                    choices.iter().map(|choice| choice.0).collect::<Vec<_>>().join(", ")
                );
            }
            (
                setting.name().replace('-', "_"),
                setting.format(&setting.get(&Settings::default())),
                text,
            )
        };
        settings::all().iter().map(describe).collect()
    }
}
