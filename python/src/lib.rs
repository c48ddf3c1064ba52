//! `robusthull._native`. The package's Python files are its face, and prepare what it is given.

mod arrays;
mod engine;
mod results;
mod signals;

use pyo3::prelude::*;

#[pymodule]
mod _native {
    use gstrobusthull::Settings;
    use gstrobusthull::internal::mask::{self, Axis};
    use gstrobusthull::internal::stream::settings::{self, Kind};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::engine::Engine;
    #[pymodule_export]
    use crate::results::{Hull, Hulls};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_init]
    fn init(_module: &Bound<PyModule>) -> PyResult<()> {
        gstrobusthull::internal::INTERRUPT.get_or_init(|| crate::signals::has_raised);
        Ok(())
    }

    /// The name of each axis, unless the shape fits no mask, and whether the last seems to count objects.
    #[pyfunction]
    fn axes_of(shape: Vec<u64>, are_bytes: bool) -> (Option<Vec<Option<String>>>, bool) {
        let axes = mask::axes_of(&shape, are_bytes, Axis::Objects);
        let name = |axis: Option<Axis>| axis.map(|axis| format!("{axis:?}").to_lowercase());
        (
            axes.map(|axes| axes.into_iter().map(name).collect()),
            mask::seems_to_end_in_objects(&shape),
        )
    }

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
